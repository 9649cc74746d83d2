package grid

import (
	"cmp"
	"image"
	"slices"

	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/splitmix"
)

// Entity is one of the swarm, which wanders and gossips.
type Entity struct {
	// The fuzz suite compares how this prints with the implementation's entity, so the fields of
	// the two are in the same order.

	ID int
	At image.Point
	// Colour is from 0 to 255. The entity's neighbours see it.
	Colour int
	// Heading is from 0 to 7, and private.
	Heading int
	// Inbox has what was sent to the entity in the last step, ordered by sender.
	Inbox []Message
}

// Message carries a colour from one entity to another.
type Message struct {
	// Peer is the sender's ID in an inbox, and the receiver's until the message gets there.
	Peer   int
	Colour int
}

func (e Entity) equal(other Entity) bool {
	return e.ID == other.ID && e.At == other.At &&
		e.Colour == other.Colour && e.Heading == other.Heading &&
		slices.Equal(e.Inbox, other.Inbox)
}

// entityRecord is an entity after its logic has run, with instructions that are not yet applied.
type entityRecord struct {
	id int
	// from is where the entity stood, and to is where its move ends.
	from, to image.Point
	colour   int
	heading  int
	sent     []Message
}

const (
	colours  = 256
	headings = 8
)

// directions has the direction of each heading. They go once round the compass.
var directions = [headings]image.Point{
	{X: 1}, {X: 1, Y: 1}, {Y: 1}, {X: -1, Y: 1}, {X: -1}, {X: -1, Y: -1}, {Y: -1}, {X: 1, Y: -1},
}

// world is what every shard knows.
type world struct {
	*setups.Grid
	seed uint64
}

func (w world) field() image.Rectangle { return w.Area(w.AllCells()) }

// populate returns generation 0 of the whole field.
func (w world) populate() []Entity {
	var entities []Entity
	for id := range w.Entities {
		entities = append(entities, Entity{
			ID:      id,
			At:      w.Start(w.seed, id),
			Colour:  id % colours,
			Heading: id % headings,
		})
	}
	return entities
}

// unsharded returns the generations 0 to until of a run on one shard, which can have no fault.
func (w world) unsharded(until int) [][]Entity {
	generations := [][]Entity{w.populate()}
	for step := range until {
		records := w.evaluate(generations[step], w.field(), step)
		generations = append(generations, w.apply(records, w.field()))
	}
	return generations
}

// evaluate is the first half of a step: it runs the logic of each entity in an area.
func (w world) evaluate(entities []Entity, area image.Rectangle, step int) []entityRecord {
	var records []entityRecord
	for i, e := range entities {
		if e.At.In(area) {
			records = append(records, w.think(e, w.neighboursOf(entities, i), step))
		}
	}
	return records
}

// neighboursOf returns the other entities within reach of entities[self], in a straight line.
func (w world) neighboursOf(entities []Entity, self int) []Entity {
	reach := w.Reach()
	at := entities[self].At
	var neighbours []Entity
	for i, other := range entities {
		offset := other.At.Sub(at)
		if i != self && offset.X*offset.X+offset.Y*offset.Y <= reach*reach {
			neighbours = append(neighbours, other)
		}
	}
	return neighbours
}

// think is the logic of one entity. Package impl/grid/swarm has the same rules, written
// independently, and the two must agree bit for bit.
func (w world) think(e Entity, neighbours []Entity, step int) entityRecord {
	// One random number makes all four choices, each from other bits. An entity takes a new heading
	// in one of eight steps, and gossips in one of two.
	random := splitmix.For(w.seed, e.ID, step)
	draw := random.Uint64()
	turns := draw%8 == 0
	newHeading := int((draw >> 8) % headings)
	gossips := (draw>>16)%2 == 0
	partnerDraw := draw >> 32

	r := entityRecord{id: e.ID, from: e.At, colour: e.Colour, heading: e.Heading}

	// Walk on, turn back at a wall, and be pushed away by each neighbour.
	if turns {
		r.heading = newHeading
	}
	field := w.field()
	pace := max(w.Reach()/2, 1)
	move := directions[r.heading].Mul(pace)
	if !e.At.Add(move).In(field) {
		r.heading = (r.heading + headings/2) % headings
		move = move.Mul(-1)
	}
	for _, other := range neighbours {
		move = move.Add(e.At.Sub(other.At))
	}
	r.to = destination(e.At, move, w.Reach(), field)

	// Mix the messages into the colour so that their order matters, and pass the colour on.
	for _, m := range e.Inbox {
		r.colour = (3*r.colour + m.Colour) % colours
	}
	if gossips && len(neighbours) > 0 {
		partner := neighbours[partnerDraw%uint64(len(neighbours))]
		r.sent = []Message{{Peer: partner.ID, Colour: r.colour ^ partner.Colour}}
	}
	return r
}

// destination returns where a move ends. It is cut to the reach along each axis, and stops at a wall.
func destination(from, move image.Point, reach int, field image.Rectangle) image.Point {
	x, y := from.X+clamp(move.X, -reach, reach), from.Y+clamp(move.Y, -reach, reach)
	return image.Pt(clamp(x, 0, field.Max.X-1), clamp(y, 0, field.Max.Y-1))
}

// apply is the second half of a step: it carries out the records' instructions. It returns the
// entities that end up in an area, and, without their inboxes, those that end up within reach of it.
//
// After a fault, two records may have the same ID. They then make two entities, in the records' order.
func (w world) apply(records []entityRecord, area image.Rectangle) []Entity {
	byID := func(a, b entityRecord) int { return cmp.Compare(a.id, b.id) }
	records = slices.SortedStableFunc(slices.Values(records), byID)
	view := area.Inset(-w.Reach())

	var entities []Entity
	for _, r := range records {
		if !r.to.In(view) {
			continue
		}
		e := Entity{ID: r.id, At: r.to, Colour: r.colour, Heading: r.heading}
		if e.At.In(area) {
			e.Inbox = w.inboxOf(e, records)
		}
		entities = append(entities, e)
	}
	return entities
}

// inboxOf collects the messages for an entity that has made its move.
func (w world) inboxOf(e Entity, records []entityRecord) []Message {
	var inbox []Message
	for _, sender := range records {
		for _, m := range sender.sent {
			// The receiver was within reach of the sender, and has moved by at most the reach again.
			// An entity with its ID that is further away is a double, and gets nothing.
			if m.Peer == e.ID && distance(e.At, sender.from) <= 2*w.Reach() {
				inbox = append(inbox, Message{Peer: sender.id, Colour: m.Colour})
			}
		}
	}
	return inbox
}
