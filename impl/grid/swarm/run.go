package swarm

import (
	"errors"
	"fmt"
	"image"
	"maps"
	"slices"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/scenario"
)

// Run is a swarm under its scenario's faults.
type Run struct {
	*simulation
	setup *scenario.Grid
	// twin is nil if there are no faults.
	twin *simulation
	// Tally covers all steps so far.
	Tally Tally
}

// State is a run as data for package snapshot.
type State struct {
	faulty grid.State[uint8, uint8, uint8]
	twin   *grid.State[uint8, uint8, uint8]
	tally  Tally
}

// Divergence is how one step's result stands to that of the run without faults.
type Divergence struct {
	// Marked counts the cells that may differ, and Differing those that do.
	Marked, Differing int64
	// Of the entities, Wrong are not as they should be, Lost are on no shard, and Doubled on several.
	Wrong, Lost, Doubled int64
}

// Tally has the sums and the peaks of a run's divergences.
type Tally struct {
	Sum, Peak Divergence
	// Steps counts those that ended with a mark, of which Last is the latest.
	Steps, Last int
	// Held is the most past generations that one shard has had.
	Held int
}

// Comparison has the details of a divergence.
type Comparison struct {
	Divergence
	// Strays are the entities that are not as they should be, and Missing what they and the lost should be.
	Strays, Missing []*Entity
}

// New returns a run at step 0.
func New(setup *scenario.Grid, seed uint64, opts grid.Options) (r *Run, err error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	r, entities := &Run{setup: setup}, populate(setup, seed)
	if r.simulation, err = grid.New(setup, seed, entities, wander, opts); err == nil && hasFaults(setup) {
		r.twin, err = grid.New(unsharded(setup), seed, entities, wander, opts)
	}
	return r, err
}

// Restore returns a run that goes on from state.
func Restore(setup *scenario.Grid, state State, opts grid.Options) (r *Run, err error) {
	if hasFaults(setup) != (state.twin != nil) {
		return nil, errors.New("the state is of a run with other faults")
	}
	r = &Run{setup: setup, Tally: state.tally}
	if r.simulation, err = grid.Restore(setup, state.faulty, wander, opts); err == nil && state.twin != nil {
		r.twin, err = grid.Restore(unsharded(setup), *state.twin, wander, opts)
	}
	return r, err
}

func hasFaults(setup *scenario.Grid) bool { return setup.Partitions != nil || setup.Loss != nil }

func unsharded(setup *scenario.Grid) *scenario.Grid {
	return &scenario.Grid{Shards: image.Pt(1, 1), Cells: setup.AllCells().Max, Radius: setup.Radius, Entities: setup.Entities, Until: setup.Until, History: 1, Runs: 1}
}

// State does not change when the run goes on.
func (r *Run) State() State {
	state := State{faulty: r.simulation.State(), tally: r.Tally}
	if r.twin != nil {
		state.twin = new(r.twin.State())
	}
	return state
}

// Step takes one, and compares its result with the twin's. A difference outside the marks is an error.
func (r *Run) Step() (c Comparison, err error) {
	if err := r.simulation.Step(); err != nil || r.twin == nil {
		return c, err
	}
	if err := r.twin.Step(); err != nil {
		return c, err
	}
	c = r.compare()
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
		return c, fmt.Errorf("after step %d, the cells %v differ from the run without faults but are not marked, which is a bug", r.Now(), slices.Collect(maps.Keys(differing)))
	}
	r.count(c.Divergence)
	return c, nil
}

func (r *Run) compare() (c Comparison) {
	truth := slices.Collect(r.twin.Entities())
	copies, matched := make([]int32, len(truth)), make([]bool, len(truth))
	for e := range r.Entities() {
		t := truth[e.ID]
		copies[e.ID]++
		if !matched[e.ID] && e.At == t.At && e.Attributes == t.Attributes && e.State == t.State && slices.Equal(e.Inbox, t.Inbox) {
			matched[e.ID] = true
		} else {
			c.Strays = append(c.Strays, e)
		}
	}
	for id, t := range truth {
		if !matched[id] {
			c.Missing = append(c.Missing, t)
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

func (r *Run) count(d Divergence) {
	t := &r.Tally
	t.Sum = Divergence{t.Sum.Marked + d.Marked, t.Sum.Differing + d.Differing, t.Sum.Wrong + d.Wrong, t.Sum.Lost + d.Lost, t.Sum.Doubled + d.Doubled}
	t.Peak = Divergence{max(t.Peak.Marked, d.Marked), max(t.Peak.Differing, d.Differing), max(t.Peak.Wrong, d.Wrong), max(t.Peak.Lost, d.Lost), max(t.Peak.Doubled, d.Doubled)}
	if d.Marked > 0 {
		t.Steps, t.Last = t.Steps+1, r.Now()
	}
	for shard := range r.setup.Shards.X * r.setup.Shards.Y {
		t.Held = max(t.Held, r.Held(shard))
	}
}
