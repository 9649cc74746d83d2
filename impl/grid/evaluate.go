package grid

import (
	"cmp"
	"image"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/taktsim/takt/spec/splitmix"
)

const cacheLineSize = 64

// evaluator runs the logic. Each goroutine has its own, and reuses its memory from call to call.
type evaluator[A, S, M comparable] struct {
	turn  Turn[A, S, M]
	index spatialIndex[A]
	// refinesHashes says that A, S or M has a part that [hasher.refine] must look at.
	refinesHashes bool
	// The padding keeps two goroutines from writing to one cache line.
	_ [cacheLineSize]byte
}

func newEvaluator[A, S, M comparable](field image.Rectangle, reach int) *evaluator[A, S, M] {
	userTypes := []reflect.Type{reflect.TypeFor[A](), reflect.TypeFor[S](), reflect.TypeFor[M]()}
	e := &evaluator[A, S, M]{
		turn:          Turn[A, S, M]{Field: field, Reach: reach},
		index:         spatialIndex[A]{reach: reach},
		refinesHashes: slices.ContainsFunc(userTypes, needsRefining),
	}
	e.turn.rand = rand.New(&e.turn.stream)
	return e
}

// evaluate is the first half of a step. It makes a record for each entity that the shard owns in
// the generation g, whose number is step. If g has been evaluated before, this is a correction, and
// the logic runs only for the entities whose input has changed.
func (e *evaluator[A, S, M]) evaluate(s *shard[A, S, M], g *generation[A, S, M], step int) {
	isCorrection := g.records != nil
	// A generation that never had a mark is never evaluated again, so nothing would read its hashes.
	needsHashes := isCorrection || g.marks != nil

	fillIndex(&e.index, g.entities, s.view)
	e.turn.Step = step
	// The records keep the messages, so that memory cannot be reused.
	e.turn.sent = nil

	records := make([]record[A, S, M], 0, len(g.entities))
	for i := range g.entities {
		entity := &g.entities[i]
		if !entity.At.In(s.area) {
			continue
		}
		e.turn.Entity = *entity
		e.turn.Neighbours = e.index.appendNeighbours(e.turn.Neighbours[:0], i, entity.At)

		input := unknownInput
		if needsHashes {
			input = e.hashInput()
		}
		if isCorrection {
			if old := g.recordOf(entity.ID, input); old != nil {
				records = append(records, *old)
				s.effort.Reused++
				continue
			}
			s.effort.Rerun++
		}

		destination, sent := e.runLogic(s.sim, entity, step)
		records = append(records, record[A, S, M]{
			id:         entity.ID,
			from:       entity.At,
			to:         destination,
			attributes: e.turn.Attributes,
			state:      e.turn.State,
			sent:       sent,
			input:      input,
		})
	}
	g.records = records
}

// runLogic calls the logic on the turn, which already shows the entity and its neighbours. It
// returns where the entity moves to, and the messages that it sends.
func (e *evaluator[A, S, M]) runLogic(
	sim *Simulation[A, S, M], entity *Entity[A, S, M], step int,
) (image.Point, []outgoing[M]) {
	t := &e.turn
	t.move = image.Point{}
	t.stream = splitmix.For(sim.seed, entity.ID, step)
	sentBefore := len(t.sent)

	sim.logic(t)

	move := clamp(t.move, around(image.Point{}, e.index.reach))
	destination := clamp(entity.At.Add(move), sim.field)
	return destination, slices.Clip(t.sent[sentBefore:])
}

// recordOf returns the record that the logic has made of an entity with this very input, or nil.
func (g *generation[A, S, M]) recordOf(id int, input uint64) *record[A, S, M] {
	if input == unknownInput {
		return nil
	}
	first, _ := slices.BinarySearchFunc(g.records, id, func(r record[A, S, M], id int) int {
		return cmp.Compare(r.id, id)
	})
	// An entity that is doubled has several records.
	for i := first; i < len(g.records) && g.records[i].id == id; i++ {
		if g.records[i].input == input {
			return &g.records[i]
		}
	}
	return nil
}
