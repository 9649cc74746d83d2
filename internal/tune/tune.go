// Package tune has what the protocols' tuners share: their result, and how it is printed.
package tune

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// Result is a tuned set-up with its reasons. If the verdict is not Holds, the set-up is the best
// that was found.
type Result struct {
	report.Summary
	Setup setups.Setup
	// Origin is that of the scenario that was tuned, or nil. The new scenario keeps it.
	Origin *scenario.Origin

	warnings []string
}

// NewResult returns an inconclusive result with a set-up of a protocol, and no reasons yet.
func NewResult(protocol string, tuned setups.Setup) *Result {
	return &Result{
		Summary: report.Summary{
			Header: report.Header{Model: protocol, Time: tuned.Timebase()},
			Fields: map[string]any{},
		},
		Setup: tuned,
	}
}

// Succeed says that the set-up meets its aim.
func (r *Result) Succeed() {
	r.Verdict = spec.Holds
	r.Word = "tuned"
}

// Warnf adds a warning, unless there are many already.
func (r *Result) Warnf(format string, args ...any) {
	const mostWarnings = 20
	if len(r.warnings) == mostWarnings {
		return
	}
	text := fmt.Sprintf(format, args...)
	r.warnings = append(r.warnings, text)
	r.Fields["warnings"] = r.warnings
	r.Lines = append(r.Lines, "warning: "+text)
}

// AddNotes takes over the notes on a scenario. That on rounded rates becomes a warning for each, since
// an exact rate may make the tuning needless.
func (r *Result) AddNotes(sc *scenario.Scenario) {
	r.Notes = sc.Notes
	if len(sc.RateAdvice) > 0 {
		r.Notes = sc.Notes[1:]
	}
	for _, advice := range sc.RateAdvice {
		r.Warnf("%s", advice)
	}
}

// WriteText writes a scenario file, with the reasons as its comments.
func (r *Result) WriteText(w io.Writer, style report.Style) error {
	var reasons strings.Builder
	if err := r.Summary.WriteText(&reasons, style); err != nil {
		return err
	}
	var file strings.Builder
	for line := range strings.Lines(reasons.String()) {
		file.WriteString(strings.TrimRight("# "+line, " \n") + "\n")
	}
	file.WriteString(r.scenarioText())
	_, err := io.WriteString(w, file.String())
	return err
}

func (r *Result) scenarioText() string { return r.Setup.YAML() + r.Origin.YAML() }

// WriteJSON writes the reasons as one object, with the scenario in its field "scenario".
func (r *Result) WriteJSON(w io.Writer) error {
	var object any
	if err := yaml.Unmarshal([]byte(r.scenarioText()), &object); err != nil {
		return err
	}
	asJSON, err := json.Marshal(object)
	if err != nil {
		return err
	}
	r.Fields["scenario"] = json.RawMessage(asJSON)
	return r.Summary.WriteJSON(w)
}
