package countup

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/pflag"

	impl "github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// AboutRun implements [protocol.Runner].
func (Protocol) AboutRun() protocol.RunInfo {
	return protocol.RunInfo{
		Help: "A tree runs on a virtual wall clock, and reports its speed, its lags\nand who held the others back.",
		Logs: true,
	}
}

// DefineRun implements [protocol.Runner].
func (Protocol) DefineRun(*pflag.FlagSet) protocol.Planner {
	return func(setup setups.Setup) run.Runnable { return plan(setup.(*setups.Countup)) }
}

func plan(setup *setups.Countup) run.Runnable {
	type state = impl.SimulationState
	return &run.Plan[state]{
		Header:       report.Header{Model: protocolName, Summary: describe(setup), Time: setup.Time},
		Identity:     setup,
		DefaultUntil: scaleOf(setup).RunUntil(),
		Start: func(seed uint64, _ int) (run.Simulation[state], error) {
			sim, err := impl.NewSimulation(setup, seed)
			return simulation{sim}, err
		},
		Restore: func(stored state, _ uint64, _ int) (run.Simulation[state], error) {
			stored.Tree.Setup = *setup
			sim, err := impl.RestoreSimulation(stored)
			return simulation{sim}, err
		},
		OverNATS: distribution(setup),
	}
}

// scaleOf estimates how many countups a tick takes. Members count up by the wall clock whether or not
// they can progress, and the slowest member, or else the quota of CPUs, sets the pace for all.
func scaleOf(setup *setups.Countup) run.Scale {
	var (
		longest     spec.Ticks
		perWallTick float64 // Countups of all members in a tick of the wall clock.
		slowness    float64 // Wall time for each simulated tick.
		load        float64 // The sum of the members' own slownesses.
	)
	for _, m := range setup.Members {
		interval := float64(cmp.Or(m.Interval, m.Step))
		longest = max(longest, m.Step)
		perWallTick += 1 / interval
		slowness = max(slowness, interval/float64(m.Step))
		load += interval / float64(m.Step)
	}
	if setup.CPUs > 0 {
		slowness = max(slowness, load/setup.CPUs)
	}
	return run.Scale{LongestStep: longest, EventRate: perWallTick * slowness}
}

// simulation is a tree on a virtual wall clock, as a [run.Simulation].
type simulation struct{ tree *impl.Simulation }

func (s simulation) Advance(ctx context.Context, until spec.Ticks, _ int) error {
	err := s.tree.Run(ctx, until)
	if stall, stalled := errors.AsType[*impl.Stall](err); stalled {
		return &run.Deadlock{Cause: err, Chain: stall.Chain}
	}
	return err
}

// Span is the root's clock, since a run lasts until that has reached its time.
func (s simulation) Span() (earliest, latest spec.Ticks) {
	root := s.tree.State().Tree.Clocks[0]
	return root, root
}

// State leaves the set-up out, since a run is resumed with its scenario.
func (s simulation) State() impl.SimulationState {
	state := s.tree.State()
	state.Tree.Setup = setups.Countup{}
	return state
}

func (s simulation) Observe(log *bufio.Writer, picture bool) *page.Story {
	start := s.tree.State().Tree
	members := start.Setup.Members
	clocks := start.Clocks

	var story *page.Story
	if picture {
		story = newTreeFigure(&start.Setup, clocks).newStory()
	}
	linePrefixes := make([][]byte, len(members))
	for i, m := range members {
		linePrefixes[i] = fmt.Appendf(nil, `{"member":%s,"time":`, run.QuoteJSON(m.Name))
	}

	s.tree.Observe = func(member int, wall float64, clock spec.Ticks) {
		progressed := clock != clocks[member]
		clocks[member] = clock
		if story != nil && progressed {
			story.Add(page.Step{Text: members[member].Name, Actor: member, Detail: clockChange{clock: clock}})
		}
		if log != nil {
			logCountup(log, linePrefixes[member], clock, wall)
		}
	}
	return story
}

// logCountup writes one line of the log. There is a line for every countup, so it allocates nothing.
func logCountup(log *bufio.Writer, prefix []byte, clock spec.Ticks, wall float64) {
	line := append(log.AvailableBuffer(), prefix...)
	line = strconv.AppendInt(line, int64(clock), 10)
	line = append(line, `,"wall":`...)
	line = strconv.AppendFloat(line, math.Round(wall*1000)/1000, 'f', -1, 64)
	line = append(line, "}\n"...)
	_, _ = log.Write(line) // The writer keeps the error for Flush.
}
