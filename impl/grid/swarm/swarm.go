package swarm

import (
	"image"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/setups"
)

// Entity is one of the swarm. Its attribute is a colour, and its messages are colours too. Its state
// is a heading from 0 to 7.
type Entity = grid.Entity[uint8, uint8, uint8]

type (
	simulation      = grid.Simulation[uint8, uint8, uint8]
	simulationState = grid.State[uint8, uint8, uint8]
	turn            = grid.Turn[uint8, uint8, uint8]
)

const headings = 8

// directions has the direction of each heading. They go once round the compass.
var directions = [headings]image.Point{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}

// An entity takes a new heading in one of this many steps, and gossips in one of this many.
const (
	turnOdds   = 8
	gossipOdds = 2
)

// wander is the swarm's logic. Package model/grid has the same rules, written independently, and
// the two must agree bit for bit.
func wander(t *turn) {
	// One random number makes all four choices, each from other bits.
	draw := t.Rand().Uint64()
	turns := draw%turnOdds == 0
	newHeading := (draw >> 8) % headings
	gossips := (draw>>16)%gossipOdds == 0
	partnerDraw := draw >> 32

	// Walk on, turn back at a wall, and be pushed away by each neighbour.
	if turns {
		t.State = uint8(newHeading)
	}
	pace := max(t.Reach/2, 1)
	move := directions[t.State%headings].Mul(pace)
	if !t.At.Add(move).In(t.Field) {
		t.State = (t.State + headings/2) % headings
		move = move.Mul(-1)
	}
	t.Move(move)
	for _, n := range t.Neighbours {
		t.Move(t.At.Sub(n.At))
	}

	// Mix the messages into the colour so that their order matters, and pass the colour on.
	for _, m := range t.Inbox {
		t.Attributes = 3*t.Attributes + m.Payload
	}
	if gossips && len(t.Neighbours) > 0 {
		partner := t.Neighbours[partnerDraw%uint64(len(t.Neighbours))]
		t.Send(partner.ID, t.Attributes^partner.Attributes)
	}
}

// populate returns the entities at step 0. Their IDs count from 0.
func populate(setup *setups.Grid, seed uint64) []Entity {
	entities := make([]Entity, setup.Entities)
	for id := range entities {
		entities[id] = Entity{ID: id, At: setup.Start(seed, id), Attributes: uint8(id), State: uint8(id % headings)}
	}
	return entities
}
