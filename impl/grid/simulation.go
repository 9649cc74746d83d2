package grid

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"iter"
	"runtime"
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// Options say how to run. The zero value is ready to use.
type Options struct {
	// Workers is how many shards compute at once. The default is GOMAXPROCS. It changes no result.
	Workers int
	// Drops, if set, decides which messages are lost, in place of the set-up's faults.
	Drops func(setups.Transmission) bool
}

// Effort is what corrections have cost.
type Effort struct {
	// Rerun counts the calls of the logic that corrections have made.
	Rerun int64
	// Reused counts the calls that they were spared, because an entity's input had not changed.
	Reused int64
}

// Simulation is a field of shards. It is not safe for concurrent use.
type Simulation[A, S, M comparable] struct {
	setup *setups.Grid
	field image.Rectangle
	logic Logic[A, S, M]
	drops func(setups.Transmission) bool
	seed  uint64
	// now is the number of steps taken, and so the number of the present generation.
	now    int
	shards []*shard[A, S, M]
	// evaluators has one for each worker.
	evaluators []*evaluator[A, S, M]
	// broken is the panic of the logic that has ended the simulation, if one has.
	broken error
}

// New returns a simulation of these entities, which must be on the field and have distinct IDs.
// The seed decides the logic's random streams, and which messages the set-up's loss takes.
//
// Of the set-up, New uses Shards, Cells, Radius, History and the faults. If Radius or History is 0,
// it has the same default as in a scenario file.
func New[A, S, M comparable](
	setup *setups.Grid, seed uint64, entities []Entity[A, S, M], logic Logic[A, S, M], opts Options,
) (*Simulation[A, S, M], error) {
	sim, err := newSimulation(setup, seed, logic, opts)
	if err != nil {
		return nil, err
	}
	for _, s := range sim.shards {
		s.addGeneration()
	}

	byID := func(a, b Entity[A, S, M]) int { return cmp.Compare(a.ID, b.ID) }
	sorted := slices.SortedFunc(slices.Values(entities), byID)
	for i, e := range sorted {
		isTaken := i > 0 && e.ID == sorted[i-1].ID
		if isTaken || !e.At.In(sim.field) {
			return nil, fmt.Errorf("entity %d at %v is outside the field %v, or its ID is taken", e.ID, e.At, sim.field)
		}
		sim.place(e)
	}
	return sim, nil
}

// newSimulation returns a simulation whose shards have no generation yet.
func newSimulation[A, S, M comparable](
	given *setups.Grid, seed uint64, logic Logic[A, S, M], opts Options,
) (*Simulation[A, S, M], error) {
	setup := withDefaults(*given)
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if setup.Detached {
		return nil, errors.New("only correction in lockstep is implemented; check shows why")
	}

	sim := &Simulation[A, S, M]{
		setup: setup,
		field: setup.Area(setup.AllCells()),
		logic: logic,
		drops: opts.Drops,
		seed:  seed,
	}
	if sim.drops == nil {
		sim.drops = func(t setups.Transmission) bool { return setup.Drops(seed, t) }
	}
	sim.addShards()

	workers := opts.Workers
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	for range min(workers, len(sim.shards)) {
		sim.evaluators = append(sim.evaluators, newEvaluator[A, S, M](sim.field, setup.Reach()))
	}
	return sim, nil
}

// withDefaults returns a copy of a set-up, in which all that a caller may leave out is filled in.
func withDefaults(setup setups.Grid) *setups.Grid {
	setup.Radius = cmp.Or(setup.Radius, setups.DefaultRadius)
	setup.History = cmp.Or(setup.History, setups.DefaultHistory)
	// A simulation does not read these two, but Validate does.
	setup.Until = 1
	setup.Runs = 1
	return &setup
}

func (sim *Simulation[A, S, M]) addShards() {
	setup := sim.setup
	for number := range setup.Shards.X * setup.Shards.Y {
		cells := setup.CellsOf(number)
		area := setup.Area(cells)
		sim.shards = append(sim.shards, &shard[A, S, M]{
			sim:    sim,
			number: number,
			cells:  cells,
			area:   area,
			view:   area.Inset(-setup.Reach()),
		})
	}
	for _, s := range sim.shards {
		for _, n := range setup.Neighbours(s.number) {
			s.neighbours = append(s.neighbours, sim.shards[n])
		}
	}
}

// place gives an entity to the shard that owns it, and a copy to each neighbour that has it in view.
func (sim *Simulation[A, S, M]) place(e Entity[A, S, M]) {
	cell := e.At.Div(sim.setup.Radius)
	column, row := cell.X/sim.setup.Cells.X, cell.Y/sim.setup.Cells.Y
	owner := sim.shards[row*sim.setup.Shards.X+column]

	owner.present().entities = append(owner.present().entities, e)
	for _, s := range owner.neighbours {
		if e.At.In(s.view) {
			s.present().entities = append(s.present().entities, e)
		}
	}
}

// Now returns the number of steps taken.
func (sim *Simulation[A, S, M]) Now() int { return sim.now }

// Entities yields the entities that each shard owns at present, by shard and then by ID. While
// shards are inconsistent, one may be missing, or be there twice. The caller must not change them.
func (sim *Simulation[A, S, M]) Entities() iter.Seq[*Entity[A, S, M]] {
	return func(yield func(*Entity[A, S, M]) bool) {
		for _, s := range sim.shards {
			entities := s.present().entities
			for i := range entities {
				if entities[i].At.In(s.area) && !yield(&entities[i]) {
					return
				}
			}
		}
	}
}

// Marks yields the cells that may differ from a run without faults, each with the number of steps
// for which it has been marked. Every other cell is certain to be right. The point p of the field
// is in the cell p.Div(radius).
func (sim *Simulation[A, S, M]) Marks() iter.Seq2[image.Point, int] {
	return func(yield func(image.Point, int) bool) {
		for _, s := range sim.shards {
			for i, age := range s.present().marks {
				if age > 0 && !yield(cellAt(s.cells, i), int(age)) {
					return
				}
			}
		}
	}
}

// Held returns how many past generations a shard holds. Shards are numbered row by row, from 0.
func (sim *Simulation[A, S, M]) Held(shard int) int { return len(sim.shards[shard].history) - 1 }

// Effort returns what corrections have cost so far.
func (sim *Simulation[A, S, M]) Effort() Effort {
	var sum Effort
	for _, s := range sim.shards {
		sum.Rerun += s.effort.Rerun
		sum.Reused += s.effort.Reused
	}
	return sum
}
