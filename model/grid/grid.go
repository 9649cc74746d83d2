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
	Shards []Shard
	// Step counts those that are complete. Round is the generation that is being worked on.
	Step, Round int
	// Turn goes through the links, and then through the shards. It is 0 between steps.
	Turn int

	// Losses counts those at random, if they are bounded. Calm is how many whole steps have
	// passed without any fault, up to 3, and Faulty says that this one has had one.
	Losses, Calm int
	Faulty       bool
	// Troubled says that any step has.
	Troubled bool
	// MarkedBefore is how many cells were marked when the last step began.
	MarkedBefore int
}

// Shard holds the generations from Oldest to the present.
type Shard struct {
	Oldest  int
	History []Generation
}

// Generation has the entities after the last instructions. Those before the next are a function of them.
type Generation struct {
	Entities []Entity
	Marks    []Mark
	// Links follow the shard's neighbours.
	Links []Link
}

// Mark is a cell that may be wrong, and has been for Age steps.
type Mark struct {
	Cell image.Point
	Age  int
}

// Link has what a generation knows of one neighbour.
type Link struct {
	// Border is the neighbour's, unless it is still missing.
	Received bool
	Border   Border
	// Acknowledged says that the neighbour has this shard's final border.
	Acknowledged bool
}

// Border has the records and marks near a neighbour. One without marks is final.
type Border struct {
	Records []Record
	Marks   []Mark
}

// Outcome is what becomes of a border that is sent.
type Outcome int

// The outcomes.
const (
	Delivered Outcome = iota
	Lost
	// Unanswered is delivered, but its acknowledgement is lost.
	Unanswered
)

// route is one direction between two neighbours, with the index that each has for the other.
type route struct{ from, to, out, in int }

// Rules are those of one set-up and seed.
type Rules struct {
	world
	neighbours [][]int
	routes     []route
}

