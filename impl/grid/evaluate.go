package grid

import (
	"cmp"
	"image"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/taktsim/takt/spec/splitmix"
)

// evaluator runs logic. Each goroutine has one, and reuses its memory.
type evaluator[A, S, M comparable] struct {
	turn Turn[A, S, M]
	// sorted has a generation's entities by bucket, and starts the index of each bucket's first.
	// Buckets are squares of the reach, so an entity's neighbours are in three runs of three.
	sorted         []sighting[A]
	starts         []int32
	origin         image.Point
	columns, reach int
	found          []int32
	careful        bool
	_              [64]byte
}

type sighting[A comparable] struct {
	Neighbour[A]
	index int32
}

func newEvaluator[A, S, M comparable](field image.Rectangle, reach int) *evaluator[A, S, M] {
	e := &evaluator[A, S, M]{turn: Turn[A, S, M]{Field: field, Reach: reach}, reach: reach, careful: needsCare(reflect.TypeFor[struct {
		a A
		s S
		m M
	}]())}
	e.turn.rand = rand.New(&e.turn.stream)
	return e
}

func (e *evaluator[A, S, M]) bucket(p image.Point) int {
	p = p.Sub(e.origin).Div(e.reach)
	return p.Y*e.columns + p.X
}

// index is a counting sort.
func (e *evaluator[A, S, M]) index(entities []Entity[A, S, M], view image.Rectangle) {
	e.origin, e.columns = view.Min, view.Dx()/e.reach+1
	buckets := e.columns*(view.Dy()/e.reach+1) + 2
	e.starts, e.sorted = slices.Grow(e.starts[:0], buckets)[:buckets], slices.Grow(e.sorted[:0], len(entities))[:len(entities)]
	clear(e.starts)
	for i := range entities {
		e.starts[e.bucket(entities[i].At)+2]++
	}
	for b := 2; b < buckets; b++ {
		e.starts[b] += e.starts[b-1]
	}
	for i := range entities {
		entity := &entities[i]
		next := &e.starts[e.bucket(entity.At)+1]
		e.sorted[*next] = sighting[A]{Neighbour[A]{entity.ID, entity.At, entity.Attributes}, int32(i)}
		*next++
	}
}

// look fills in the neighbours of the entity with an index, which is in the shard's own area.
func (e *evaluator[A, S, M]) look(self int, at image.Point) {
	e.found, e.turn.Neighbours = e.found[:0], e.turn.Neighbours[:0]
	for row, middle := -1, e.bucket(at); row <= 1; row++ {
		b := middle + row*e.columns
		for k := e.starts[b-1]; k < e.starts[b+2]; k++ {
			if d := e.sorted[k].At.Sub(at); d.X*d.X+d.Y*d.Y <= e.reach*e.reach && int(e.sorted[k].index) != self {
				e.found = append(e.found, k)
			}
		}
	}
	slices.SortFunc(e.found, func(a, b int32) int { return int(e.sorted[a].index - e.sorted[b].index) })
	for _, k := range e.found {
		e.turn.Neighbours = append(e.turn.Neighbours, e.sorted[k].Neighbour)
	}
}

// evaluate makes a generation's records. If it had some, the logic runs only where its input has changed.
func (e *evaluator[A, S, M]) evaluate(s *shard[A, S, M], g *generation[A, S, M], step int) {
	e.index(g.entities, s.view)
	old, records := g.records, make([]record[A, S, M], 0, len(g.entities))
	isCorrection, t := old != nil, &e.turn
	t.Step, t.sent = step, nil
	for i := range g.entities {
		entity := &g.entities[i]
		if !entity.At.In(s.area) {
			continue
		}
		t.Entity = *entity
		e.look(i, entity.At)
		var input uint64
		// A consistent generation is never evaluated again.
		if isCorrection || g.marks != nil {
			input = e.hashInput()
		}
		if isCorrection {
			at, _ := slices.BinarySearchFunc(old, entity.ID, func(r record[A, S, M], id int) int { return cmp.Compare(r.id, id) })
			for at < len(old) && old[at].id == entity.ID && old[at].input != input {
				at++
			}
			if at < len(old) && old[at].input == input && input != 0 {
				records, s.effort.Reused = append(records, old[at]), s.effort.Reused+1
				continue
			}
			s.effort.Rerun++
		}
		first := len(t.sent)
		t.move, t.stream = image.Point{}, splitmix.For(s.sim.seed, entity.ID, step)
		s.sim.logic(t)
		to := clamp(entity.At.Add(clamp(t.move, around(image.Point{}, e.reach))), s.sim.field)
		records = append(records, record[A, S, M]{entity.ID, entity.At, to, t.Attributes, t.State, slices.Clip(t.sent[first:]), input})
	}
	g.records = records
}
