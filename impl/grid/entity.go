package grid

import (
	"cmp"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/spec/splitmix"
)

// Entity has attributes A that its neighbours see, a private state S, and messages of type M.
// All three are copied by assignment, so what they point to must not change. A correction
// always runs logic again if its input has a pointer.
type Entity[A, S, M comparable] struct {
	ID         int
	At         image.Point
	Attributes A
	State      S
	// Inbox has what was sent to it in the last step, by sender and then as sent.
	Inbox []Message[M]
}

// Message is in an inbox.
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

// Logic is one step of one entity. It must depend on nothing but the turn, and change
// nothing else. It is called from several goroutines, and again in corrections. While a
// shard is inconsistent, a neighbour may be missing or there twice.
type Logic[A, S, M comparable] func(*Turn[A, S, M])

// Turn is valid during one call of a [Logic], which may change Attributes and State.
type Turn[A, S, M comparable] struct {
	Entity[A, S, M]
	Step int
	// Neighbours are those within Reach as the crow flies, by ID.
	Neighbours []Neighbour[A]
	// Reach is a third of the influence radius.
	Reach int
	// Field has every point. An entity stops at its edge.
	Field image.Rectangle

	move   image.Point
	sent   []letter[M]
	stream splitmix.Stream
	rand   *rand.Rand
}

type letter[M comparable] struct {
	to      int
	payload M
}

// Rand returns a stream that depends only on the seed, the entity and the step.
func (t *Turn[A, S, M]) Rand() *rand.Rand { return t.rand }

// Move adds to the entity's move, which is cut to Reach along each axis.
func (t *Turn[A, S, M]) Move(by image.Point) { t.move = t.move.Add(by) }

// Send reports whether the entity is a neighbour, and then puts a message in its next inbox.
func (t *Turn[A, S, M]) Send(to int, payload M) bool {
	_, isNeighbour := slices.BinarySearchFunc(t.Neighbours, to, func(n Neighbour[A], id int) int { return cmp.Compare(n.ID, id) })
	if isNeighbour {
		t.sent = append(t.sent, letter[M]{to, payload})
	}
	return isNeighbour
}

// record is an entity after its logic, with instructions that are not yet applied.
type record[A, S, M comparable] struct {
	id         int
	from, to   image.Point
	attributes A
	state      S
	sent       []letter[M]
	// input is a hash of all that the logic saw, or 0. It holds only within one process.
	input uint64 `snapshot:"-"`
}

func clamp(p image.Point, r image.Rectangle) image.Point {
	return image.Pt(min(max(p.X, r.Min.X), r.Max.X-1), min(max(p.Y, r.Min.Y), r.Max.Y-1))
}

// around returns the points that are at most this far from p along each axis.
func around(p image.Point, distance int) image.Rectangle {
	return image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}.Inset(-distance)
}