// NewRules returns the rules of a well-formed set-up. The seed places the entities, and feeds their logic.
func NewRules(setup *scenario.Grid, seed uint64) *Rules {
	r := &Rules{world: world{setup, seed}}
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

func (r *Rules) areaOf(shard int) image.Rectangle { return r.Area(r.CellsOf(shard)) }

// Init returns the first state.
func (r *Rules) Init() State {
	s := State{Calm: mostCalm}
	for shard, neighbours := range r.neighbours {
		seen := slices.DeleteFunc(r.populate(), func(e Entity) bool { return !e.At.In(r.areaOf(shard).Inset(-r.Reach())) })
		s.Shards = append(s.Shards, Shard{History: []Generation{{Entities: seen, Links: make([]Link, len(neighbours))}}})
	}
	return s
}

// at returns a shard's generation, or nil if it does not hold it.
func (s *State) at(shard, generation int) *Generation {
	if sh := &s.Shards[shard]; generation >= sh.Oldest && generation-sh.Oldest < len(sh.History) {
		return &sh.History[generation-sh.Oldest]
	}
	return nil
}

// communicates and computes say what a round does. In lockstep it does both. The notes'
// corrections communicate in a step of their own, and compute in the next on what they have.
func (r *Rules) communicates(s *State) bool { return !r.Detached || s.Round == s.Step || s.Step%2 == 1 }

func (r *Rules) computes(s *State) bool { return !r.Detached || s.Round == s.Step || s.Step%2 == 0 }

// hasTurn reports whether the link or shard whose turn it is has anything to do.
func (r *Rules) hasTurn(s *State) bool {
	if link := s.Turn - 1; link < len(r.routes) {
		g := s.at(r.routes[link].from, s.Round)
		return r.communicates(s) && g != nil && !g.Links[r.routes[link].out].Acknowledged
	}
	return r.computes(s) && s.at(s.Turn-1-len(r.routes), s.Round) != nil
}

// pass moves on to the next turn that has anything to do, or ends the step.
func (r *Rules) pass(s *State) {
	for {
		if s.Turn++; s.Turn > len(r.routes)+len(s.Shards) {
			if s.Turn, s.Round = 1, s.Round+1; s.Round > s.Step {
				r.endStep(s)
				return
			}
		}
		if r.hasTurn(s) {
			return
		}
	}
}

func (r *Rules) mayBegin(s *State) bool { return s.Turn == 0 && s.Step < r.Until }

func (r *Rules) begin(s *State) {
	s.MarkedBefore = s.marked()
	s.Round = slices.MinFunc(s.Shards, func(a, b Shard) int { return a.Oldest - b.Oldest }).Oldest
	r.pass(s)
}

func (r *Rules) border(s *State, l route) (b Border) {
	g := s.at(l.from, s.Round)
	for _, record := range r.evaluate(g.Entities, r.areaOf(l.from), s.Round) {
		if record.From.In(r.areaOf(l.to).Inset(-2 * r.Reach())) {
			b.Records = append(b.Records, record)
		}
	}
	for _, m := range g.Marks {
		if m.Cell.In(r.CellsOf(l.to).Inset(-1)) {
			b.Marks = append(b.Marks, m)
		}
	}
	return b
}

// send has the border of the link whose turn it is meet its outcome.
func (r *Rules) send(s *State, outcome Outcome) {
	l := r.routes[s.Turn-1]
	b := r.border(s, l)
	if there := s.at(l.to, s.Round); there != nil && outcome != Lost {
		there.Links[l.in].Received, there.Links[l.in].Border = true, b
	}
	s.at(l.from, s.Round).Links[l.out].Acknowledged = outcome == Delivered && len(b.Marks) == 0
	s.Faulty = s.Faulty || outcome != Delivered
	r.pass(s)
}

// mayCompute never asks what has been received. Only a full history can stop a shard.
func (r *Rules) mayCompute(s *State, shard int) bool {
	return s.Turn == 1+len(r.routes)+shard && (s.Round < s.Step || len(s.Shards[shard].History) <= r.History)
}

// compute makes a shard's next generation, anew or for the first time.
func (r *Rules) compute(s *State, shard int) {
	if sh := &s.Shards[shard]; s.Round == s.Step {
		sh.History = append(sh.History, Generation{Links: make([]Link, len(r.neighbours[shard]))})
	}
	g, next := s.at(shard, s.Round), s.at(shard, s.Round+1)
	records, sources := r.evaluate(g.Entities, r.areaOf(shard), s.Round), slices.Clone(g.Marks)
	for n, link := range g.Links {
		if link.Received {
			records, sources = append(records, link.Border.Records...), append(sources, link.Border.Marks...)
			continue
		}
		for _, cell := range cellsOf(r.CellsOf(r.neighbours[shard][n])) {
			sources = append(sources, Mark{Cell: cell})
		}
	}
	next.Entities, next.Marks = r.apply(records, r.areaOf(shard)), nil
	for _, cell := range cellsOf(r.CellsOf(shard)) {
		if !slices.ContainsFunc(sources, func(m Mark) bool { return distance(cell, m.Cell) <= 1 }) {
			continue
		}
		mark := Mark{cell, 1}
		if i := slices.IndexFunc(g.Marks, func(m Mark) bool { return m.Cell == cell }); i >= 0 {
			mark.Age += g.Marks[i].Age
		}
		next.Marks = append(next.Marks, mark)
	}
	r.pass(s)
}

const mostCalm = 3

// endStep drops each generation that is acknowledged, and whose successor is consistent.
func (r *Rules) endStep(s *State) {
	for i := range s.Shards {
		sh := &s.Shards[i]
		for len(sh.History) > 1 && len(sh.History[1].Marks) == 0 && !slices.ContainsFunc(sh.History[0].Links, func(l Link) bool { return !l.Acknowledged }) {
			sh.Oldest, sh.History = sh.Oldest+1, slices.Delete(sh.History, 0, 1)
		}
	}
	if s.Calm = min(s.Calm+1, mostCalm); s.Faulty {
		s.Calm, s.Troubled = 0, true
	}
	s.Step, s.Round, s.Turn, s.Faulty = s.Step+1, 0, 0, false
}

// Step takes a whole step under the faults of a run with the rules' seed. It reports
// false, and stops short, if a shard's history is full.
func (r *Rules) Step(s *State) bool {
	for r.begin(s); s.Turn != 0; {
		if shard := s.Turn - 1 - len(r.routes); shard < 0 {
			r.send(s, r.seededOutcome(s))
		} else if r.mayCompute(s, shard) {
			r.compute(s, shard)
		} else {
			return false
		}
	}
	return true
}

func (r *Rules) seededOutcome(s *State) Outcome {
	switch l := r.routes[s.Turn-1]; {
	case r.Drops(r.seed, scenario.Transmission{Step: s.Step, Generation: s.Round, From: l.from, To: l.to}):
		return Lost
	case r.Drops(r.seed, scenario.Transmission{Step: s.Step, Generation: s.Round, From: l.to, To: l.from, Ack: true}):
		return Unanswered
	}
	return Delivered
}

// Present returns the entities that a shard owns, and its marks.
func (r *Rules) Present(s *State, shard int) ([]Entity, []Mark) {
	g := s.at(shard, s.Step)
	return within(g.Entities, r.areaOf(shard)), g.Marks
}

func within(entities []Entity, area image.Rectangle) []Entity {
	return slices.DeleteFunc(slices.Clone(entities), func(e Entity) bool { return !e.At.In(area) })
}

func (s *State) marked() (cells int) {
	for shard := range s.Shards {
		cells += len(s.at(shard, s.Step).Marks)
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
