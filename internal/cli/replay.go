package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/spec/tracefile"
)

type replayFlags struct {
	output  outputFlags
	files   traceFiles
	timeout time.Duration
}

func (p *Program) replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay TRACE",
		Short: "Execute a saved trace against the model, and show it",
		Long: `Execute a saved trace against the model, and show it.

A counterexample that replays exits with 1, as its check did. A trace that the
model cannot follow is rejected at its first impossible step, and exits with 2.`,
		Example: fmt.Sprintf("  %[1]s replay trace.json --full\n  %[1]s replay trace.json --itf trace.itf.json", p.Source.Name),
		Args:    takes("TRACE"),
		RunE:    func(_ *cobra.Command, args []string) error { return p.replay(&f, args) },
	}
	f.files.addITFTo(cmd)
	f.output.addTo(cmd)
	addTimeout(cmd, &f.timeout)
	return cmd
}

func (p *Program) replay(f *replayFlags, args []string) error {
	if err := f.files.validate(args); err != nil {
		return err
	}
	file, err := readInput(p, args[0], tracefile.Read)
	if err != nil {
		return err
	}
	s, err := p.openTrace(inputName(args[0]), file)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(f.timeout)
	defer stop()
	result, err := s.Replay(ctx, file, f.output.full)
	if stop(); err != nil {
		return err
	}
	result.File = inputName(args[0])
	if err := p.conclude(result, result.Status, f.output); err != nil {
		return err
	}
	return p.save(f.files, s, result.Trace)
}
