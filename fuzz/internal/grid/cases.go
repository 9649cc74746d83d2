package grid

import (
	"image"
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The model looks at every pair of entities in every step, so cases are kept small.
const (
	mostDrawnEntities  = 60
	mostPinnedEntities = 300
	mostSteps          = 200
)

// Setup implements [suite.Suite]. A pinned set-up is thinned out.
func (faults) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		thinned := *pinned.(*setups.Grid)
		thinned.Entities = min(thinned.Entities, mostPinnedEntities)
		return &thinned
	}

	g := &setups.Grid{
		Shards:  image.Pt(draw.Between(src, 2, 3), draw.Between(src, 1, 3)),
		Cells:   image.Pt(draw.Between(src, 1, 3), draw.Between(src, 1, 2)),
		Radius:  draw.Pick(src, 6, 3, 11, 60),
		Until:   draw.Between(src, 4, 15),
		History: draw.Pick(src, 100, 100, 100, 4),
		Runs:    1,
	}
	cells := g.AllCells().Size()
	entitiesPerCell := draw.Pick(src, 2, 1, 6)
	g.Entities = min(cells.X*cells.Y*entitiesPerCell, mostDrawnEntities)

	for range draw.Between(src, 0, 2) {
		g.Partitions = append(g.Partitions, drawPartition(src, g))
	}
	if len(g.Partitions) == 0 || draw.OneIn(src, 2) {
		g.Loss = &setups.Loss{Rate: draw.Pick(src, 0.3, 0.05, 0.7)}
		g.Loss.From, g.Loss.Until = drawWindow(src, g)
	}

	if draw.OneIn(src, 6) {
		aimAtDoubling(g)
	}
	return g
}

// drawPartition cuts one or two shards off from the rest.
func drawPartition(src draw.Source, g *setups.Grid) setups.Partition {
	shards := countShards(g)
	first := src.IntN(shards)
	second := src.IntN(shards)

	p := setups.Partition{Shards: []int{first}}
	if second != first && shards > 2 {
		p.Shards = append(p.Shards, second)
	}
	p.From, p.Until = drawWindow(src, g)
	return p
}

// drawWindow draws the steps of a fault. It ends two steps before the run does, which can then heal.
func drawWindow(src draw.Source, g *setups.Grid) (from, until int) {
	latest := g.Until - 2
	from = draw.Between(src, 0, latest-1)
	until = draw.Between(src, from+1, latest)
	return from, until
}

// aimAtDoubling makes g a crowded pair of shards that lose half their messages. An entity is doubled
// when a correction keeps it at home and the news of that is lost, which is rare in other set-ups.
func aimAtDoubling(g *setups.Grid) {
	g.Shards = image.Pt(2, 1)
	g.Cells = image.Pt(1, 2)
	g.Entities = 40
	g.Until = 12
	g.Partitions = nil
	g.Loss = &setups.Loss{Rate: 0.5, Until: 10}
}

// Schedule implements [suite.Suite]. It starts with the seed, and then runs one step at a time.
func (faults) Schedule(src draw.Source, setup setups.Setup, _ int) []suite.Op {
	seed := int64(draw.Between(src, 1, 1000))
	ops := []suite.Op{{Request: wire.Request{Op: "seed", Value: seed}}}

	steps := min(setup.(*setups.Grid).Until, mostSteps)
	for step := 1; step <= steps; step++ {
		ops = append(ops, suite.Op{Request: wire.Request{Op: "run", Time: spec.Ticks(step)}})
		if draw.OneIn(src, 8) {
			ops = append(ops, suite.Op{Request: wire.Request{Op: "snapshot"}})
		}
	}
	return ops
}

// Size implements [suite.Suite].
func (faults) Size(setup setups.Setup) suite.Size { return suite.SizeOfFile(setup) }

// Simpler implements [suite.Suite].
func (faults) Simpler(setup setups.Setup) iter.Seq[setups.Setup] {
	original := setup.(*setups.Grid)
	edits := []func(*setups.Grid){
		func(g *setups.Grid) { g.Loss = nil },
		func(g *setups.Grid) { g.Entities /= 2 },
		func(g *setups.Grid) { g.Entities-- },
		func(g *setups.Grid) { g.Shards.X-- },
		func(g *setups.Grid) { g.Shards.Y-- },
		func(g *setups.Grid) { g.Cells.X-- },
		func(g *setups.Grid) { g.Cells.Y-- },
	}
	for i := range original.Partitions {
		others := slices.Concat(original.Partitions[:i], original.Partitions[i+1:])
		edits = append(edits, func(g *setups.Grid) { g.Partitions = others })
	}

	var simpler []setups.Setup
	for _, apply := range edits {
		edited := *original
		apply(&edited)
		simpler = append(simpler, &edited)
	}
	return slices.Values(simpler)
}
