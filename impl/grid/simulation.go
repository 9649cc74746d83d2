package grid

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Options say how to run. The zero value is ready to use.
type Options struct {
	// Workers is how many shards compute at once. The default is GOMAXPROCS. It changes no result.
	Workers int
	// Drops, if set, decides which messages are lost, in place of the set-up's faults.
	Drops func(scenario.Transmission) bool
}

// Effort counts the calls of the logic that corrections have made, and those that they were spared.
type Effort struct{ Rerun, Reused int64 }

// Simulation is a field of shards. It is not safe for concurrent use.
type Simulation[A, S, M comparable] struct {
	setup      *scenario.Grid
	field      image.Rectangle
	logic      Logic[A, S, M]
	drops      func(scenario.Transmission) bool
	seed       uint64
	now        int
	shards     []*shard[A, S, M]
	evaluators []*evaluator[A, S, M]
	// broken is a panic of the logic.
	broken error
}

// New returns a simulation of these entities, whose IDs must differ. Of the set-up it takes
// Shards, Cells, Radius, History and the faults. Radius and History may be 0 for a file's default.
func New[A, S, M comparable](setup *scenario.Grid, seed uint64, entities []Entity[A, S, M], logic Logic[A, S, M], opts Options) (*Simulation[A, S, M], error) {
	sim, err := newSimulation(setup, seed, logic, opts)
	if err != nil {
		return nil, err
	}
	for _, s := range sim.shards {
		s.add()
	}
	entities = slices.SortedFunc(slices.Values(entities), func(a, b Entity[A, S, M]) int { return cmp.Compare(a.ID, b.ID) })
	for i, e := range entities {
		if !e.At.In(sim.field) || (i > 0 && e.ID == entities[i-1].ID) {
			return nil, fmt.Errorf("entity %d at %v is outside the field %v, or its ID is taken", e.ID, e.At, sim.field)
		}
		owner := sim.ownerOf(e.At.Div(sim.setup.Radius))
		owner.present().entities = append(owner.present().entities, e)
		for _, s := range owner.neighbours {
			if e.At.In(s.view) {
				s.present().entities = append(s.present().entities, e)
			}
		}
	}
	return sim, nil
}

func newSimulation[A, S, M comparable](setup *scenario.Grid, seed uint64, logic Logic[A, S, M], opts Options) (*Simulation[A, S, M], error) {
	setup = new(*setup)
	setup.Radius, setup.History, setup.Until, setup.Runs = cmp.Or(setup.Radius, scenario.DefaultRadius), cmp.Or(setup.History, scenario.DefaultHistory), 1, 1
	if err := setup.Validate(); err != nil {
		return nil, err
	} else if setup.Detached {
		return nil, errors.New("only correction in lockstep is implemented; check shows why")
	}
	sim := &Simulation[A, S, M]{setup: setup, field: setup.Area(setup.AllCells()), logic: logic, drops: opts.Drops, seed: seed}
	if sim.drops == nil {
		sim.drops = func(t scenario.Transmission) bool { return setup.Drops(seed, t) }
	}
	for number := range setup.Shards.X * setup.Shards.Y {
		cells := setup.CellsOf(number)
		sim.shards = append(sim.shards, &shard[A, S, M]{sim: sim, number: number, cells: cells, area: setup.Area(cells), view: setup.Area(cells).Inset(-setup.Reach())})
	}
	for _, s := range sim.shards {
		for _, n := range setup.Neighbours(s.number) {
			s.neighbours = append(s.neighbours, sim.shards[n])
		}
	}
	for range min(cmp.Or(max(opts.Workers, 0), runtime.GOMAXPROCS(0)), len(sim.shards)) {
		sim.evaluators = append(sim.evaluators, newEvaluator[A, S, M](sim.field, setup.Reach()))
	}
	return sim, nil
}

func (sim *Simulation[A, S, M]) ownerOf(cell image.Point) *shard[A, S, M] {
	return sim.shards[cell.Y/sim.setup.Cells.Y*sim.setup.Shards.X+cell.X/sim.setup.Cells.X]
}

// Step corrects what it can, from the oldest generation on, and then has every shard advance.
// A step in which no message is lost leaves every shard consistent. The error is a
// [*HistoryFull], after which nothing has changed, or a panic of the logic.
func (sim *Simulation[A, S, M]) Step() error {
	if err := cmp.Or(sim.broken, sim.requireRoom()); err != nil {
		return err
	}
	oldest := sim.now
	for _, s := range sim.shards {
		oldest = min(oldest, s.oldest)
		s.add()
	}
	for number := oldest; number <= sim.now && sim.broken == nil; number++ {
		if sim.evaluate(number); sim.broken == nil {
			sim.exchange(number)
			sim.apply(number)
		}
	}
	sim.now++
	for _, s := range sim.shards {
		s.forget()
	}
	return sim.broken
}

