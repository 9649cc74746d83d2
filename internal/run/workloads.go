package run

import (
	"fmt"
	"math"
	"slices"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
)

// scramble is a bijection in which every bit affects every other.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

// mixer folds its inputs into a hash, in order, and sends that on.
type mixer struct{ Hash uint64 }

func newMixer(node int, seed uint64, _ spec.Ticks) *mixer {
	return &mixer{scramble(seed + scramble(uint64(node)+1))}
}

func (w *mixer) consume(m *dsaam.Message[uint64]) {
	w.Hash = scramble(w.Hash+m.Payload) + scramble(uint64(m.Time)<<16+uint64(m.Flow))
}

func (w *mixer) produce(at spec.Ticks) uint64 {
	w.Hash = scramble(w.Hash + uint64(at))
	return w.Hash
}

func (w *mixer) result() string { return fmt.Sprintf("#%016x", w.Hash) }

// sighting is where a body was at some time.
type sighting struct {
	Node               int
	Time               spec.Ticks
	Mass, X, Y, VX, VY float64
}

// body moves under the gravity of those that it hears from. The first node is a
// sun, and the others start on circular orbits around it. Each integrates at its
// own rate, and extrapolates the others from their last messages.
type body struct {
	Self   sighting
	Others []sighting
	// Pace is the orbital time of one tick. The innermost orbit takes 2π.
	Pace float64
}

func newBody(node int, _ uint64, longest spec.Ticks) *body {
	b := &body{Self: sighting{Mass: 1}, Pace: 0.01 / float64(longest)}
	if radius, side := float64(node), float64(1-2*(node%2)); node > 0 {
		b.Self = sighting{Node: node, Mass: 1e-3 / radius, X: side * radius, VY: side / math.Sqrt(radius)}
	}
	return b
}

func (b *body) consume(m *dsaam.Message[sighting]) {
	if i := slices.IndexFunc(b.Others, func(s sighting) bool { return s.Node == m.Payload.Node }); i >= 0 {
		b.Others[i] = m.Payload
	} else {
		b.Others = append(b.Others, m.Payload)
	}
}

// produce takes one leapfrog step: half a drift, a kick, and half a drift.
func (b *body) produce(at spec.Ticks) sighting {
	self := &b.Self
	dt := times(float64(at-self.Time), b.Pace)
	self.X, self.Y = self.X+times(self.VX, dt/2), self.Y+times(self.VY, dt/2)
	for _, other := range b.Others {
		const softening = 1e-4
		age := times(float64(self.Time-other.Time), b.Pace) + dt/2
		dx, dy := other.X+times(other.VX, age)-self.X, other.Y+times(other.VY, age)-self.Y
		squared := times(dx, dx) + times(dy, dy) + softening
		kick := times(other.Mass, dt) / times(squared, math.Sqrt(squared))
		self.VX, self.VY = self.VX+times(dx, kick), self.VY+times(dy, kick)
	}
	self.X, self.Y, self.Time = self.X+times(self.VX, dt/2), self.Y+times(self.VY, dt/2), at
	return *self
}

func (b *body) result() string { return fmt.Sprintf("(%v, %v)", b.Self.X, b.Self.Y) }

// times rounds its product. That keeps a compiler from fusing it with an addition,
// which would give other bits on other processors.
func times(a, b float64) float64 { return float64(a * b) }
