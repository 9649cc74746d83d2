package remote

import (
	"context"
	"errors"
	"fmt"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// ErrEnded is the error of a member that has ended, or that waits for one which has.
var ErrEnded = errors.New("the run has ended")

// Member is one clock. Its rules see copies of the clocks in other processes.
type Member struct {
	declared scenario.Member
	part     *Countup
	core     *Member
	members  []*Member
	// place is its index among the members of its core, and in the core's reports.
	place   int
	reports queue.Tournament

	clock, report spec.Ticks
	ended         bool

	// wake is nil for a member in another process. subject is set if one has to hear of it.
	wake     chan struct{}
	subject  string
	isUnsent bool
}

// Time returns the member's clock.
func (m *Member) Time() spec.Ticks {
	m.part.mu.Lock()
	defer m.part.mu.Unlock()
	return m.clock
}

// Countup advances the clock if the protocol allows, and never blocks. It returns the
// clock afterwards. The error is [ErrEnded], or why the run has stopped.
func (m *Member) Countup() (now spec.Ticks, progressed bool, err error) {
	c := m.part
	if c.session.ctx.Err() != nil {
		return m.Time(), false, context.Cause(c.session.ctx)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch blocker := m.blocker(); {
	case m.ended || (blocker != nil && blocker.ended):
		m.end()
		return m.clock, false, ErrEnded
	case blocker != nil && blocker == m.core:
		if bound, by := m.core.furthest(m); m.core.clock >= bound {
			c.session.halt(&Halt{Deadlock: true, Reason: fmt.Sprintf("deadlock: %q at %s and %q wait for each other",
				m.declared.Name, c.setup.Time.Format(m.clock), by.declared.Name)})
		}
		return m.clock, false, context.Cause(c.session.ctx)
	case blocker != nil:
		return m.clock, false, nil
	case m.clock > spec.MaxTicks-m.declared.Step:
		return m.clock, false, spec.ErrOverflow
	}
	if m.clock += m.declared.Step; m.core != nil {
		m.clock = min(m.clock, m.core.clock)
	}
	if c.Observe != nil {
		c.Observe(m.declared.Name, m.clock)
	}
	m.announce(m.ownReport())
	return m.clock, true, nil
}

// Await blocks until the clock can advance, advances it, and returns its new time.
// Its errors are those of [Member.Countup] and of ctx. Only one goroutine may await a member.
func (m *Member) Await(ctx context.Context) (spec.Ticks, error) {
	for {
		now, progressed, err := m.Countup()
		if progressed || err != nil {
			return now, err
		}
		if err := m.part.session.await(ctx, m.wake); err != nil {
			return now, err
		}
	}
}

// End stops the clock for good. Others go on as far as that lets them, and then end too.
func (m *Member) End() {
	m.part.mu.Lock()
	defer m.part.mu.Unlock()
	m.end()
}

func (m *Member) end() {
	if !m.ended {
		m.ended = true
		m.announce(m.report)
		signal(m.wake)
	}
}

func (m *Member) isLocal() bool { return m.wake != nil }

func (m *Member) catchesUp() bool {
	return m.part.setup.Advance == scenario.CatchUp && !m.declared.IsCore()
}

// blocker returns the neighbour that m has to wait for, or nil.
func (m *Member) blocker() *Member {
	if m.core != nil && m.core.clock-m.clock < m.declared.Step && (!m.catchesUp() || m.core.clock == m.clock) {
		return m.core
	}
	if slowest, report := m.reports.Min(); len(m.members) > 0 && m.clock >= m.limit(spec.Ticks(report)) {
		return m.members[slowest]
	}
	return nil
}

// limit returns how far the core m can get while a member reports this time.
func (m *Member) limit(report spec.Ticks) spec.Ticks {
	step, reach := m.declared.Step, report+m.declared.MaxDelay
	if m.part.setup.Guard == scenario.Current {
		reach += step - 1
	}
	return reach / step * step
}

// furthest bounds the clock of the core m for as long as a member below it stands still,
// and says which core's max_delay does that. So a member can see a deadlock by itself.
func (m *Member) furthest(still *Member) (bound spec.Ticks, by *Member) {
	bound, by = m.limit(still.clock), m
	if m.part.setup.Report == scenario.Tail && m.core != nil {
		if above, top := m.core.furthest(still); above < bound {
			return above / m.declared.Step * m.declared.Step, top
		}
	}
	return bound, by
}

func (m *Member) ownReport() spec.Ticks {
	if _, tail := m.reports.Min(); m.part.setup.Report == scenario.Tail && len(m.members) > 0 {
		return min(spec.Ticks(tail), m.clock)
	}
	return m.clock
}

// announce lets the neighbours know that m has changed.
func (m *Member) announce(report spec.Ticks) {
	m.report = max(m.report, report)
	m.markUnsent()
	for _, member := range m.members {
		if member.isLocal() {
			signal(member.wake)
		}
	}
	if core := m.core; core != nil && core.isLocal() {
		core.reports.Set(m.place, int64(m.report))
		if tail := core.ownReport(); tail > core.report {
			core.announce(tail)
		}
		signal(core.wake)
	}
}

func (m *Member) markUnsent() {
	if m.subject != "" && !m.isUnsent {
		m.isUnsent, m.part.unsent = true, append(m.part.unsent, m)
		signal(m.part.changed)
	}
}
