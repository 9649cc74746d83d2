package grid

import (
	"image"
	"slices"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/splitmix"
)

// Entity is one of the swarm. Its neighbours see its Colour, and not its Heading.
type Entity struct {
	ID              int
	At              image.Point
	Colour, Heading int
	Inbox           []Message
}

// Message has its sender in an inbox, and its receiver in a record.
type Message struct{ Peer, Colour int }

func (e Entity) equal(other Entity) bool {
	return e.ID == other.ID && e.At == other.At && e.Colour == other.Colour && e.Heading == other.Heading && slices.Equal(e.Inbox, other.Inbox)
}

// entityRecord is an entity after its logic, with its instructions: where it moves to, and what it has sent.
type entityRecord struct {
	id              int
	from, to        image.Point
	colour, heading int
	sent            []Message
}

// world has what every shard knows.
type world struct {
	*scenario.Grid
	seed uint64
}

func (w world) populate() (entities []Entity) {
	for id := range w.Entities {
		entities = append(entities, Entity{ID: id, At: w.Start(w.seed, id), Colour: id % 256, Heading: id % 8})
	}
	return entities
}

// think is the logic of entities[self]: it wanders, is pushed away by its neighbours, and gossips with one.
func (w world) think(entities []Entity, self, step int) entityRecord {
	e, reach, field := entities[self], w.Reach(), w.Area(w.AllCells())
	random := splitmix.For(w.seed, e.ID, step)
	draw, r := random.Uint64(), entityRecord{id: e.ID, from: e.At, colour: e.Colour, heading: e.Heading}
	if draw%8 == 0 {
		r.heading = int(draw >> 8 % 8)
	}
	compass := [8]int{1, 1, 0, -1, -1, -1, 0, 1}
	move := image.Pt(compass[r.heading], compass[(r.heading+6)%8]).Mul(max(reach/2, 1))
	if !e.At.Add(move).In(field) {
		r.heading, move = (r.heading+4)%8, move.Mul(-1)
	}
	var neighbours []Entity
	for i, other := range entities {
		if away := e.At.Sub(other.At); i != self && away.X*away.X+away.Y*away.Y <= reach*reach {
			neighbours, move = append(neighbours, other), move.Add(away)
		}
	}
	for _, m := range e.Inbox {
		r.colour = (3*r.colour + m.Colour) % 256
	}
	if len(neighbours) > 0 && draw>>16%2 == 0 {
		other := neighbours[draw>>32%uint64(len(neighbours))]
		r.sent = []Message{{other.ID, r.colour ^ other.Colour}}
	}
	along := func(at, by, end int) int { return min(max(at+min(max(by, -reach), reach), 0), end-1) }
	r.to = image.Pt(along(e.At.X, move.X, field.Max.X), along(e.At.Y, move.Y, field.Max.Y))
	return r
}

// evaluate is the first half of a step, for the entities in an area.
func (w world) evaluate(entities []Entity, area image.Rectangle, step int) (records []entityRecord) {
	for i, e := range entities {
		if e.At.In(area) {
			records = append(records, w.think(entities, i, step))
		}
	}
	return records
}

// apply is the second half. It keeps the entities in an area, and without their inboxes those within reach of it.
func (w world) apply(records []entityRecord, area image.Rectangle) (entities []Entity) {
	records = slices.SortedStableFunc(slices.Values(records), func(a, b entityRecord) int { return a.id - b.id })
	for _, r := range records {
		if !r.to.In(area.Inset(-w.Reach())) {
			continue
		}
		e := Entity{ID: r.id, At: r.to, Colour: r.colour, Heading: r.heading}
		for _, sender := range records {
			for _, m := range sender.sent {
				// Only a double can be further from its sender than a look and a move.
				if m.Peer == e.ID && e.At.In(area) && distance(e.At, sender.from) <= 2*w.Reach() {
					e.Inbox = append(e.Inbox, Message{sender.id, m.Colour})
				}
			}
		}
		entities = append(entities, e)
	}
	return entities
}

// distance is the greater of those along the two axes.
func distance(a, b image.Point) int { return max(a.X-b.X, b.X-a.X, a.Y-b.Y, b.Y-a.Y) }

// Unsharded returns every generation of a run on one shard, up to a step.
func Unsharded(setup *scenario.Grid, seed uint64, until int) [][]Entity {
	w, field := world{setup, seed}, setup.Area(setup.AllCells())
	generations := [][]Entity{w.populate()}
	for step := range until {
		generations = append(generations, w.apply(w.evaluate(generations[step], field, step), field))
	}
	return generations
}
