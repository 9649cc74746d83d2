package grid

import (
	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
)

func (r *rules) packing() *spec.Packing[State] {
	return flat.Packing(r.slotCount(), r.largestValue(), walkState)
}

// slotCount estimates how many slots the largest state takes. If a state takes more, the search is
// inconclusive and not wrong.
func (r *rules) slotCount() int {
	const (
		perState        = 8  // its numbers and flags
		perShard        = 2  // its oldest generation, and the length of its history
		perHistoryEntry = 2  // the lengths of its lists
		perLink         = 4  // two flags and two lengths
		perMark         = 3  // a cell and an age
		perEntity       = 8  // with one message
		perRecord       = 10 // with one message
		shardsAtACorner = 4
	)
	shards := len(r.neighbours)
	cells := shards * r.Cells.X * r.Cells.Y

	// An entity is stored by its owner, and may be by the neighbours that see it and get its record.
	copies := min(shards, shardsAtACorner)
	entitySlots := (r.Entities + 1) * (perEntity*copies + perRecord*(copies-1))
	markSlots := perMark * cells * copies
	perGeneration := perHistoryEntry*shards + perLink*len(r.routes) + markSlots + entitySlots

	generations := min(r.Until, r.History) + 1
	return perState + perShard*shards + generations*perGeneration
}

// largestValue bounds what one slot holds: a coordinate, a colour, or a count of losses. The limits
// of New keep the other numbers below a colour.
func (r *rules) largestValue() int64 {
	field := r.Area(r.AllCells()).Size()
	largest := max(field.X, field.Y, colours-1)
	if r.Loss != nil {
		largest = max(largest, r.Loss.Most)
	}
	return int64(largest)
}

func walkState(c *flat.Cursor, s *State) {
	flat.Number(c, &s.step, &s.round, &s.turn, &s.losses, &s.calmSteps, &s.markedBefore)
	flat.Flags(c, &s.stepIsFaulty, &s.hadFault)
	for i := range s.shards {
		flat.Number(c, &s.shards[i].oldest)
		flat.List(c, &s.shards[i].history, walkGeneration)
	}
}

func walkGeneration(g *generationState, c *flat.Cursor) {
	flat.List(c, &g.entities, walkEntity)
	flat.List(c, &g.marks, walkMark)
	flat.List(c, &g.links, walkLink)
}

func walkLink(l *linkState, c *flat.Cursor) {
	flat.Flags(c, &l.received, &l.acknowledged)
	flat.List(c, &l.border.records, walkRecord)
	flat.List(c, &l.border.marks, walkMark)
}

func walkEntity(e *Entity, c *flat.Cursor) {
	flat.Number(c, &e.ID, &e.At.X, &e.At.Y, &e.Colour, &e.Heading)
	flat.List(c, &e.Inbox, walkMessage)
}

func walkRecord(r *entityRecord, c *flat.Cursor) {
	flat.Number(c, &r.id, &r.from.X, &r.from.Y, &r.to.X, &r.to.Y, &r.colour, &r.heading)
	flat.List(c, &r.sent, walkMessage)
}

func walkMessage(m *Message, c *flat.Cursor) { flat.Number(c, &m.Peer, &m.Colour) }

func walkMark(m *Mark, c *flat.Cursor) { flat.Number(c, &m.Cell.X, &m.Cell.Y, &m.Age) }
