// Package tracefile stores traces as versioned JSON that carries its scenario,
// checks stored traces against a model, and exports them as ITF.
package tracefile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/taktsim/takt/spec"
)

const (
	formatName = "takt-trace"
	version    = 1
	// maxSize bounds a file in bytes, both when it is read and when it is written.
	maxSize = 256 << 20
)

// Origin says which model a trace belongs to.
type Origin struct {
	// Model is a protocol, or the name of a user's own model.
	Model string
	// Scenario is the text of the scenario file, if there is one.
	Scenario string
}

// Write stores t, with one step to a line and only what that step changed.
func Write[S any](ctx context.Context, w io.Writer, sys *spec.System[S], origin Origin, t *spec.Trace) error {
	out := newPrinter(w)
	out.begin(origin)
	if sys.Time.Tick != nil {
		out.printf("\"tick\": %s,\n", encode(sys.Time.Format(1)))
	}
	out.printf("\"property\": %s,\n", encode(t.Property))
	if t.Loop > 0 {
		out.printf("\"loop\": %d,\n", t.Loop)
	}
	start, err := sys.Start(t)
	if err != nil {
		return err
	}
	startKey := "initial"
	if t.Schedule != nil {
		out.printf("\"schedule\": [")
		for i, q := range t.Schedule {
			out.printf("%s\n{\"action\": %s, \"times\": %d}", comma(i), encode(q.Action), q.Times)
		}
		out.printf("\n],\n")
		startKey = "reached"
	}
	values := sys.Values(&start)
	out.printf("%q: {", startKey)
	for i, value := range values {
		out.printf("%s%s:%s", comma(i), encode(sys.Vars[i].Name), encode(value))
	}
	out.printf("},\n\"steps\": [")
	var changed []int
	steps := 0
	_, err = sys.Run(ctx, t, func(action int, s *S) error {
		out.printf("%s\n{\"action\": %s, \"set\": {", comma(steps), encode(sys.Actions[action].Name))
		changed = sys.Changed(s, values, changed[:0])
		for i, v := range changed {
			out.printf("%s%s:%s", comma(i), encode(sys.Vars[v].Name), encode(values[v]))
		}
		out.printf("}}")
		steps++
		return out.err
	})
	if err != nil {
		return err
	}
	out.printf("\n]\n}\n")
	return out.flush()
}

// WriteCalls stores the record of a fuzzing failure, with one call to a line.
func WriteCalls[Call any](w io.Writer, origin Origin, calls []Call) error {
	out := newPrinter(w)
	out.begin(origin)
	out.printf("\"calls\": [")
	for i, call := range calls {
		out.printf("%s\n%s", comma(i), encode(call))
	}
	out.printf("\n]\n}\n")
	return out.flush()
}

// printer keeps the first error, and stops at maxSize.
type printer struct {
	w       *bufio.Writer
	written int
	err     error
}

func newPrinter(w io.Writer) *printer { return &printer{w: bufio.NewWriter(w)} }

func (p *printer) printf(format string, args ...any) {
	if p.err != nil {
		return
	}
	var n int
	n, p.err = fmt.Fprintf(p.w, format, args...)
	if p.written += n; p.written > maxSize {
		p.err = fmt.Errorf("the trace is larger than the limit of %d MiB", maxSize>>20)
	}
}

func (p *printer) begin(origin Origin) {
	p.printf("{\n\"format\": %s,\n\"version\": %d,\n\"model\": %s,\n", encode(formatName), version, encode(origin.Model))
	if origin.Scenario != "" {
		p.printf("\"scenario\": %s,\n", encode(origin.Scenario))
	}
}

func (p *printer) flush() error {
	if p.err != nil {
		return p.err
	}
	return p.w.Flush()
}

func comma(index int) string {
	if index == 0 {
		return ""
	}
	return ","
}

// encode returns a name or the value of a variable as JSON.
func encode(value any) []byte {
	if list, ok := value.([]spec.Ticks); ok && list == nil {
		return []byte("[]")
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return encode(fmt.Sprint(value))
	}
	return bytes.TrimSpace(text.Bytes())
}
