// Package tune finds the parameters that a set-up should have.
package tune

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Options say what to aim for.
type Options struct {
	// Skew, unless 0, is the most that any two clocks of a tree may differ. Steps change to fit it.
	Skew spec.Ticks
	// Seed chooses the periods of DSAAM flows that have several.
	Seed uint64
}

// Result is a tuned set-up with its reasons. If the verdict is not Holds, the
// set-up is the best that was found.
type Result struct {
	report.Summary
	Setup scenario.Setup

	// seen has the times that were examined for rounding.
	seen map[spec.Ticks]bool
}

// Run tunes a well-formed set-up, and leaves the given one as it is.
func Run(ctx context.Context, setup scenario.Setup, opts Options) (*Result, error) {
	r := &Result{Summary: report.Summary{Header: report.Header{Time: setup.Timebase()}, Fields: map[string]any{}}, seen: map[spec.Ticks]bool{}}
	var err error
	switch s := setup.(type) {
	case *scenario.Countup:
		err = r.tuneCountup(ctx, s, opts.Skew)
	case *scenario.DSAAM:
		if opts.Skew != 0 {
			return nil, errors.New("--skew is for countup scenarios")
		}
		err = r.tuneBuffers(ctx, s, opts.Seed)
	default:
		err = errors.New("this protocol has nothing to tune")
	}
	if err != nil {
		return nil, err
	}
	if r.Verdict == spec.Holds {
		r.Word = "tuned"
	}
	var object any
	err = yaml.Unmarshal([]byte(r.Setup.YAML()), &object)
	if err == nil {
		var text []byte
		text, err = json.Marshal(object)
		r.Fields["scenario"] = json.RawMessage(text)
	}
	return r, err
}

func (r *Result) warnf(format string, args ...any) {
	const mostWarnings = 20
	if warnings, _ := r.Fields["warnings"].([]string); len(warnings) < mostWarnings {
		text := fmt.Sprintf(format, args...)
		r.Fields["warnings"], r.Lines = append(warnings, text), append(r.Lines, "warning: "+text)
	}
}

// WriteText writes a scenario file, with the reasons as its comments.
func (r *Result) WriteText(w io.Writer, style report.Style) error {
	var reasons, file strings.Builder
	_ = r.Summary.WriteText(&reasons, style)
	for line := range strings.Lines(reasons.String()) {
		file.WriteString(strings.TrimRight("# "+line, " \n") + "\n")
	}
	_, err := io.WriteString(w, file.String()+r.Setup.YAML())
	return err
}
