package grid

import (
	"cmp"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/spec/splitmix"
)

// Entity has attributes A that its neighbours see, a private state S, and messages of type M.
//
// All three are copied by assignment, and older generations keep their copies, so whatever they
// point to must not change. Pointers also make corrections dearer: if an entity's input has one
// that is not nil, a correction always runs its logic again.
type Entity[A, S, M comparable] struct {
	ID         int
	At         image.Point
	Attributes A
	State      S
	// Inbox has what was sent to the entity in the last step, ordered by the sender's ID. The
	// messages of one sender are in the order in which it sent them.
	Inbox []Message[M]
}

// Message is a payload in an inbox, with the ID of the entity that sent it.
type Message[M comparable] struct {
	From    int
	Payload M
}

// Neighbour is what an entity sees of another.
type Neighbour[A comparable] struct {
	ID         int
	At         image.Point
	Attributes A
}

// Logic is one step of one entity. It must depend on nothing but the turn, and change nothing
// else, because it is called from several goroutines, and again in corrections. While a shard is
// inconsistent, a neighbour may be missing, or be there twice.
type Logic[A, S, M comparable] func(*Turn[A, S, M])

// Turn is what a [Logic] sees and acts on. The logic may change Attributes and State. The turn
// and its slices are valid only during that one call.
type Turn[A, S, M comparable] struct {
	Entity[A, S, M]
	// Step is the number of steps that came before this one.
	Step int
	// Neighbours are the entities within Reach in a straight line, ordered by ID.
	Neighbours []Neighbour[A]
	// Reach is a third of the influence radius.
	Reach int
	// Field has every point of the simulation. An entity stops at its edge.
	Field image.Rectangle

	// move is the sum of what was passed to Move.
	move image.Point
	// sent collects the messages of all turns of one generation. Each record has a part of it.
	sent []outgoing[M]
	// stream is seeded anew for each turn, and rand draws from it.
	stream splitmix.Stream
	rand   *rand.Rand
}

// Rand returns a stream of random numbers that depends only on the seed, the entity and the step.
func (t *Turn[A, S, M]) Rand() *rand.Rand { return t.rand }

// Move adds to the entity's move. When the logic returns, the sum is cut to Reach along each axis.
func (t *Turn[A, S, M]) Move(by image.Point) { t.move = t.move.Add(by) }

// Send puts a message in the next inbox of the neighbour with this ID. If no neighbour has the ID,
// it sends nothing and reports false.
func (t *Turn[A, S, M]) Send(to int, payload M) bool {
	_, isNeighbour := slices.BinarySearchFunc(t.Neighbours, to, func(n Neighbour[A], id int) int {
		return cmp.Compare(n.ID, id)
	})
	if isNeighbour {
		t.sent = append(t.sent, outgoing[M]{to: to, payload: payload})
	}
	return isNeighbour
}

// record is an entity after its logic has run, with instructions that are not yet applied.
// Checkpoints store it by the names of its fields.
type record[A, S, M comparable] struct {
	id int
	// from is where the entity stood, and to is where its move ends.
	from, to   image.Point
	attributes A
	state      S
	sent       []outgoing[M]
	// input is a hash of all that the logic saw, or unknownInput. It means nothing to another
	// process, so checkpoints leave it out.
	input uint64 `snapshot:"-"`
}

// outgoing is a message that is not yet delivered. Checkpoints store it by the names of its fields.
type outgoing[M comparable] struct {
	to      int
	payload M
}
