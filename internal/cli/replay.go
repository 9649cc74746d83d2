package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

const replayHelp = `Execute a saved trace against the model, and show it.

A counterexample that replays exits with 1, as its check did. A trace that the
model cannot follow is rejected at its first impossible step, and exits with 2.`

const replayCallsHelp = `

A trace from fuzz is repeated on the adapter COMMAND, if there is one. That is a
regression test: it exits with 0 once the adapter no longer deviates.`

type replayFlags struct {
	traceFlags
	own bool
}

// CallReplay asks for the replay of a fuzzing failure.
type CallReplay struct {
	CommonFlags
	// Name is what messages call File.
	Name     string
	File     *tracefile.File
	Scenario *scenario.Scenario
	// Command or Own chooses an implementation on which to repeat the calls.
	Command []string
	Own     bool
}

func (p *Program) replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay TRACE",
		Short: "Execute a saved trace against the model, and show it",
		Long:  replayHelp,
		Example: fmt.Sprintf(`  %[1]s replay trace.json --full
  %[1]s replay trace.json --itf trace.itf.json`, p.Source.Name),
		RunE: func(cmd *cobra.Command, args []string) error {
			own, command, err := SplitCommand(cmd, args, "TRACE")
			if err != nil {
				return err
			}
			return p.replay(&f, own[0], command)
		},
	}
	if p.Source.ReplayCalls != nil {
		cmd.Use += " [-- COMMAND...]"
		cmd.Long += replayCallsHelp
		cmd.Flags().BoolVar(&f.own, "own", false, "repeat a trace from fuzz on takt's own implementation")
	}
	f.addTo(cmd)
	return cmd
}

func (p *Program) replay(f *replayFlags, path string, command []string) error {
	if err := f.validateOutputs([]string{path}); err != nil {
		return err
	}
	name := InputName(path)
	file, err := ReadInput(p, path, tracefile.Read)
	if err != nil {
		return err
	}
	sc, err := p.Source.scenarioOf(name, file)
	if err != nil {
		return err
	}

	if file.Calls == nil {
		if command != nil || f.own {
			return errors.New("only a trace from fuzz can be repeated on an implementation")
		}
		return p.replaySteps(f, name, file, sc)
	}
	if p.Source.ReplayCalls == nil || f.itf != "" {
		return errors.New("a trace from fuzz records calls, not states, so it has no form for this")
	}
	return p.Source.ReplayCalls(p, CallReplay{
		CommonFlags: f.CommonFlags, Name: name, File: file, Scenario: sc, Command: command, Own: f.own,
	})
}

// replaySteps replays a trace of the model's own steps.
func (p *Program) replaySteps(f *replayFlags, name string, file *tracefile.File, sc *scenario.Scenario) error {
	s, err := p.Source.Open(sc)
	if err != nil {
		return err
	}
	ctx, stop := Interruptible(f.Timeout)
	defer stop()
	result, err := s.Replay(ctx, file, f.Full)
	stop()
	if err != nil {
		return err
	}
	result.File = name
	return p.concludeTraced(s, result, result.Status, result.Trace, &f.traceFlags)
}
