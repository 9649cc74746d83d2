package pdes

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	impl "github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// AboutRun implements [protocol.Runner].
func (Protocol) AboutRun() protocol.RunInfo {
	return protocol.RunInfo{Help: "An event-driven workload runs on any of three kernels."}
}

// runFlags are the protocol's own flags of takt run.
type runFlags struct {
	// kernel is empty for the scenario's.
	kernel string
	verify bool
	effort bool
}

// DefineRun implements [protocol.Runner].
func (Protocol) DefineRun(set *pflag.FlagSet) protocol.Planner {
	var flags runFlags
	set.StringVar(&flags.kernel, "kernel", "",
		"`name` of the kernel: sequential, conservative or optimistic (default: the scenario's)")
	_ = set.SetAnnotation("kernel", protocol.Choices, setups.KernelNames()) // It fails only for an unknown flag.
	set.BoolVar(&flags.verify, "verify-rollback", false,
		"roll back every event once, and require that this restores its LP; slow, so give a short --until")
	set.BoolVar(&flags.effort, "effort", false,
		"also report rollbacks, null messages and migrations, which vary from run to run")
	return func(setup setups.Setup) run.Runnable { return plan(setup.(*setups.PDES), flags) }
}

func plan(setup *setups.PDES, flags runFlags) run.Runnable {
	return &run.Plan[workload.State]{
		Header:       report.Header{Model: protocolName, Summary: describe(setup), Time: setup.Time},
		Identity:     setup,
		DefaultUntil: setup.Until,
		Start: func(seed uint64, workers int) (run.Simulation[workload.State], error) {
			s, err := newSimulation(setup, flags, workers)
			if err != nil {
				return nil, err
			}
			s.run, err = workload.New(setup, seed, workload.Options{Options: s.options})
			return s, err
		},
		Restore: func(state workload.State, _ uint64, workers int) (run.Simulation[workload.State], error) {
			s, err := newSimulation(setup, flags, workers)
			if err != nil {
				return nil, err
			}
			s.run, err = workload.Restore(setup, state, workload.Options{Options: s.options})
			return s, err
		},
	}
}

// simulation is a workload on a kernel, as a [run.Simulation].
type simulation struct {
	run         *workload.Run
	setup       *setups.PDES
	options     impl.Options
	showsEffort bool
}

// newSimulation chooses the kernel. The caller then sets the run.
func newSimulation(setup *setups.PDES, flags runFlags, workers int) (*simulation, error) {
	options := impl.Options{Kernel: setup.Kernel, Workers: workers, Verify: flags.verify}
	if flags.kernel != "" {
		names := setups.KernelNames()
		i := slices.Index(names, flags.kernel)
		if i < 0 {
			return nil, fmt.Errorf("unknown kernel %.40q; choose from %s", flags.kernel, strings.Join(names, ", "))
		}
		options.Kernel = impl.Kernel(i)
	}
	if flags.verify {
		options.Kernel = impl.Sequential
	}
	return &simulation{setup: setup, options: options, showsEffort: flags.effort}, nil
}

func (s *simulation) Advance(ctx context.Context, until spec.Ticks, _ int) error {
	return s.run.Advance(ctx, until)
}

func (s *simulation) Span() (earliest, latest spec.Ticks) { return s.run.Now(), s.run.Latest() }

func (s *simulation) State() workload.State { return s.run.State() }
