// Package swarm is what a grid scenario runs: entities that wander, avoid each other and
// gossip. A run keeps an unsharded twin without faults, to measure how wrong it really is.
package swarm

import (
	"image"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/spec/scenario"
)

// Entity has a colour for its attribute and its messages, and a heading from 0 to 7 for its state.
type Entity = grid.Entity[uint8, uint8, uint8]

type simulation = grid.Simulation[uint8, uint8, uint8]

var headings = [8]image.Point{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}

func wander(t *grid.Turn[uint8, uint8, uint8]) {
	draw, pace := t.Rand().Uint64(), max(t.Reach/2, 1)
	if draw%8 == 0 {
		t.State = uint8(draw >> 8 % 8)
	}
	if !t.At.Add(headings[t.State%8].Mul(pace)).In(t.Field) {
		t.State = (t.State + 4) % 8
	}
	t.Move(headings[t.State%8].Mul(pace))
	for _, n := range t.Neighbours {
		t.Move(t.At.Sub(n.At))
	}
	for _, m := range t.Inbox {
		t.Attributes = 3*t.Attributes + m.Payload
	}
	if len(t.Neighbours) > 0 && draw>>16%2 == 0 {
		n := t.Neighbours[draw>>32%uint64(len(t.Neighbours))]
		t.Send(n.ID, t.Attributes^n.Attributes)
	}
}

func populate(setup *scenario.Grid, seed uint64) []Entity {
	entities := make([]Entity, setup.Entities)
	for id := range entities {
		entities[id] = Entity{ID: id, At: setup.Start(seed, id), Attributes: uint8(id), State: uint8(id % 8)}
	}
	return entities
}
