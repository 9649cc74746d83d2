package swarm

import (
	"fmt"
	"image"
	"maps"
	"slices"
)

// Divergence says how far one step's result is from that of the run without faults.
type Divergence struct {
	// Marked counts the cells that may differ.
	Marked int64
	// Differing counts the cells that do.
	Differing int64
	// Wrong counts the entities that are there once, but not as they should be.
	Wrong int64
	// Lost counts the entities that no shard owns.
	Lost int64
	// Doubled counts the entities that are there more than once.
	Doubled int64
}

// Comparison is a divergence with the entities that make it up.
type Comparison struct {
	Divergence
	// Strays are the entities that the run has, and the run without faults does not: the wrong
	// ones, and the surplus copies of the doubled.
	Strays []*Entity
	// Missing are the entities that the run without faults has, and the run does not: the lost
	// ones, and the wrong ones as they should be.
	Missing []*Entity
}

// Tally sums up the divergences of a run.
type Tally struct {
	// Sum has the total of each count over all steps.
	Sum Divergence
	// Peak has the highest value of each count, which need not all be from one step.
	Peak Divergence
	// Steps counts the steps that ended with a marked cell.
	Steps int
	// Last is the latest of those steps.
	Last int
	// Held is the most past generations that one shard has held.
	Held int
}

// compareEntities returns a comparison with the twin that lacks only the counts of cells.
func (r *Run) compareEntities() Comparison {
	// The twin has one shard and every entity, so this list is indexed by ID.
	truth := slices.Collect(r.twin.Entities())
	copies := make([]int32, len(truth))
	matched := make([]bool, len(truth))

	var c Comparison
	for e := range r.Entities() {
		copies[e.ID]++
		if !matched[e.ID] && areAlike(e, truth[e.ID]) {
			matched[e.ID] = true
		} else {
			c.Strays = append(c.Strays, e)
		}
	}
	for id, right := range truth {
		if !matched[id] {
			c.Missing = append(c.Missing, right)
		}
		switch {
		case copies[id] == 0:
			c.Lost++
		case copies[id] > 1:
			c.Doubled++
		case !matched[id]:
			c.Wrong++
		}
	}
	return c
}

func areAlike(a, b *Entity) bool {
	return a.At == b.At && a.Attributes == b.Attributes && a.State == b.State && slices.Equal(a.Inbox, b.Inbox)
}

// compareCells adds the counts of cells to c. It fails if a cell differs without being marked.
func (r *Run) compareCells(c *Comparison) error {
	differing := map[image.Point]bool{}
	for _, e := range slices.Concat(c.Strays, c.Missing) {
		differing[e.At.Div(r.setup.Radius)] = true
	}
	c.Differing = int64(len(differing))

	for cell := range r.Marks() {
		c.Marked++
		delete(differing, cell)
	}
	if len(differing) > 0 {
		const format = "after step %d, the cells %v differ from the run without faults " +
			"but are not marked, which is a bug"
		return fmt.Errorf(format, r.Now(), slices.Collect(maps.Keys(differing)))
	}
	return nil
}

func (r *Run) addToTally(d Divergence) {
	t := &r.Tally
	t.Sum.add(d)
	t.Peak.raiseTo(d)
	if d.Marked > 0 {
		t.Steps++
		t.Last = r.Now()
	}
	for shard := range r.setup.Shards.X * r.setup.Shards.Y {
		t.Held = max(t.Held, r.Held(shard))
	}
}

func (d *Divergence) add(other Divergence) {
	d.Marked += other.Marked
	d.Differing += other.Differing
	d.Wrong += other.Wrong
	d.Lost += other.Lost
	d.Doubled += other.Doubled
}

func (d *Divergence) raiseTo(other Divergence) {
	d.Marked = max(d.Marked, other.Marked)
	d.Differing = max(d.Differing, other.Differing)
	d.Wrong = max(d.Wrong, other.Wrong)
	d.Lost = max(d.Lost, other.Lost)
	d.Doubled = max(d.Doubled, other.Doubled)
}
