package grid

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// New returns the model of a small grid, whose entities have the seed 1. Partitions happen as
// the set-up says. While it has a loss, any message may be lost, whatever the rate.
func New(setup *scenario.Grid) (m spec.Model[State], err error) {
	if err := setup.Validate(); err != nil {
		return m, err
	}
	const mostShards, mostCells, mostEntities, mostSteps = 9, 64, 32, 32
	if cells := setup.AllCells().Size(); setup.Shards.X*setup.Shards.Y > mostShards || cells.X*cells.Y > mostCells || setup.Entities > mostEntities || setup.Until > mostSteps {
		return m, fmt.Errorf("a grid can be checked up to a limit of %d shards, %d cells, %d entities and %d steps, as in examples/grid; a larger one is for run, and for fuzz grid --scenario", mostShards, mostCells, mostEntities, mostSteps)
	}
	r := newRules(setup, 1)
	m = spec.Model[State]{
		Init: r.initial, Vars: r.vars(), Packing: r.packing(), Properties: judge{r, Unsharded(setup, 1, setup.Until)}.properties(),
		Actions: []spec.Action[State]{{Name: "next step", Actor: "clock", Guard: r.mayBegin, Effect: r.begin}},
		Now:     func(s *State) spec.Ticks { return spec.Ticks(s.step) },
		Blocked: func(s *State, actor int) string {
			if shard := s.turn - 1 - len(r.routes); shard < 0 {
				return "it is not its turn"
			} else if actor != 1+shard {
				return "the step needs " + nameOf(shard)
			}
			return fmt.Sprintf("its history is full, at the limit of %d", r.History)
		},
	}
	for shard := range r.neighbours {
		add := func(verb string, chance float64, guard func(*State) bool, effect func(*State)) {
			m.Actions = append(m.Actions, spec.Action[State]{Name: nameOf(shard) + ": " + verb, Actor: nameOf(shard), Guard: guard, Effect: effect, Chance: chance})
		}
		compute := func(s *State) { r.compute(s, shard) }
		add("advance", 0, func(s *State) bool { return r.mayCompute(s, shard) && s.round == s.step }, compute)
		add("correct", 0, func(s *State) bool { return r.mayCompute(s, shard) && s.round < s.step }, compute)
		for i, l := range r.routes {
			if l.from != shard {
				continue
			}
			isCut := func(s *State) bool { return r.Cuts(s.step, l.from, l.to) }
			add("cut off from "+nameOf(l.to), 0, func(s *State) bool { return s.turn == 1+i && isCut(s) }, func(s *State) { r.send(s, lost) })
			for outcome, verb := range []string{delivered: "border to %s", lost: "border to %s is lost", unanswered: "ack from %s is lost"} {
				outcome, chance := fate(outcome), 0.0
				if setup.Loss != nil && outcome != delivered {
					chance = setup.Loss.Rate
				}
				add(fmt.Sprintf(verb, nameOf(l.to)), chance, func(s *State) bool { return s.turn == 1+i && !isCut(s) && r.mayMeet(s, outcome) }, func(s *State) {
					if outcome != delivered && r.Loss.Most > 0 {
						s.losses++
					}
					r.send(s, outcome)
				})
			}
		}
	}
	claim.Ends(&m, "every shard can always advance", func(s *State) bool { return s.step == setup.Until })
	return m, nil
}

// mayMeet reports whether the border whose turn it is can have an outcome, on a link that is not cut.
func (r *rules) mayMeet(s *State, outcome fate) bool {
	if outcome == delivered {
		return true
	}
	// Only a final border has an acknowledgement to lose.
	return r.IsLossy(s.step) && (r.Loss.Most == 0 || s.losses < r.Loss.Most) && (outcome == lost || len(r.border(s, r.routes[s.turn-1]).marks) == 0)
}

func nameOf(shard int) string { return "shard " + strconv.Itoa(shard) }

// vars draw each generation that a shard holds as the ages of its cells: "3:..12".
func (r *rules) vars() []spec.Var[State] {
	vars := []spec.Var[State]{{Name: "step", Value: func(s *State) any { return int64(s.step) }}}
	for shard := range r.neighbours {
		cells := r.CellsOf(shard)
		vars = append(vars, spec.Var[State]{Name: nameOf(shard), Value: func(s *State) any {
			var texts []string
			for i, g := range s.shards[shard].history {
				picture := []byte(strings.Repeat(strings.Repeat(".", cells.Dx())+"/", cells.Dy()))
				for _, m := range g.marks {
					picture[(m.Cell.Y-cells.Min.Y)*(cells.Dx()+1)+m.Cell.X-cells.Min.X] = byte('0' + min(m.Age, 9))
				}
				texts = append(texts, fmt.Sprintf("%d:%s", s.shards[shard].oldest+i, picture[:len(picture)-1]))
			}
			return strings.Join(texts, " ")
		}}, spec.Var[State]{Name: nameOf(shard) + " owns", Value: func(s *State) any {
			var ids []int
			history := s.shards[shard].history
			for _, e := range within(history[len(history)-1].entities, r.areaOf(shard)) {
				ids = append(ids, e.ID)
			}
			return fmt.Sprint(ids)
		}})
	}
	return vars
}

func (r *rules) packing() *spec.Packing[State] {
	message := func(m *Message, c *flat.Cursor) { flat.Number(c, &m.Peer, &m.Colour) }
	mark := func(m *Mark, c *flat.Cursor) { flat.Number(c, &m.Cell.X, &m.Cell.Y, &m.Age) }
	entity := func(e *Entity, c *flat.Cursor) {
		flat.Number(c, &e.ID, &e.At.X, &e.At.Y, &e.Colour, &e.Heading)
		flat.List(c, &e.Inbox, message)
	}
	record := func(e *entityRecord, c *flat.Cursor) {
		flat.Number(c, &e.id, &e.from.X, &e.from.Y, &e.to.X, &e.to.Y, &e.colour, &e.heading)
		flat.List(c, &e.sent, message)
	}
	link := func(l *linkState, c *flat.Cursor) {
		flat.Flags(c, &l.received, &l.acknowledged)
		flat.List(c, &l.border.records, record)
		flat.List(c, &l.border.marks, mark)
	}
	generation := func(g *generationState, c *flat.Cursor) {
		flat.List(c, &g.entities, entity)
		flat.List(c, &g.marks, mark)
		flat.List(c, &g.links, link)
	}
	// An entity is stored by its owner, and may be by the neighbours that see it and that get its record.
	cells, size := r.AllCells().Size(), r.Area(r.AllCells()).Size()
	copies := min(len(r.neighbours), 4)
	perGeneration := 2*len(r.neighbours) + 4*len(r.routes) + 3*cells.X*cells.Y*copies + (r.Entities+1)*(8*copies+10*(copies-1))
	largest := max(size.X, size.Y, 255)
	if r.Loss != nil {
		largest = max(largest, r.Loss.Most)
	}
	return flat.Packing(8+2*len(r.neighbours)+(min(r.Until, r.History)+1)*perGeneration, int64(largest), func(c *flat.Cursor, s *State) {
		flat.Number(c, &s.step, &s.round, &s.turn, &s.losses, &s.calm, &s.markedBefore)
		flat.Flags(c, &s.faulty, &s.troubled)
		for i := range s.shards {
			flat.Number(c, &s.shards[i].oldest)
			flat.List(c, &s.shards[i].history, generation)
		}
	})
}
