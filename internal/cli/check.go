package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/subject"
)

type checkFlags struct {
	request subject.Request
	output  OutputFlags
	files   traceFiles
	timeout time.Duration
	memory  string
}

func (p *Program) checkCommand() *cobra.Command {
	var f checkFlags
	use := strings.Join(append([]string{"check"}, p.Source.scenarioArgs()...), " ")
	cmd := &cobra.Command{
		Use:   use,
		Short: "Decide whether the properties hold, and show a counterexample if not",
		Long: `Decide whether the properties hold, and show a counterexample if not.

Engines:
  auto        proof, then a search for whatever that leaves open
  proof       closed forms: no search, so any size
  reduced     a search with symmetry and partial-order reduction
  exhaustive  every reachable state
  random      seeded walks: they can refute, but never prove

Ctrl-C, --timeout and --memory end a search as inconclusive, with what it covered.`,
		Example: fmt.Sprintf("  %[1]s %[2]s\n  %[1]s %[2]s --engine exhaustive --trace trace.json", p.Source.Name, strings.Replace(use, "FILE", "scenario.yaml", 1)),
		Args:    Takes(p.Source.scenarioArgs()...),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.validate(cmd); err != nil {
				return UsageError(cmd, err)
			}
			return p.check(&f, args)
		},
	}
	flags, opts := cmd.Flags(), &f.request.Options
	flags.StringVar(&f.request.Engine, "engine", "auto", "`name` of the engine: "+strings.Join(subject.Engines, ", "))
	Offer(cmd, "engine", subject.Engines...)
	flags.StringSliceVar(&f.request.Require, "require", nil, "let an advisory `property` decide the verdict too")
	flags.StringSliceVar(&f.request.Only, "only", nil, "check only this `property`")
	flags.StringVar(&f.files.trace, "trace", "", "save the first counterexample to this `file`, for replay")
	f.files.addITFTo(cmd)
	f.output.AddTo(cmd)
	AddTimeout(cmd, &f.timeout)
	flags.StringVar(&f.memory, "memory", "2GiB", "`size` of what a search may store")
	flags.IntVar(&opts.Workers, "workers", 0, "`number` of threads, which never changes the result (default: all cores)")
	flags.Uint64Var(&opts.Seed, "seed", 1, "`number` that chooses the random walks")
	flags.IntVar(&opts.Walks, "walks", 0, "`number` of random walks (default: by the model's size)")
	flags.IntVar(&opts.Depth, "depth", 0, "most `steps` in a random walk (default: by the model's size)")
	p.Source.addSettingsTo(cmd)
	_ = cmd.RegisterFlagCompletionFunc("engine", cobra.FixedCompletions(subject.Engines, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *checkFlags) validate(cmd *cobra.Command) error {
	const leastMemory, mostMemory, deepestWalk = 1 << 20, 1 << 50, 100_000_000
	opts := &f.request.Options
	memory, err := humanize.ParseBytes(f.memory)
	switch walks := cmd.Flags().Changed("walks") || cmd.Flags().Changed("depth"); {
	case err != nil || memory < leastMemory || memory > mostMemory:
		return fmt.Errorf("--memory %q must be a size of at least 1MiB, such as 500MB or 8GiB", f.memory)
	case opts.Workers < 0 || opts.Walks < 0 || opts.Depth < 0:
		return errors.New("--workers, --walks and --depth cannot be negative")
	case opts.Depth > deepestWalk:
		return fmt.Errorf("--depth is above the limit of %d", deepestWalk)
	case walks && f.request.Engine != "random":
		return errors.New("--walks and --depth need --engine random")
	}
	opts.Memory, f.request.Full = int64(memory), f.output.Full
	return nil
}

func (p *Program) check(f *checkFlags, args []string) error {
	if err := ValidateOutputs(args, f.files.trace, f.files.itf, f.output.HTML); err != nil {
		return err
	}
	s, name, err := p.Open(args)
	if err != nil {
		return err
	}
	ctx, stop := Interruptible(f.timeout)
	defer stop()
	meter := NewMeter(p.Stderr)
	f.request.Options.Progress = meter.showCheck
	result, err := s.Check(ctx, f.request)
	meter.Clear()
	if stop(); err != nil {
		return err
	}
	result.File = name
	if err := p.Conclude(result, result.Result.Verdict(), f.output); err != nil {
		return err
	}
	return errors.Join(p.save(f.files, s, result.Counterexample()), p.WritePage(f.output, pageOf(s, result.Page)))
}
