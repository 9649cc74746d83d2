package countup

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// sleeper parks the goroutines that await one member. Only the one that has the
// turn is woken; a wake-up that finds no one is kept for the next.
type sleeper struct{ turn, bell chan struct{} }

func (s *sleeper) wake() {
	select {
	case s.bell <- struct{}{}:
	default:
	}
}

// Await blocks until the clock can advance, advances it, and returns its new time.
// It parks the goroutine while it waits.
//
// If ctx ends first, the error is a [*Stall] that wraps ctx's. Await keeps waiting
// even in a deadlock, since an asset that leaves can end one.
func (m *Member) Await(ctx context.Context) (spec.Ticks, error) {
	hasTurn := false
	for ctx.Err() == nil {
		now, obstacle, sleeper := m.advanceOrPark()
		switch obstacle {
		case nothing:
			return now, nil
		case havingLeft:
			return now, ErrLeft
		case endOfTime:
			return now, spec.ErrOverflow
		case itsCore, itsMembers:
		}
		awaited, turn := sleeper.bell, sleeper.turn
		if hasTurn {
			turn = nil
		} else {
			awaited = nil
		}
		select {
		case <-awaited:
		case turn <- struct{}{}:
			hasTurn = true
			defer func() { <-sleeper.turn }()
		case <-ctx.Done():
		}
	}
	if stall := m.Stall(); stall != nil {
		stall.err = ctx.Err()
		return m.Time(), stall
	}
	return m.Time(), ctx.Err()
}

// advanceOrPark advances m, or else asks whoever is in the way to wake it.
func (m *Member) advanceOrPark() (spec.Ticks, obstacle, *sleeper) {
	m.lock()
	defer m.unlock()
	obstacle := m.obstacle()
	if m.sleeper == nil && obstacle != nothing {
		m.sleeper = &sleeper{turn: make(chan struct{}, 1), bell: make(chan struct{}, 1)}
	}
	switch obstacle {
	case nothing:
		m.advance()
	case itsCore:
		m.parent.parked.Set(int(m.slot), int64(m.clock+m.stride))
	case itsMembers:
		m.leads.waiting = true
	case havingLeft, endOfTime:
	}
	return m.clock, obstacle, m.sleeper
}

// Stall says why a member cannot advance.
type Stall struct {
	// Chain starts with the stalled member. Each one in it waits for the next.
	Chain []string
	// Cause is the last of Chain. It could advance, but has not; or, in a Deadlock,
	// it is in Chain twice.
	Cause    string
	Deadlock bool

	err error
}

func (s *Stall) Error() string {
	text := strings.Join(s.Chain, " waits for ")
	if s.Deadlock {
		text = "deadlock: " + text
	} else {
		text += ", which has not taken its step"
	}
	if s.err != nil {
		return fmt.Sprintf("%s: %v", text, s.err)
	}
	return text
}

func (s *Stall) Unwrap() error { return s.err }

// Stall returns why m cannot advance, or nil if no one is in its way. While others
// move, each link of the chain is true when it is looked at.
func (m *Member) Stall() *Stall {
	chain, deadlock := m.waits(nil)
	if len(chain) == 1 {
		return nil
	}
	stall := &Stall{Cause: chain[len(chain)-1].Name(), Deadlock: deadlock}
	for _, member := range chain {
		stall.Chain = append(stall.Chain, member.Name())
	}
	return stall
}

// waits appends m and those that it waits for to chain, which must be empty.
func (m *Member) waits(chain []*Member) (_ []*Member, deadlock bool) {
	for ; m != nil; m = m.blocker() {
		if chain = append(chain, m); slices.Index(chain, m) < len(chain)-1 {
			// The members of a circle stay blocked, unless it was only glimpsed as they moved.
			circle := chain[slices.Index(chain, m):]
			return chain, !slices.ContainsFunc(circle, func(member *Member) bool { return member.blocker() == nil })
		}
	}
	return chain, false
}

// blocker returns the one that m waits for, or nil.
func (m *Member) blocker() *Member {
	m.lock()
	var blocker *Member
	obstacle := m.obstacle()
	switch obstacle {
	case itsCore:
		blocker = m.parent.self
	case itsMembers:
		blocker = m.leads.slowest()
	}
	m.unlock()
	// A tail stands for a clock further down.
	for obstacle == itsMembers && m.tree.rules.Report == scenario.Tail && blocker.leads != nil {
		c := blocker.leads
		c.mu.Lock()
		if c.floor() >= blocker.clock {
			obstacle = nothing
		} else {
			blocker = c.slowest()
		}
		c.mu.Unlock()
	}
	return blocker
}
