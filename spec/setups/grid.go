package setups

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// The defaults of a grid's file.
const (
	DefaultRadius  = 60
	DefaultHistory = 100
)

// MaxSteps is the latest step of a grid.
const MaxSteps = 1 << 30

// Grid is a field of entities, split among shards that keep going through network faults. Its
// time counts steps.
type Grid struct {
	// Shards is how many shards lie across and down. They are numbered row by row, from 0.
	Shards image.Point
	// Cells is how many cells lie across and down in one shard.
	Cells image.Point
	// Radius is how far an entity's influence can spread in one step, and the side of a cell.
	Radius int
	// Entities is how many the whole field has.
	Entities int
	// Until is the number of steps in a run.
	Until int
	// History is how many past generations a shard may hold.
	History int
	// Runs is how many seeds takt run aggregates.
	Runs int
	// Detached makes the shards of the model correct their past by communicating in one step and
	// computing in the next, instead of doing both in each. A check then shows reflection.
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
	// Rate is the chance that a message is dropped.
	Rate float64
	// Most, unless 0, bounds the losses on each path that a check explores. A run ignores it.
	Most int
}

// Transmission is one attempt to get a message to a neighbour.
type Transmission struct {
	// Step is the one under way.
	Step int
	// Generation is the one that the message is about.
	Generation int
	// From and To are shards.
	From, To int
	// Ack is true for an acknowledgement, and false for a border.
	Ack bool
}

// Timebase implements [Setup].
func (*Grid) Timebase() spec.Timebase { return spec.Timebase{} }

// Reach is how far an entity sees, and how far it moves along each axis in a step. It is a third
// of the radius, since what an entity sees decides a message to another, which then moves.
func (g *Grid) Reach() int { return g.Radius / 3 }

// CellsOf returns the cells of a shard.
func (g *Grid) CellsOf(shard int) image.Rectangle {
	column, row := shard%g.Shards.X, shard/g.Shards.X
	corner := image.Pt(column*g.Cells.X, row*g.Cells.Y)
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

// Neighbours returns the shards that touch a shard at a side or a corner, in ascending order.
func (g *Grid) Neighbours(shard int) []int {
	var neighbours []int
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
	random := splitmix.For(seed, entity)
	size := g.Area(g.AllCells()).Size()
	x := random.Uint64() % uint64(size.X)
	y := random.Uint64() % uint64(size.Y)
	return image.Pt(int(x), int(y))
}

// Cuts reports whether a partition lies between the shards a and b during a step.
func (g *Grid) Cuts(step, a, b int) bool {
	return slices.ContainsFunc(g.Partitions, func(p Partition) bool {
		return p.From <= step && step < p.Until && slices.Contains(p.Shards, a) != slices.Contains(p.Shards, b)
	})
}

// IsLossy reports whether messages may be lost at random during a step.
func (g *Grid) IsLossy(step int) bool {
	return g.Loss != nil && g.Loss.Rate > 0 && g.Loss.From <= step && step < g.Loss.Until
}

// Drops reports whether the faults of a run with this seed take a message. The answer depends on
// nothing else, so the model and the runtime lose the same messages in whatever order they ask.
func (g *Grid) Drops(seed uint64, t Transmission) bool {
	if g.Cuts(t.Step, t.From, t.To) {
		return true
	}
	if !g.IsLossy(t.Step) {
		return false
	}

	// A border takes the first number of this stream, and an acknowledgement the second.
	random := splitmix.For(seed, t.Step, t.Generation, t.From, t.To)
	if t.Ack {
		random.Uint64()
	}
	const mantissaBits = 53
	uniform := float64(random.Uint64()>>(64-mantissaBits)) / (1 << mantissaBits)
	return uniform < g.Loss.Rate
}
