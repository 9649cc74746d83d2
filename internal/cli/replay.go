package cli

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

type replayFlags struct {
	output  OutputFlags
	files   traceFiles
	timeout time.Duration
	own     bool
}

// CallReplay asks for the replay of a fuzzing failure.
type CallReplay struct {
	Name     string
	File     *tracefile.File
	Scenario *scenario.Scenario
	// Command or Own chooses an implementation on which to repeat the calls.
	Command []string
	Own     bool
	Output  OutputFlags
	Timeout time.Duration
}

// SplitCommand separates a command's own arguments from those after "--".
func SplitCommand(cmd *cobra.Command, args []string, names ...string) (own, command []string, err error) {
	if own = args; cmd.ArgsLenAtDash() >= 0 {
		if own, command = args[:cmd.ArgsLenAtDash()], args[cmd.ArgsLenAtDash():]; len(command) == 0 {
			return nil, nil, UsageError(cmd, errors.New("missing COMMAND after --"))
		}
	}
	return own, command, Takes(names...)(cmd, own)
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
		RunE: func(cmd *cobra.Command, args []string) error {
			args, command, err := SplitCommand(cmd, args, "TRACE")
			if err != nil {
				return err
			}
			return p.replay(&f, args, command)
		},
	}
	if p.Source.ReplayCalls != nil {
		cmd.Use += " [-- COMMAND...]"
		cmd.Long += "\n\nA trace from fuzz is repeated on the adapter COMMAND, if there is one. That is a\nregression test: it exits with 0 once the adapter no longer deviates."
		cmd.Flags().BoolVar(&f.own, "own", false, "repeat a trace from fuzz on takt's own implementation")
	}
	f.files.addITFTo(cmd)
	f.output.AddTo(cmd)
	AddTimeout(cmd, &f.timeout)
	return cmd
}

func (p *Program) replay(f *replayFlags, args, command []string) error {
	if err := ValidateOutputs(args, f.files.trace, f.files.itf, f.output.HTML); err != nil {
		return err
	}
	file, err := ReadInput(p, args[0], tracefile.Read)
	if err != nil {
		return err
	}
	sc, err := p.scenarioOf(InputName(args[0]), file)
	switch {
	case err != nil:
		return err
	case file.Calls == nil && (command != nil || f.own):
		return errors.New("only a trace from fuzz can be repeated on an implementation")
	case file.Calls != nil && (p.Source.ReplayCalls == nil || f.files.itf != ""):
		return errors.New("a trace from fuzz records calls, not states, so it has no form for this")
	case file.Calls != nil:
		return p.Source.ReplayCalls(p, CallReplay{InputName(args[0]), file, sc, command, f.own, f.output, f.timeout})
	}
	s, err := p.Source.Open(sc)
	if err != nil {
		return err
	}
	ctx, stop := Interruptible(f.timeout)
	defer stop()
	result, err := s.Replay(ctx, file, f.output.Full)
	if stop(); err != nil {
		return err
	}
	result.File = InputName(args[0])
	if err := p.Conclude(result, result.Status, f.output); err != nil {
		return err
	}
	return errors.Join(p.save(f.files, s, result.Trace), p.WritePage(f.output, pageOf(s, result.Page)))
}
