package dsaam

import (
	"fmt"
	"math"
	"slices"

	impl "github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
)

// workload is what one node computes under takt run, with payloads of type P. Its fields are its
// state, and are part of the stored format of checkpoints.
type workload[P any] interface {
	consume(m *impl.Message[P])
	// produce returns the payload for a message or event with this timestamp.
	produce(at spec.Ticks) P
	// result describes the state, and differs whenever that does.
	result() string
}

// workloadMaker returns the workload of a node, given the run's seed and the LongestStep of
// its scale.
type workloadMaker[W any] func(node int, seed uint64, longest spec.Ticks) W

// scramble is a bijection in which every bit affects every other.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

// mixer folds its inputs into a hash, in order, and sends that on. Any message that is lost or out
// of order changes the result.
type mixer struct{ Hash uint64 }

func newMixer(node int, seed uint64, _ spec.Ticks) *mixer {
	return &mixer{Hash: scramble(seed + scramble(uint64(node)+1))}
}

func (w *mixer) consume(m *impl.Message[uint64]) {
	envelope := uint64(m.Time)<<16 + uint64(m.Flow)
	w.Hash = scramble(w.Hash+m.Payload) + scramble(envelope)
}

func (w *mixer) produce(at spec.Ticks) uint64 {
	w.Hash = scramble(w.Hash + uint64(at))
	return w.Hash
}

func (w *mixer) result() string { return fmt.Sprintf("#%016x", w.Hash) }

// sighting is where a body was at some time.
type sighting struct {
	Node   int
	Time   spec.Ticks
	Mass   float64
	X, Y   float64
	VX, VY float64
}

// body moves under the gravity of those that it hears from. The first node is a sun, and the others
// start on circular orbits around it. Each integrates at its own rate, and extrapolates the others
// from their last messages.
type body struct {
	Self   sighting
	Others []sighting
	// Pace is the orbital time of one tick. The innermost orbit takes 2π.
	Pace float64
}

func newBody(node int, _ uint64, longest spec.Ticks) *body {
	pace := 0.01 / float64(longest)
	if node == 0 {
		return &body{Self: sighting{Mass: 1}, Pace: pace}
	}
	// Planets start on alternate sides of the sun.
	side := 1.0
	if node%2 == 1 {
		side = -1
	}
	radius := float64(node)
	planet := sighting{Node: node, Mass: 1e-3 / radius, X: side * radius, VY: side / math.Sqrt(radius)}
	return &body{Self: planet, Pace: pace}
}

func (b *body) consume(m *impl.Message[sighting]) {
	known := slices.IndexFunc(b.Others, func(s sighting) bool { return s.Node == m.Payload.Node })
	if known < 0 {
		b.Others = append(b.Others, m.Payload)
		return
	}
	b.Others[known] = m.Payload
}

// produce takes one leapfrog step: half a drift, a kick, and half a drift.
func (b *body) produce(at spec.Ticks) sighting {
	// softening keeps the force finite when two bodies meet.
	const softening = 1e-4
	self := &b.Self
	dt := times(float64(at-self.Time), b.Pace)

	self.drift(dt / 2)
	for _, other := range b.Others {
		age := times(float64(self.Time-other.Time), b.Pace) + dt/2
		other.drift(age)
		dx, dy := other.X-self.X, other.Y-self.Y
		squared := times(dx, dx) + times(dy, dy) + softening
		kick := times(other.Mass, dt) / times(squared, math.Sqrt(squared))
		self.VX += times(dx, kick)
		self.VY += times(dy, kick)
	}
	self.drift(dt / 2)
	self.Time = at
	return *self
}

// drift moves in a straight line for a while.
func (s *sighting) drift(dt float64) {
	s.X += times(s.VX, dt)
	s.Y += times(s.VY, dt)
}

func (b *body) result() string { return fmt.Sprintf("(%v, %v)", b.Self.X, b.Self.Y) }

// times rounds its product. That keeps a compiler from fusing it with an addition, which would give
// other bits on other processors.
func times(a, b float64) float64 { return float64(a * b) }
