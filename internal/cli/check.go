package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

const checkHelp = `Decide whether the properties hold, and show a counterexample if not.

Engines:
  auto        proof, then a search for whatever that leaves open
  proof       closed forms: no search, so any size
  reduced     a search with symmetry and partial-order reduction
  exhaustive  every reachable state
  random      seeded walks: they can refute, but never prove

Ctrl-C, --timeout and --memory end a search as inconclusive, with what it covered.`

type checkFlags struct {
	traceFlags
	request subject.Request
	memory  string
	read    ScenarioReader
}

func (p *Program) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Decide whether the properties hold, and show a counterexample if not",
		Long:  checkHelp,
		Args:  Takes(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.complete(cmd); err != nil {
				return UsageError(cmd, err)
			}
			return p.check(&f, args)
		},
	}
	example := "  " + p.Source.Name + " check"
	if p.Source.ReadsScenarios {
		cmd.Use += " FILE"
		cmd.Args = Takes("FILE")
		example += " scenario.yaml"
	}
	cmd.Example = example + "\n" + example + " --engine exhaustive --trace trace.json"
	f.addTo(cmd)
	if p.Source.ReadsScenarios {
		cmd.Flags().StringVar(&f.request.MaxAge, "max-age", "",
			"check the property fresh: no simulator reads data older than this `time`")
	}
	p.Source.addSettingsTo(cmd)
	f.read = func(path string) (*scenario.Scenario, error) { return ReadInput(p, path, scenario.Read) }
	if p.Source.DefineCheckInput != nil {
		f.read = p.Source.DefineCheckInput(p, cmd)
	}
	return cmd
}

func (f *checkFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	opts := &f.request.Options
	flags.StringVar(&f.request.Engine, "engine", "auto", "`name` of the engine: "+strings.Join(subject.Engines, ", "))
	CompleteFlag(cmd, "engine", subject.Engines...)
	flags.StringSliceVar(&f.request.Require, "require", nil, "let an advisory `property` decide the verdict too")
	flags.StringSliceVar(&f.request.Only, "only", nil, "check only this `property`")
	flags.StringVar(&f.trace, "trace", "", "save the first counterexample to this `file`, for replay")
	f.traceFlags.addTo(cmd)
	flags.StringVar(&f.memory, "memory", "2GiB", "`size` of what a search may store")
	AddThreads(cmd, &opts.Workers)
	AddSeed(cmd, &opts.Seed, "chooses the random walks")
	flags.IntVar(&opts.Walks, "walks", 0, "`number` of random walks (default: by the model's size)")
	flags.IntVar(&opts.Depth, "depth", 0, "most `steps` in a random walk (default: by the model's size)")
}

// complete validates the flags, and fills in the rest of the request from them.
func (f *checkFlags) complete(cmd *cobra.Command) error {
	const (
		leastMemory = 1 << 20
		mostMemory  = 1 << 50
		deepestWalk = 100_000_000
	)
	opts := &f.request.Options
	shapesWalks := cmd.Flags().Changed("walks") || cmd.Flags().Changed("depth")
	memory, err := humanize.ParseBytes(f.memory)
	switch {
	case err != nil || memory < leastMemory || memory > mostMemory:
		return fmt.Errorf("--memory %q must be a size of at least 1MiB, such as 500MB or 8GiB", f.memory)
	case opts.Workers < 0 || opts.Walks < 0 || opts.Depth < 0:
		return errors.New("--workers, --walks and --depth cannot be negative")
	case opts.Depth > deepestWalk:
		return fmt.Errorf("--depth is above the limit of %d", deepestWalk)
	case cmd.Flags().Changed("max-age") && f.request.MaxAge == "":
		return errors.New("--max-age needs a time, such as 50ms")
	case shapesWalks && f.request.Engine != "random":
		return errors.New("--walks and --depth need --engine random")
	}
	opts.Memory = int64(memory)
	f.request.Full = f.Full
	return nil
}

func (p *Program) check(f *checkFlags, args []string) error {
	if err := f.validateOutputs(args); err != nil {
		return err
	}
	var sc *scenario.Scenario
	var file string
	var err error
	if p.Source.ReadsScenarios {
		file = InputName(args[0])
		sc, err = f.read(args[0])
	}
	if noSetup, isEmpty := errors.AsType[*scenario.NoSetupError](err); isEmpty {
		return p.checkOrigin(f, file, noSetup.Origin)
	}
	if overflow, overflows := errors.AsType[*scenario.OverflowError](err); overflows {
		return p.checkOverflow(f, file, overflow)
	}
	if err != nil {
		return err
	}
	s, err := p.Source.Open(sc)
	if err != nil {
		return err
	}

	ctx, stop := Interruptible(f.Timeout)
	defer stop()
	meter := NewMeter(p.Stderr)
	f.request.Options.Progress = func(progress check.Progress) {
		meter.Show(func() string { return describeProgress(progress) })
	}
	result, err := s.Check(ctx, f.request)
	meter.Clear()
	// Writing a long trace cannot be interrupted, so from here on Ctrl-C must kill the process.
	stop()
	if err != nil {
		return err
	}

	result.File = file
	return p.concludeTraced(s, result, result.Result.Verdict(), result.Counterexample(), &f.traceFlags)
}

// checkOrigin reports on another tool's set-up of which there is no model, and so no trace or picture.
func (p *Program) checkOrigin(f *checkFlags, file string, origin *scenario.Origin) error {
	result := subject.CheckOrigin(report.Header{File: file, Model: origin.Tool, Notes: origin.Notes}, origin)
	return p.concludeUntraced(f, result)
}

// checkOverflow reports what the theorems say of a scenario whose times do not fit into ticks.
func (p *Program) checkOverflow(f *checkFlags, file string, overflow *scenario.OverflowError) error {
	if f.request.Engine != "auto" && f.request.Engine != "proof" {
		return overflow
	}
	if f.request.MaxAge != "" {
		return fmt.Errorf("--max-age needs times that fit into 64 bits: %w", overflow.Unwrap())
	}
	s, err := p.Source.OpenOverflow(overflow)
	if err != nil {
		return err
	}
	f.request.Engine = "proof"
	result, err := s.Check(context.Background(), f.request)
	if err != nil {
		return err
	}

	result.File = file
	return p.concludeUntraced(f, result)
}

// concludeUntraced prints a result for which there is no model to run, and writes the files that the
// flags ask for.
func (p *Program) concludeUntraced(f *checkFlags, result *report.Check) error {
	verdict := result.Result.Verdict()
	if err := p.Conclude(result, verdict, f.CommonFlags); err != nil {
		return err
	}
	var drawNothing report.Illustrator = func(*spec.Trace) (*page.Story, error) {
		return page.NewStory([]string{result.Model}, nil), nil
	}
	return errors.Join(
		p.saveTrace(f.trace, verdict, nil, nil),
		p.saveTrace(f.itf, verdict, nil, nil),
		p.writePage(f.HTML, func() (*page.Page, error) { return result.Page(drawNothing) }),
	)
}

func describeProgress(p check.Progress) string {
	switch p.Phase {
	case "cycles":
		return "looking for cycles among " + report.Count(p.States, "state")
	case "walks":
		return fmt.Sprintf("walking: %s, %s", report.Count(p.Walks, "walk"), report.Count(p.Transitions, "step"))
	}
	return fmt.Sprintf("searching: %s, depth %s", report.Count(p.States, "state"), report.Number(p.Depth))
}
