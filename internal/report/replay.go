package report

import (
	"cmp"
	"io"

	"github.com/taktsim/takt/spec"
)

// Replay is the outcome of takt replay.
type Replay struct {
	Header
	// Claim is the property that the trace is about.
	Claim
	Trace  *spec.Trace
	Status spec.Status
	// ByTheorem reports a schedule that was confirmed without being executed.
	ByTheorem bool
	// Incomplete says why the trace could not be confirmed.
	Incomplete string
}

// WriteText tells the trace, and ends with the verdict.
func (r *Replay) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, r.Time)
	p.header(r.Header)

	if r.Story != nil {
		if r.Text != "" {
			p.line("%s claims: %s", r.Trace.Property, r.Text)
		}
		p.line("")
		p.story(cmp.Or(r.Trace.Property, "the run"), r.Story, false)
		p.advice(r.Advice)
	}

	p.verdict(r.Status, r.word(), r.how())
	return p.flush()
}

// word is the verdict, except for a run that claims nothing.
func (r *Replay) word() string {
	if r.Trace != nil && r.Trace.Property == "" {
		return "done"
	}
	return r.Status.String()
}

// how says in what way the trace was confirmed, or why it was not.
func (r *Replay) how() string {
	switch {
	case r.Story == nil:
		return r.Incomplete
	case r.ByTheorem:
		return "too long to execute; a theorem confirms that the schedule reaches this state"
	default:
		return "the model took every step of the trace"
	}
}
