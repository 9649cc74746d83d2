package grid

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// rules are the protocol for one set-up and seed.
type rules struct {
	world
	// neighbours has the neighbours of each shard.
	neighbours [][]int
	// routes is ordered by sender, and then by receiver.
	routes []route
}

// route is one direction between two neighbouring shards.
type route struct {
	from, to int
	// senderLink is the index of the route among the links of from.
	senderLink int
	// receiverLink is its index among the links of to.
	receiverLink int
}

// outcome is what becomes of a border that is sent.
type outcome int

const (
	delivered outcome = iota
	borderLost
	// ackLost says that the border arrives, but its acknowledgement does not.
	ackLost
)

// newRules returns the rules of a well-formed set-up. The seed places the entities, and steers them.
func newRules(setup *setups.Grid, seed uint64) *rules {
	r := &rules{world: world{setup, seed}}
	for shard := range setup.Shards.X * setup.Shards.Y {
		r.neighbours = append(r.neighbours, setup.Neighbours(shard))
	}
	for from, neighbours := range r.neighbours {
		for link, to := range neighbours {
			back := slices.Index(r.neighbours[to], from)
			r.routes = append(r.routes, route{from: from, to: to, senderLink: link, receiverLink: back})
		}
	}
	return r
}

func (r *rules) areaOf(shard int) image.Rectangle { return r.Area(r.CellsOf(shard)) }

// owned returns the entities that a shard owns after the last complete step.
func (r *rules) owned(s *State, shard int) []Entity {
	return within(s.present(shard).entities, r.areaOf(shard))
}

func (r *rules) initial() State {
	s := State{calmSteps: mostCalmSteps}
	for shard, neighbours := range r.neighbours {
		view := r.areaOf(shard).Inset(-r.Reach())
		first := generationState{
			entities: within(r.populate(), view),
			links:    make([]linkState, len(neighbours)),
		}
		s.shards = append(s.shards, shardState{history: []generationState{first}})
	}
	return s
}

func (r *rules) mayBeginStep(s *State) bool { return s.turn == betweenSteps && s.step < r.Until }

// beginStep starts the first round, which is for the oldest generation that any shard holds.
func (r *rules) beginStep(s *State) {
	s.markedBefore = s.markedCells()
	s.round = s.oldestHeld()
	r.passTurn(s)
}

// border returns what a route's sender would tell its receiver in this round. That is the records
// within twice the reach of the receiver's area, which are all that can change what it sees, and
// the marks of the cells that touch it.
func (r *rules) border(s *State, way route) borderData {
	g := s.at(way.from, s.round)
	nearPoints := r.areaOf(way.to).Inset(-2 * r.Reach())
	nearCells := r.CellsOf(way.to).Inset(-1)

	var b borderData
	for _, record := range r.evaluate(g.entities, r.areaOf(way.from), s.round) {
		if record.from.In(nearPoints) {
			b.records = append(b.records, record)
		}
	}
	for _, m := range g.marks {
		if m.Cell.In(nearCells) {
			b.marks = append(b.marks, m)
		}
	}
	return b
}

// send sends a border on the route whose turn it is, with the given outcome.
//
// A border is sent again in every step until it is acknowledged, and only a final one is. One with
// marks may still be corrected, and if it were acknowledged, the receiver would never get the
// correction. A receiver that has dropped the generation ignores the border, but acknowledges it.
func (r *rules) send(s *State, result outcome) {
	way := r.routeInTurn(s)
	b := r.border(s, way)

	receiver := s.at(way.to, s.round)
	if receiver != nil && result != borderLost {
		link := &receiver.links[way.receiverLink]
		link.received = true
		link.border = b
	}
	sender := s.at(way.from, s.round)
	sender.links[way.senderLink].acknowledged = result == delivered && b.isFinal()

	if result != delivered {
		s.stepIsFaulty = true
	}
	r.passTurn(s)
}

// mayCompute never asks what has been received, and that is what makes the grid available. Only a
// full history can stop a shard, and only from advancing.
func (r *rules) mayCompute(s *State, shard int) bool {
	if s.turn != r.turnOfShard(shard) {
		return false
	}
	return s.isCorrecting() || len(s.shards[shard].history) <= r.History
}

// compute makes a shard's generation after that of the round: anew in a correction, and otherwise
// for the first time. It uses the shard's own records, and those of the borders that it has.
func (r *rules) compute(s *State, shard int) {
	if !s.isCorrecting() {
		sh := &s.shards[shard]
		sh.history = append(sh.history, generationState{links: make([]linkState, len(r.neighbours[shard]))})
	}
	g, next := s.at(shard, s.round), s.at(shard, s.round+1)

	records := r.evaluate(g.entities, r.areaOf(shard), s.round)
	for _, link := range g.links {
		if link.received {
			records = append(records, link.border.records...)
		}
	}
	next.entities = r.apply(records, r.areaOf(shard))
	next.marks = r.spreadMarks(g, shard)
	r.passTurn(s)
}

// spreadMarks returns the marks of a shard's generation after g.
//
// They keep this true: a cell without a mark is as it would be in a run without faults. A cell is
// as wide as the influence radius, so it depends only on itself and the cells that touch it, one
// generation earlier. It is marked if the shard has reason to doubt one of those.
func (r *rules) spreadMarks(g *generationState, shard int) []Mark {
	doubtful := r.doubtfulCells(g, shard)
	var marks []Mark
	for _, cell := range cellsOf(r.CellsOf(shard)) {
		touches := func(other image.Point) bool { return distance(cell, other) <= 1 }
		if slices.ContainsFunc(doubtful, touches) {
			marks = append(marks, Mark{Cell: cell, Age: g.ageOf(cell) + 1})
		}
	}
	return marks
}

// doubtfulCells returns the cells of a generation that a shard cannot rely on: those that it or a
// border has marked, and all those of a neighbour whose border is missing.
func (r *rules) doubtfulCells(g *generationState, shard int) []image.Point {
	var cells []image.Point
	for _, m := range g.marks {
		cells = append(cells, m.Cell)
	}
	for n, link := range g.links {
		if !link.received {
			neighbour := r.neighbours[shard][n]
			cells = append(cells, cellsOf(r.CellsOf(neighbour))...)
			continue
		}
		for _, m := range link.border.marks {
			cells = append(cells, m.Cell)
		}
	}
	return cells
}

// endStep follows the last round.
func (s *State) endStep() {
	for i := range s.shards {
		s.shards[i].dropSettled()
	}

	if s.stepIsFaulty {
		s.calmSteps = 0
		s.hadFault = true
	} else {
		s.calmSteps = min(s.calmSteps+1, mostCalmSteps)
	}
	s.stepIsFaulty = false

	s.step++
	s.round = 0
	s.turn = betweenSteps
}

// dropSettled drops the oldest generations for as long as nobody can need them again. The shard
// needs one while the next has marks, and a neighbour may need it until it has acknowledged it.
func (sh *shardState) dropSettled() {
	for len(sh.history) > 1 && len(sh.history[1].marks) == 0 && sh.history[0].isAcknowledged() {
		sh.history = slices.Delete(sh.history, 0, 1)
		sh.oldest++
	}
}