func (sim *Simulation[A, S, M]) evaluate(number int) {
	sim.inParallel(number, func(g *generation[A, S, M]) bool { return !g.evaluated }, func(e *evaluator[A, S, M], s *shard[A, S, M], g *generation[A, S, M]) {
		e.evaluate(s, g, number)
		s.cutBorders(g)
		g.evaluated, g.applied = true, false
	})
}

func (sim *Simulation[A, S, M]) apply(number int) {
	sim.inParallel(number, func(g *generation[A, S, M]) bool { return !g.applied }, func(_ *evaluator[A, S, M], s *shard[A, S, M], g *generation[A, S, M]) {
		s.apply(g, s.at(number+1))
	})
}

// exchange sends each border that is not acknowledged. Only a final one is.
func (sim *Simulation[A, S, M]) exchange(number int) {
	for _, from := range sim.shards {
		for n, to := range from.neighbours {
			g := from.at(number)
			if g == nil || g.links[n].acknowledged || sim.drops(scenario.Transmission{Step: sim.now, Generation: number, From: from.number, To: to.number}) {
				continue
			}
			sent := g.links[n].sent
			if there := to.at(number); there != nil {
				if l := &there.links[slices.Index(to.neighbours, from)]; l.received != sent && !l.received.isFinal() {
					l.received, there.applied = sent, false
				}
			}
			g.links[n].acknowledged = sent.isFinal() && !sim.drops(scenario.Transmission{Step: sim.now, Generation: number, From: to.number, To: from.number, Ack: true})
		}
	}
}

// inParallel works on a generation of the shards that need it.
func (sim *Simulation[A, S, M]) inParallel(number int, needs func(*generation[A, S, M]) bool, work func(*evaluator[A, S, M], *shard[A, S, M], *generation[A, S, M])) {
	var shards []*shard[A, S, M]
	entities := 0
	for _, s := range sim.shards {
		if g := s.at(number); g != nil && needs(g) {
			shards, entities = append(shards, s), entities+len(g.entities)
		}
	}
	var next atomic.Int64
	var helpers sync.WaitGroup
	errs := make([]error, len(shards))
	help := func(e *evaluator[A, S, M]) {
		for i := int(next.Add(1)) - 1; i < len(shards); i = int(next.Add(1)) - 1 {
			errs[i] = spec.Protect(func() { work(e, shards[i], shards[i].at(number)) })
		}
	}
	const leastForAHelper = 1000
	for _, e := range sim.evaluators[1:min(1+entities/leastForAHelper, len(sim.evaluators))] {
		helpers.Go(func() { help(e) })
	}
	help(sim.evaluators[0])
	helpers.Wait()
	sim.broken = cmp.Or(sim.broken, cmp.Or(errs...))
}

// HistoryFull reports a fault that has outlasted the set-up's History.
type HistoryFull struct {
	Step, Limit int
	// Shard has waited since Generation for a final border of Neighbour, or for its acknowledgement.
	Shard, Neighbour, Generation int
}

func (h *HistoryFull) Error() string {
	return fmt.Sprintf("at step %d the history is full: shard %d has not got through to shard %d since step %d, and a shard holds at most %d generations; raise history, or end the fault sooner",
		h.Step, h.Shard, h.Neighbour, h.Generation, h.Limit)
}

func (sim *Simulation[A, S, M]) requireRoom() error {
	longest := slices.MinFunc(sim.shards, func(a, b *shard[A, S, M]) int { return a.oldest - b.oldest })
	if len(longest.history) <= sim.setup.History {
		return nil
	}
	// The oldest generation of all has only final borders to send, so one of them has not got through.
	full := &HistoryFull{Step: sim.now, Limit: sim.setup.History, Generation: longest.oldest}
	for _, s := range slices.Backward(sim.shards) {
		for n, neighbour := range slices.Backward(s.neighbours) {
			if g := s.at(longest.oldest); g != nil && !g.links[n].acknowledged {
				full.Shard, full.Neighbour = s.number, neighbour.number
			}
		}
	}
	return full
}

// Now returns the number of steps taken.
func (sim *Simulation[A, S, M]) Now() int { return sim.now }

// Entities yields those that each shard owns at present, by shard and then by ID. While
// shards are inconsistent, one may be missing, or there twice. They are read-only.
func (sim *Simulation[A, S, M]) Entities() iter.Seq[*Entity[A, S, M]] {
	return func(yield func(*Entity[A, S, M]) bool) {
		for _, s := range sim.shards {
			for i, entities := 0, s.present().entities; i < len(entities); i++ {
				if entities[i].At.In(s.area) && !yield(&entities[i]) {
					return
				}
			}
		}
	}
}

// Marks yields the cells that may differ from a run without faults, each with the number
// of steps for which it has been marked. Every other cell is certain to be right.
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

// Held returns how many past generations a shard holds.
func (sim *Simulation[A, S, M]) Held(shard int) int { return len(sim.shards[shard].history) - 1 }

// Effort returns what corrections have cost so far.
func (sim *Simulation[A, S, M]) Effort() (sum Effort) {
	for _, s := range sim.shards {
		sum = Effort{sum.Rerun + s.effort.Rerun, sum.Reused + s.effort.Reused}
	}
	return sum
}
