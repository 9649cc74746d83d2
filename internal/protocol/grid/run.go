package grid

import (
	"bufio"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	impl "github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// AboutRun implements [protocol.Runner].
func (Protocol) AboutRun() protocol.RunInfo {
	return protocol.RunInfo{Help: "A swarm runs through its faults, and reports how far it strayed."}
}

// DefineRun implements [protocol.Runner].
func (Protocol) DefineRun(flags *pflag.FlagSet) protocol.Planner {
	noFaults := flags.Bool("no-faults", false, "run without the scenario's partitions and loss")
	return func(setup setups.Setup) run.Runnable { return plan(setup.(*setups.Grid), *noFaults) }
}

// storedRun is the state of a run in a checkpoint, and so a stored format.
type storedRun struct {
	Runs     []swarm.State
	NoFaults bool
}

func plan(setup *setups.Grid, noFaults bool) run.Runnable {
	// A checkpoint is of the same scenario whatever the history, so that a run which has outgrown its
	// history can go on with a longer one.
	identity := *setup
	identity.History = 1

	effective := *setup
	if noFaults {
		effective.Partitions = nil
		effective.Loss = nil
		effective.Runs = 1
	}
	return &run.Plan[storedRun]{
		Header:       report.Header{Model: protocolName, Summary: describe(setup)},
		Identity:     &identity,
		DefaultUntil: spec.Ticks(setup.Until),
		Start: func(seed uint64, workers int) (run.Simulation[storedRun], error) {
			s := &simulation{setup: &effective, seed: seed, noFaults: noFaults}
			return s, s.start(impl.Options{Workers: workers})
		},
		Restore: func(stored storedRun, seed uint64, workers int) (run.Simulation[storedRun], error) {
			s := &simulation{setup: &effective, seed: seed, noFaults: noFaults}
			return s, s.restore(stored, impl.Options{Workers: workers})
		},
	}
}

// simulation has one run for each seed, and takes them forward together, a step at a time. The first
// run gives the digest and the picture.
type simulation struct {
	setup    *setups.Grid
	seed     uint64
	noFaults bool
	runs     []*swarm.Run
	// field is nil unless a picture is wanted.
	field *field
	// historyFull, unless it is empty, says which run has had to stop.
	historyFull string
}

func (s *simulation) start(opts impl.Options) error {
	for i := range s.setup.Runs {
		r, err := swarm.New(s.setup, s.seed+uint64(i), opts)
		if err != nil {
			return err
		}
		s.runs = append(s.runs, r)
	}
	return nil
}

func (s *simulation) restore(stored storedRun, opts impl.Options) error {
	if stored.NoFaults != s.noFaults || len(stored.Runs) != s.setup.Runs {
		return errors.New("--no-faults must be as it was when the run began")
	}
	for _, state := range stored.Runs {
		r, err := swarm.Restore(s.setup, state, opts)
		if err != nil {
			return err
		}
		s.runs = append(s.runs, r)
	}
	return nil
}

// Advance may be interrupted between two runs of one step. The earlier runs are then a step ahead.
func (s *simulation) Advance(ctx context.Context, until spec.Ticks, _ int) error {
	if until > setups.MaxSteps {
		return errors.New("a grid can run up to its limit of 2^30 steps")
	}
	first, _ := s.Span()
	for step := first; step < until; step++ {
		for i, r := range s.runs {
			if r.Now() > int(step) {
				continue
			}
			comparison, err := r.Step()
			if _, isFull := errors.AsType[*impl.HistoryFull](err); isFull {
				s.historyFull = fmt.Sprintf("with the seed %d, %v", s.seed+uint64(i), err)
				return nil
			}
			if err != nil {
				return err
			}
			if i == 0 && s.field != nil {
				s.field.draw(r, comparison)
			}
			isLast := step+1 == until && i+1 == len(s.runs)
			if ctx.Err() != nil && !isLast {
				return ctx.Err()
			}
		}
	}
	return nil
}

// Span has the next step of the run that is furthest behind, and the last step of the one in front.
func (s *simulation) Span() (earliest, latest spec.Ticks) {
	return spec.Ticks(s.runs[len(s.runs)-1].Now()), spec.Ticks(s.runs[0].Now() - 1)
}

func (s *simulation) State() storedRun {
	stored := storedRun{NoFaults: s.noFaults}
	for _, r := range s.runs {
		stored.Runs = append(stored.Runs, r.State())
	}
	return stored
}

// Observe is only ever asked for a picture, since a grid has no log. That is an animation, not a story.
func (s *simulation) Observe(*bufio.Writer, bool) *page.Story {
	s.field = newField(s.setup)
	s.field.draw(s.runs[0], swarm.Comparison{})
	return nil
}
