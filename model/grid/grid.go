// Package grid is the available grid as a transition system: shards that advance in
// lockstep whatever is lost, mark where they may be wrong, and correct their history.
//
// A step has one round for each generation that some shard still holds. In a round, borders
// are sent and then applied. Links and shards take their turns in a fixed order, since the
// order changes nothing; what is chosen is which messages are lost.
//
// This file has the protocol, swarm.go the entities, and properties.go the claims.
package grid

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec/scenario"
)

// State is the grid within a step.
type State struct {
	shards []shardState
	// step counts those that are complete. round is the generation that is being worked on.
	step, round int
	// turn goes through the links, and then through the shards. It is 0 between steps.
	turn int

	// losses counts those at random, if they are bounded. calm is how many whole steps have
	// passed without any fault, up to 3, and faulty says that this one has had one.
	losses, calm int
	faulty       bool
	// troubled says that any step has.
	troubled bool
	// markedBefore is how many cells were marked when the last step began.
	markedBefore int
}

// shardState holds the generations from oldest to the present.
type shardState struct {
	oldest  int
	history []generationState
}

// generationState has the entities after the last instructions. Those before the next are a function of them.
type generationState struct {
	entities []Entity
	marks    []Mark
	// links follow the shard's neighbours.
	links []linkState
}

// Mark is a cell that may be wrong, and has been for Age steps.
type Mark struct {
	Cell image.Point
	Age  int
}

// linkState has what a generation knows of one neighbour.
type linkState struct {
	// border is the neighbour's, unless it is still missing.
	received bool
	border   borderData
	// acknowledged says that the neighbour has this shard's final border.
	acknowledged bool
}

// borderData has the records and marks near a neighbour. One without marks is final.
type borderData struct {
	records []entityRecord
	marks   []Mark
}

// fate is what becomes of a border that is sent.
type fate int

// The outcomes.
const (
	delivered fate = iota
	lost
	// unanswered is delivered, but its acknowledgement is lost.
	unanswered
)

// route is one direction between two neighbours, with the index that each has for the other.
type route struct{ from, to, out, in int }

// rules are those of one set-up and seed.
type rules struct {
	world
	neighbours [][]int
	routes     []route
}

// newRules returns the rules of a well-formed set-up. The seed places the entities, and feeds their logic.
func newRules(setup *scenario.Grid, seed uint64) *rules {
	r := &rules{world: world{setup, seed}}
	for shard := range setup.Shards.X * setup.Shards.Y {
		r.neighbours = append(r.neighbours, setup.Neighbours(shard))
	}
	for from, neighbours := range r.neighbours {
		for out, to := range neighbours {
			r.routes = append(r.routes, route{from, to, out, slices.Index(r.neighbours[to], from)})
		}
	}
	return r
}

func (r *rules) areaOf(shard int) image.Rectangle { return r.Area(r.CellsOf(shard)) }

func (r *rules) initial() State {
	s := State{calm: mostCalm}
	for shard, neighbours := range r.neighbours {
		seen := slices.DeleteFunc(r.populate(), func(e Entity) bool { return !e.At.In(r.areaOf(shard).Inset(-r.Reach())) })
		s.shards = append(s.shards, shardState{history: []generationState{{entities: seen, links: make([]linkState, len(neighbours))}}})
	}
	return s
}

// at returns a shard's generation, or nil if it does not hold it.
func (s *State) at(shard, generation int) *generationState {
	if sh := &s.shards[shard]; generation >= sh.oldest && generation-sh.oldest < len(sh.history) {
		return &sh.history[generation-sh.oldest]
	}
	return nil
}

// communicates and computes say what a round does. In lockstep it does both. The notes'
// corrections communicate in a step of their own, and compute in the next on what they have.
func (r *rules) communicates(s *State) bool { return !r.Detached || s.round == s.step || s.step%2 == 1 }

func (r *rules) computes(s *State) bool { return !r.Detached || s.round == s.step || s.step%2 == 0 }

// hasTurn reports whether the link or shard whose turn it is has anything to do.
func (r *rules) hasTurn(s *State) bool {
	if link := s.turn - 1; link < len(r.routes) {
		g := s.at(r.routes[link].from, s.round)
		return r.communicates(s) && g != nil && !g.links[r.routes[link].out].acknowledged
	}
	return r.computes(s) && s.at(s.turn-1-len(r.routes), s.round) != nil
}

