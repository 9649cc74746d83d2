package scenario

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// Grid is a field of entities, split among shards that go on through faults. Its time counts steps.
type Grid struct {
	// Shards is how many lie across and down. They are numbered row by row, from 0.
	// Cells is the size of one, in squares whose side is the influence Radius.
	Shards, Cells image.Point
	Radius        int
	Entities      int
	Until         int
	// History is how many past generations a shard may hold.
	History int
	// Runs is how many seeds takt run aggregates.
	Runs int
	// Detached has the model correct apart from communication, as the grid's notes describe.
	Detached bool

	Partitions []Partition
	Loss       *Loss
}

// Partition cuts some shards off from the others, during the steps From to before Until.
type Partition struct {
	From, Until int
	Shards      []int
}

// Loss drops messages at random, during the steps From to before Until.
type Loss struct {
	From, Until int
	Rate        float64
	// Most, unless 0, bounds the losses in one run of the model. A run ignores it.
	Most int
}

// Transmission is one attempt to get a message to a neighbour.
type Transmission struct {
	// Step is the one under way, and Generation the one that the message is about.
	Step, Generation int
	From, To         int
	// Ack tells an acknowledgement from a border.
	Ack bool
}

// The defaults of a grid's file.
const (
	DefaultRadius  = 60
	DefaultHistory = 100
)

// Limits on a grid.
const (
	maxShards     = 1024
	maxCells      = 1 << 20
	maxRadius     = 1 << 10
	maxEntities   = 1 << 20
	maxHistory    = 10_000
	maxPartitions = 1000
	// maxHeld bounds the entities and cells of all generations of all runs.
	maxHeld = 1 << 24
	// maxDensity is the most entities in a cell, on average. Each looks at all near it.
	maxDensity = 1000
	// MaxSteps is the latest step of a grid.
	MaxSteps = 1 << 30
)

// Timebase implements [Setup].
func (*Grid) Timebase() spec.Timebase { return spec.Timebase{} }

// Reach is how far an entity sees, and how far it moves along each axis in a step. It is a
// third of the radius, since what an entity sees decides a message to another, which then moves.
func (g *Grid) Reach() int { return g.Radius / 3 }

// CellsOf returns the cells of a shard.
func (g *Grid) CellsOf(shard int) image.Rectangle {
	corner := image.Pt(shard%g.Shards.X*g.Cells.X, shard/g.Shards.X*g.Cells.Y)
	return image.Rectangle{Min: corner, Max: corner.Add(g.Cells)}
}

// AllCells returns the cells of the field.
func (g *Grid) AllCells() image.Rectangle {
	return image.Rect(0, 0, g.Shards.X*g.Cells.X, g.Shards.Y*g.Cells.Y)
}

// Area returns the points of some cells.
func (g *Grid) Area(cells image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: cells.Min.Mul(g.Radius), Max: cells.Max.Mul(g.Radius)}
}

// Neighbours returns the shards that touch one, at a side or a corner, in order.
func (g *Grid) Neighbours(shard int) (neighbours []int) {
	x, y := shard%g.Shards.X, shard/g.Shards.X
	for row := max(y-1, 0); row <= min(y+1, g.Shards.Y-1); row++ {
		for column := max(x-1, 0); column <= min(x+1, g.Shards.X-1); column++ {
			if row != y || column != x {
				neighbours = append(neighbours, row*g.Shards.X+column)
			}
		}
	}
	return neighbours
}

// Start returns where an entity of the built-in swarm starts.
func (g *Grid) Start(seed uint64, entity int) image.Point {
	random, size := splitmix.For(seed, entity), g.Area(g.AllCells()).Size()
	return image.Pt(int(random.Uint64()%uint64(size.X)), int(random.Uint64()%uint64(size.Y)))
}

// Cuts reports whether a partition lies between two shards during a step.
func (g *Grid) Cuts(step, a, b int) bool {
	return slices.ContainsFunc(g.Partitions, func(p Partition) bool {
		return p.From <= step && step < p.Until && slices.Contains(p.Shards, a) != slices.Contains(p.Shards, b)
	})
}

// IsLossy reports whether messages may be lost at random during a step.
func (g *Grid) IsLossy(step int) bool {
	return g.Loss != nil && g.Loss.Rate > 0 && g.Loss.From <= step && step < g.Loss.Until
}

// Drops reports whether the faults of a run with this seed take a message.
func (g *Grid) Drops(seed uint64, t Transmission) bool {
	if cut := g.Cuts(t.Step, t.From, t.To); cut || !g.IsLossy(t.Step) {
		return cut
	}
	random := splitmix.For(seed, t.Step, t.Generation, t.From, t.To)
	if t.Ack {
		random.Uint64()
	}
	return float64(random.Uint64()>>11)/(1<<53) < g.Loss.Rate
}

// Validate implements [Setup].
func (g *Grid) Validate() error {
	var r rules
	r.between("the shards across", &g.Shards.X, 1, maxShards)
	r.between("the shards down", &g.Shards.Y, 1, maxShards/max(g.Shards.X, 1))
	if r.breach != nil {
		return r.breach
	}
	shards := g.Shards.X * g.Shards.Y
	r.between("the cells across", &g.Cells.X, 1, maxCells/shards)
	r.between("the cells down", &g.Cells.Y, 1, maxCells/shards/max(g.Cells.X, 1))
	r.between("radius", &g.Radius, 3, maxRadius)
	if r.breach != nil {
		return r.breach
	}
	cells := shards * g.Cells.X * g.Cells.Y
	r.between("entities", &g.Entities, 0, maxEntities)
	r.require(g.Entities <= maxDensity*cells, &g.Entities, "there are more entities than the limit of %d for each of the %d cells; add cells or shards", maxDensity, cells)
	r.between("until", &g.Until, 1, MaxSteps)
	r.between("history", &g.History, 1, maxHistory)
	r.between("runs", &g.Runs, 1, 1000)
	// What a shard holds for each generation weighs about as much as ten entities, and a cell's index as one.
	r.require((int64(g.Entities+cells/16+10*shards)*int64(g.History+2)+int64(cells))*int64(g.Runs) <= maxHeld, &g.History,
		"entities and cells, times history and runs, are past the limit of about 2^24; lower one of them")
	window := func(from, until *int) {
		r.between("from", from, 0, MaxSteps)
		r.require(*from < *until, until, "a fault must end after it begins, but until is %d and from is %d", *until, *from)
	}
	r.require(len(g.Partitions) <= maxPartitions, g, "there are more partitions than the limit of %d", maxPartitions)
	for i := range g.Partitions {
		p := &g.Partitions[i]
		window(&p.From, &p.Until)
		for k := range p.Shards {
			r.between("a shard's number", &p.Shards[k], 0, shards-1)
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(p.Shards))))
		r.require(distinct > 0 && distinct < shards && distinct == len(p.Shards), p, "a partition cuts off some shards, but not all, and names each once")
	}
	if l := g.Loss; l != nil {
		window(&l.From, &l.Until)
		r.fraction("rate", &l.Rate)
		r.between("most", &l.Most, 0, 1000)
	}
	return r.breach
}
