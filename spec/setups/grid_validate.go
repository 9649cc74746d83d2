package setups

import "github.com/taktsim/takt/spec/internal/wellformed"

// Limits on a grid.
const (
	maxShards = 1024
	maxCells  = 1 << 20
	// minRadius gives an entity a reach of 1.
	minRadius     = 3
	maxRadius     = 1 << 10
	maxEntities   = 1 << 20
	maxHistory    = 10_000
	maxRuns       = 1000
	maxPartitions = 1000
	maxLosses     = 1000
	// maxDensity is the most entities in a cell, on average. Each looks at all that are near it.
	maxDensity = 1000
	// maxFootprint bounds [Grid.footprint].
	maxFootprint = 1 << 24
)

// Validate implements [Setup].
func (g *Grid) Validate() error {
	// Each stage computes with the numbers that the stages before it have bounded.
	var c wellformed.Checker
	c.Between("the shards across", &g.Shards.X, 1, maxShards)
	c.Between("the shards down", &g.Shards.Y, 1, maxShards/max(g.Shards.X, 1))
	if err := c.Err(); err != nil {
		return err
	}

	shards := g.Shards.X * g.Shards.Y
	c.Between("the cells across", &g.Cells.X, 1, maxCells/shards)
	c.Between("the cells down", &g.Cells.Y, 1, maxCells/shards/max(g.Cells.X, 1))
	c.Between("radius", &g.Radius, minRadius, maxRadius)
	if err := c.Err(); err != nil {
		return err
	}

	g.checkLoad(&c, shards)
	g.checkFaults(&c, shards)
	return c.Err()
}

// checkLoad bounds the time and the memory that a run takes.
func (g *Grid) checkLoad(c *wellformed.Checker, shards int) {
	cells := shards * g.Cells.X * g.Cells.Y
	c.Between("entities", &g.Entities, 0, maxEntities)
	if g.Entities > maxDensity*cells {
		c.Failf(&g.Entities,
			"there are more entities than the limit of %d for each of the %d cells; add cells or shards",
			maxDensity, cells)
	}

	c.Between("until", &g.Until, 1, MaxSteps)
	c.Between("history", &g.History, 1, maxHistory)
	c.Between("runs", &g.Runs, 1, maxRuns)
	if g.footprint(shards, cells) > maxFootprint {
		c.Failf(&g.History,
			"entities and cells, times history and runs, are past the limit of about 2^24; lower one of them")
	}
}

// footprint estimates the memory of all runs together, in units of one entity. In each generation,
// a shard weighs about as much as ten entities, and sixteen cells as one. The index of the cells
// is held once, and weighs one entity for each.
func (g *Grid) footprint(shards, cells int) int64 {
	perGeneration := int64(g.Entities + cells/16 + 10*shards)
	generations := int64(g.History + 2)
	perRun := perGeneration*generations + int64(cells)
	return perRun * int64(g.Runs)
}

func (g *Grid) checkFaults(c *wellformed.Checker, shards int) {
	if len(g.Partitions) > maxPartitions {
		c.Failf(g, "there are more partitions than the limit of %d", maxPartitions)
	}
	for i := range g.Partitions {
		g.Partitions[i].check(c, shards)
	}

	if g.Loss != nil {
		checkFaultWindow(c, &g.Loss.From, &g.Loss.Until)
		c.Fraction("rate", &g.Loss.Rate)
		c.Between("most", &g.Loss.Most, 0, maxLosses)
	}
}

func (p *Partition) check(c *wellformed.Checker, shards int) {
	checkFaultWindow(c, &p.From, &p.Until)
	for i := range p.Shards {
		c.Between("a shard's number", &p.Shards[i], 0, shards-1)
	}
	if len(p.Shards) == 0 || len(p.Shards) >= shards || hasDuplicates(p.Shards) {
		c.Failf(p, "a partition cuts off some shards, but not all, and names each once")
	}
}

func checkFaultWindow(c *wellformed.Checker, from, until *int) {
	c.Between("from", from, 0, MaxSteps)
	if *from >= *until {
		c.Failf(until, "a fault must end after it begins, but until is %d and from is %d", *until, *from)
	}
}
