package countup

// This file parks the goroutines whose members cannot advance, and wakes them.
//
// Before a goroutine sleeps, it leaves a request with whoever is in its way. A member that is held
// by its core enters the time that it needs in the core's parked queue, and each step of the core
// wakes just those whose time has come. A core that is held by its members sets its waiting flag,
// and the change of its floor that frees it wakes it.
//
// No wake-up is lost, for two reasons. The request is left under the same locks under which the
// obstacle was seen, so the step that removes the obstacle is sure to find it. And a wake-up that
// comes before the goroutine has gone to sleep is kept for it. Without either, a goroutine could
// sleep for ever although its member is free to step. A wake-up too many does no harm, since
// whoever wakes looks at the obstacle again. So a goroutine that gives up need not withdraw its
// request.

import (
	"context"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
)

// Await blocks until the clock can advance, advances it, and returns its new time. It parks the
// goroutine while it waits. Several goroutines may await one member, and each takes one step.
//
// If ctx ends first, the error is a [*Stall] that wraps ctx's, or just ctx's if no one is in the
// way by then. Await keeps waiting even in a deadlock, since an asset that leaves can end one. It
// returns [ErrLeft] if m has left, and [spec.ErrOverflow] if the root has reached the end of time.
func (m *Member) Await(ctx context.Context) (spec.Ticks, error) {
	hasTurn := false
	for ctx.Err() == nil {
		now, obstacle, sleeper := m.advanceOrPark()
		switch obstacle {
		case noObstacle:
			return now, nil
		case hasLeft:
			return now, ErrLeft
		case atEndOfTime:
			return now, spec.ErrOverflow
		}

		if hasTurn {
			sleeper.sleep(ctx)
			continue
		}
		// The goroutine that had the turn may have used up the wake-up, so the loop looks again
		// before this one sleeps.
		hasTurn = sleeper.takeTurn(ctx)
		if hasTurn {
			defer sleeper.endTurn()
		}
	}

	if stall := m.Stall(); stall != nil {
		stall.err = ctx.Err()
		return m.Time(), stall
	}
	return m.Time(), ctx.Err()
}

// advanceOrPark advances m, or else asks whoever is in the way to wake it. It returns m's clock, the
// obstacle that it found, and the sleeper to wait on if it found one.
func (m *Member) advanceOrPark() (spec.Ticks, obstacle, *sleeper) {
	m.lock()
	defer m.unlock()

	obstacle := m.obstacle()
	if obstacle != noObstacle && m.sleeper == nil {
		m.sleeper = newSleeper()
	}

	switch obstacle {
	case noObstacle:
		m.advance()
	case heldByCore:
		needed := m.clock + m.minStep
		m.parent.parked.Set(int(m.slot), int64(needed))
	case heldByMembers:
		m.leads.waiting = true
	}
	return m.clock, obstacle, m.sleeper
}

// wakeMembers wakes the parked members that the core's time lets advance.
func (c *core) wakeMembers() {
	for {
		slot, needed := c.parked.Min()
		if spec.Ticks(needed) > c.self.clock {
			return
		}
		c.unpark(c.members[slot])
	}
}

// unpark withdraws the request of a member, if it has one, and wakes it.
func (c *core) unpark(m *Member) {
	if m.sleeper != nil {
		c.parked.Set(int(m.slot), queue.Inactive)
		m.sleeper.wake()
	}
}

// sleeper parks the goroutines that await one member. A member has only one request, and gets one
// wake-up for it. So only the goroutine that has the turn sleeps, and the others queue for the
// turn.
type sleeper struct {
	// turn holds a token while a goroutine has the turn.
	turn chan struct{}
	// wakeup holds a token from a wake-up until a goroutine takes it.
	wakeup chan struct{}
}

func newSleeper() *sleeper {
	return &sleeper{turn: make(chan struct{}, 1), wakeup: make(chan struct{}, 1)}
}

// takeTurn waits for the turn. It returns false if ctx ends first.
func (s *sleeper) takeTurn(ctx context.Context) bool {
	select {
	case s.turn <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (s *sleeper) endTurn() { <-s.turn }

// sleep waits for a wake-up, or for the end of ctx.
func (s *sleeper) sleep(ctx context.Context) {
	select {
	case <-s.wakeup:
	case <-ctx.Done():
	}
}

// wake ends the current sleep, or else the next. It never blocks.
func (s *sleeper) wake() {
	select {
	case s.wakeup <- struct{}{}:
	default:
	}
}
