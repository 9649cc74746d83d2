package suite

import (
	"context"
	"errors"
	"fmt"
	"image"
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/own"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Grid holds a swarm to the model under the same faults: its entities, its marks and its
// history. After a step without faults, it must equal the model's run on one shard.
type Grid struct{}

// Setup implements [Suite]. The model looks at every pair of entities, so a pinned set-up is thinned out.
func (Grid) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	if g, isPinned := pinned.(*scenario.Grid); isPinned {
		thinned := *g
		thinned.Entities = min(g.Entities, 300)
		return &thinned
	}
	g := &scenario.Grid{
		Shards: image.Pt(2+src.IntN(2), 1+src.IntN(3)), Cells: image.Pt(1+src.IntN(3), 1+src.IntN(2)), Radius: pick(src, 6, 3, 11, 60),
		Until: 4 + src.IntN(12), History: pick(src, 100, 100, 100, 4), Runs: 1,
	}
	cells := g.AllCells().Size()
	g.Entities = min(cells.X*cells.Y*pick(src, 2, 1, 6), 60)
	window := func() (from, until int) {
		from = src.IntN(g.Until - 2)
		return from, from + 1 + src.IntN(g.Until-2-from)
	}
	for range src.IntN(3) {
		shards := g.Shards.X * g.Shards.Y
		p := scenario.Partition{Shards: []int{src.IntN(shards)}}
		if other := src.IntN(shards); other != p.Shards[0] && shards > 2 {
			p.Shards = append(p.Shards, other)
		}
		p.From, p.Until = window()
		g.Partitions = append(g.Partitions, p)
	}
	if g.Partitions == nil || oneIn(src, 2) {
		g.Loss = &scenario.Loss{Rate: pick(src, 0.3, 0.05, 0.7)}
		g.Loss.From, g.Loss.Until = window()
	}
	// An entity is doubled when a correction keeps it at home, and the news of that is lost.
	if oneIn(src, 6) {
		g.Shards, g.Cells, g.Entities, g.Until, g.Partitions, g.Loss = image.Pt(2, 1), image.Pt(1, 2), 40, 12, nil, &scenario.Loss{Rate: 0.5, Until: 10}
	}
	return g
}

// Schedule implements [Suite]. It starts with the seed.
func (Grid) Schedule(src Source, setup scenario.Setup, _ int) []Op {
	const mostSteps = 200
	ops := []Op{{Request: wire.Request{Op: "seed", Value: int64(1 + src.IntN(1000))}}}
	for step := range min(setup.(*scenario.Grid).Until, mostSteps) {
		if ops = append(ops, Op{Request: wire.Request{Op: "run", Time: spec.Ticks(step + 1)}}); oneIn(src, 8) {
			ops = append(ops, Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops
}

// Simpler implements [Suite].
func (Grid) Simpler(setup scenario.Setup) iter.Seq[scenario.Setup] {
	g, _ := setup.(*scenario.Grid)
	changes := []func(*scenario.Grid){
		func(g *scenario.Grid) { g.Loss = nil }, func(g *scenario.Grid) { g.Entities /= 2 }, func(g *scenario.Grid) { g.Entities-- },
		func(g *scenario.Grid) { g.Shards.X-- }, func(g *scenario.Grid) { g.Shards.Y-- }, func(g *scenario.Grid) { g.Cells.X-- }, func(g *scenario.Grid) { g.Cells.Y-- },
	}
	for i := range g.Partitions {
		changes = append(changes, func(g *scenario.Grid) { g.Partitions = slices.Concat(g.Partitions[:i], g.Partitions[i+1:]) })
	}
	var simpler []scenario.Setup
	for _, change := range changes {
		other := *g
		change(&other)
		simpler = append(simpler, &other)
	}
	return slices.Values(simpler)
}

// Run implements [Suite].
func (Grid) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	j := &gridJudge{coverage: Coverage{}}
	if j.setup, _ = c.Setup.(*scenario.Grid); j.setup.Detached {
		return Outcome{}, errors.New("only correction in lockstep is implemented; check shows why")
	}
	out, err := converse(ctx, j, c.Ops, target, j.coverage)
	delete(out.Coverage, longRun)
	out.Cost = 100 * len(out.Calls)
	return out, err
}

type gridJudge struct {
	setup    *scenario.Grid
	coverage Coverage
	seed     uint64
	model    *grid.Run
	// full is set once the model's history is, which leaves its state within a step.
	full bool
}

func (j *gridJudge) start() wire.Request {
	j.reset(0)
	return wire.Request{Op: "init", Scenario: j.setup.YAML()}
}

func (j *gridJudge) reset(seed int64) {
	j.seed, j.model, j.full = uint64(seed), grid.NewRun(j.setup, uint64(seed)), false
}

func (j *gridJudge) prepare(r wire.Request) (wire.Request, bool) {
	return r, !j.full && (r.Op == "seed" || r.Op == "snapshot" || (r.Op == "run" && int(r.Time) <= j.setup.Until))
}

func (*gridJudge) canFollow(_, _ wire.Request) bool { return false }

func (j *gridJudge) check(r wire.Request, got wire.Reply) *Deviation {
	if r.Op == "seed" {
		j.reset(r.Value)
		return nil
	}
	for label, n := range got.Exercised {
		j.coverage[label] += n
	}
	wasFaulty := j.model.WasFaulty()
	for !j.full && j.model.Now() < int(r.Time) {
		j.full = !j.model.Step()
	}
	if j.coverage.note("the history is full", j.full); int(got.Time) != j.model.Now() {
		return &Deviation{Expected: fmt.Sprint("step ", j.model.Now()), Actual: fmt.Sprint("step ", got.Time), Rule: "deadlock-free", Why: "a shard advances unless its history is full"}
	}
	deviation := func(facts []any, rule, why string) *Deviation {
		if want := own.DigestOfFacts(facts); want != got.Value && !j.full {
			return &Deviation{Expected: fmt.Sprint("digest ", want), Actual: fmt.Sprint("digest ", got.Value), Rule: rule, Why: why}
		}
		return nil
	}
	var facts, settled []any
	for shard := range j.setup.Shards.X * j.setup.Shards.Y {
		entities, marks, held := j.model.Shard(shard)
		facts, settled = append(facts, []int{shard, held}), append(settled, []int{shard, 0})
		for _, e := range entities {
			facts = append(facts, e)
		}
		for _, m := range marks {
			facts = append(facts, []any{m.Cell, m.Age})
		}
	}
	// The last step of a case is always compared, since that costs a whole run.
	healed := !j.model.WasFaulty() && (wasFaulty || j.model.Now() == j.setup.Until)
	if j.coverage.note("a healed run is held to one on a single shard", healed && !j.full); healed {
		for _, e := range grid.Unsharded(j.setup, j.seed, j.model.Now())[j.model.Now()] {
			settled = append(settled, e)
		}
		if d := deviation(settled, "converges", "after a step without faults, the state must be that of a run on one shard"); d != nil {
			return d
		}
	}
	return deviation(facts, "marked", "entities, marks and history must be the model's, under the same faults")
}