// pass moves on to the next turn that has anything to do, or ends the step.
func (r *rules) pass(s *State) {
	for {
		if s.turn++; s.turn > len(r.routes)+len(s.shards) {
			if s.turn, s.round = 1, s.round+1; s.round > s.step {
				r.endStep(s)
				return
			}
		}
		if r.hasTurn(s) {
			return
		}
	}
}

func (r *rules) mayBegin(s *State) bool { return s.turn == 0 && s.step < r.Until }

func (r *rules) begin(s *State) {
	s.markedBefore = s.marked()
	s.round = slices.MinFunc(s.shards, func(a, b shardState) int { return a.oldest - b.oldest }).oldest
	r.pass(s)
}

func (r *rules) border(s *State, l route) (b borderData) {
	g := s.at(l.from, s.round)
	for _, record := range r.evaluate(g.entities, r.areaOf(l.from), s.round) {
		if record.from.In(r.areaOf(l.to).Inset(-2 * r.Reach())) {
			b.records = append(b.records, record)
		}
	}
	for _, m := range g.marks {
		if m.Cell.In(r.CellsOf(l.to).Inset(-1)) {
			b.marks = append(b.marks, m)
		}
	}
	return b
}

// send has the border of the link whose turn it is meet its outcome.
func (r *rules) send(s *State, outcome fate) {
	l := r.routes[s.turn-1]
	b := r.border(s, l)
	if there := s.at(l.to, s.round); there != nil && outcome != lost {
		there.links[l.in].received, there.links[l.in].border = true, b
	}
	s.at(l.from, s.round).links[l.out].acknowledged = outcome == delivered && len(b.marks) == 0
	s.faulty = s.faulty || outcome != delivered
	r.pass(s)
}

// mayCompute never asks what has been received. Only a full history can stop a shard.
func (r *rules) mayCompute(s *State, shard int) bool {
	return s.turn == 1+len(r.routes)+shard && (s.round < s.step || len(s.shards[shard].history) <= r.History)
}

// compute makes a shard's next generation, anew or for the first time.
func (r *rules) compute(s *State, shard int) {
	if sh := &s.shards[shard]; s.round == s.step {
		sh.history = append(sh.history, generationState{links: make([]linkState, len(r.neighbours[shard]))})
	}
	g, next := s.at(shard, s.round), s.at(shard, s.round+1)
	records, sources := r.evaluate(g.entities, r.areaOf(shard), s.round), slices.Clone(g.marks)
	for n, link := range g.links {
		if link.received {
			records, sources = append(records, link.border.records...), append(sources, link.border.marks...)
			continue
		}
		for _, cell := range cellsOf(r.CellsOf(r.neighbours[shard][n])) {
			sources = append(sources, Mark{Cell: cell})
		}
	}
	next.entities, next.marks = r.apply(records, r.areaOf(shard)), nil
	for _, cell := range cellsOf(r.CellsOf(shard)) {
		if !slices.ContainsFunc(sources, func(m Mark) bool { return distance(cell, m.Cell) <= 1 }) {
			continue
		}
		mark := Mark{cell, 1}
		if i := slices.IndexFunc(g.marks, func(m Mark) bool { return m.Cell == cell }); i >= 0 {
			mark.Age += g.marks[i].Age
		}
		next.marks = append(next.marks, mark)
	}
	r.pass(s)
}

const mostCalm = 3

// endStep drops each generation that is acknowledged, and whose successor is consistent.
func (r *rules) endStep(s *State) {
	for i := range s.shards {
		sh := &s.shards[i]
		for len(sh.history) > 1 && len(sh.history[1].marks) == 0 && !slices.ContainsFunc(sh.history[0].links, func(l linkState) bool { return !l.acknowledged }) {
			sh.oldest, sh.history = sh.oldest+1, slices.Delete(sh.history, 0, 1)
		}
	}
	if s.calm = min(s.calm+1, mostCalm); s.faulty {
		s.calm, s.troubled = 0, true
	}
	s.step, s.round, s.turn, s.faulty = s.step+1, 0, 0, false
}

// owned returns the entities that a shard owns at present.
func (r *rules) owned(s *State, shard int) []Entity {
	return within(s.at(shard, s.step).entities, r.areaOf(shard))
}

func within(entities []Entity, area image.Rectangle) []Entity {
	return slices.DeleteFunc(slices.Clone(entities), func(e Entity) bool { return !e.At.In(area) })
}

func (s *State) marked() (cells int) {
	for shard := range s.shards {
		cells += len(s.at(shard, s.step).marks)
	}
	return cells
}

func cellsOf(r image.Rectangle) (cells []image.Point) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			cells = append(cells, image.Pt(x, y))
		}
	}
	return cells
}
