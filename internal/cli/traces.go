package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
)

// traceFlags are those of the commands whose result may have a trace: check and replay.
type traceFlags struct {
	CommonFlags
	// trace and itf are where to save the trace in each form, if anywhere.
	trace string
	itf   string
}

// addTo registers all but --trace, which only check has.
func (f *traceFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.itf, "itf", "",
		"save the counterexample to this `file` as ITF, for Apalache and Quint tools")
	f.AddWithPage(cmd)
}

func (f *traceFlags) validateOutputs(inputs []string) error {
	return ValidateOutputs(inputs, f.trace, f.itf, f.HTML)
}

// tracedOutcome is a result whose page draws traces.
type tracedOutcome interface {
	Outcome
	Page(report.Illustrator) (*page.Page, error)
}

// concludeTraced prints a result of s, and writes the files that the flags ask for. The trace may be nil.
func (p *Program) concludeTraced(
	s subject.Subject, result tracedOutcome, verdict spec.Status, trace *spec.Trace, f *traceFlags,
) error {
	if err := p.Conclude(result, verdict, f.CommonFlags); err != nil {
		return err
	}
	illustrate := func(t *spec.Trace) (*page.Story, error) { return s.Illustrate(context.Background(), t) }
	return errors.Join(
		p.saveTrace(f.trace, verdict, trace, s.WriteTrace),
		p.saveTrace(f.itf, verdict, trace, s.WriteITF),
		p.writePage(f.HTML, func() (*page.Page, error) { return result.Page(illustrate) }),
	)
}

// traceWriter writes a trace in one form.
type traceWriter func(context.Context, io.Writer, *spec.Trace) error

// saveTrace does nothing if the path is empty.
func (p *Program) saveTrace(path string, verdict spec.Status, trace *spec.Trace, write traceWriter) error {
	if path == "" {
		return nil
	}
	if trace == nil && verdict == spec.Violated {
		p.Say("this violation has no trace, so %s was not written", path)
		return nil
	}
	if trace == nil {
		p.Say("there is no counterexample, so %s was not written", path)
		return nil
	}
	err := WriteFile(path, func(w io.Writer) error { return write(context.Background(), w, trace) })
	if err != nil {
		return err
	}
	p.Say("wrote the trace for %s to %s", trace.Property, path)
	return nil
}
