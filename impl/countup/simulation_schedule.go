package countup

// This file decides who counts up next in a simulation, and when.
//
// A member that sleeps is due at a known wall time. One that computes is not, because its share of
// the CPUs changes whenever another starts or stops, and moving all their due times at each change
// would be slow. But all who compute get the same share. So the simulation keeps a second clock,
// Work, which runs at that share of the wall clock's speed, and a member that computes is due at a
// fixed value of Work. Each kind has its own queue, and only the first of each is converted to
// compare them.
//
// A run must be the same on every machine. Some compilers fuse a multiplication and an addition
// into one instruction, which rounds differently. The conversions to float64 that look needless
// forbid that.

import (
	"math"

	"github.com/taktsim/takt/impl/internal/queue"
)

// next returns who counts up next, with the wall time and the work at that moment.
func (s *Simulation) next() (member int, wall, work float64) {
	state := &s.state
	sleeper, sleeperKey := s.sleeping.Min()
	if s.numComputing == 0 {
		return sleeper, state.Due[sleeper], state.Work
	}

	// No member can use more than one CPU.
	share := min(state.Tree.Setup.CPUs/float64(s.numComputing), 1)
	finisher, _ := s.computing.Min()
	workLeft := max(state.Due[finisher]-state.Work, 0)
	finishesAt := state.Wall + workLeft/share

	if sleeperKey != queue.Inactive && state.Due[sleeper] < finishesAt {
		wakesAt := state.Due[sleeper]
		workDone := float64(share * (wakesAt - state.Wall))
		return sleeper, wakesAt, state.Work + workDone
	}
	return finisher, finishesAt, state.Due[finisher]
}

// reschedule makes member i due one interval from now, which it spends computing or asleep.
func (s *Simulation) reschedule(i int, computes bool) {
	state := &s.state
	declared := &state.Tree.Setup.Members[i]
	interval := float64(declared.Interval)
	if declared.Interval == 0 {
		interval = float64(declared.Step)
	}
	if declared.Jitter > 0 {
		stretch := float64(declared.Jitter * signedFraction(s.random.Uint64()))
		interval += float64(interval * stretch)
	}

	// A member that goes from sleep to sleep stays in its queue, and only gets a new key.
	if state.Computing[i] {
		s.computing.Set(i, queue.Inactive)
		s.numComputing--
	} else if computes {
		s.sleeping.Set(i, queue.Inactive)
	}

	state.Computing[i] = computes
	if computes {
		state.Due[i] = state.Work + interval
	} else {
		state.Due[i] = state.Wall + interval
	}
	s.enqueue(i)
}

// enqueue puts member i into the queue where the state has it. It must not be in computing.
func (s *Simulation) enqueue(i int) {
	// Floats that are not negative have the same order as their bits.
	key := int64(math.Float64bits(s.state.Due[i]))
	if s.state.Computing[i] {
		s.computing.Set(i, key)
		s.numComputing++
	} else {
		s.sleeping.Set(i, key)
	}
}

// signedFraction turns 64 random bits into a number that is uniform from -1 to just below 1.
func signedFraction(bits uint64) float64 {
	const precision = 53 // A float64 holds this many bits exactly.
	whole := float64(bits >> (64 - precision))
	belowTwo := float64(whole / (1 << (precision - 1)))
	return belowTwo - 1
}
