package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// ErrEnded is the error of a member that has ended, or that waits for one which has.
var ErrEnded = errors.New("the run has ended")

// Member is one clock of a countup tree.
//
// Of a neighbour in another process, its rules see the last time that was heard. That is safe: clocks
// only rise, and a neighbour that is further on can only allow more. An old time may thus make a
// member wait, but never lets it pass its core or leave its own members too far behind.
type Member struct {
	declared setups.Member
	part     *Countup
	// core is nil for the root.
	core    *Member
	members []*Member
	// place is its index among the members of its core, and in the core's reports.
	place int
	// reports has what each of its members reports. It is kept up to date only in a local core.
	reports queue.Tournament

	clock spec.Ticks
	// report is the time that it shows to its core: its clock, or for a federate that reports its
	// tail, the lowest clock at or below it.
	report spec.Ticks
	ended  bool

	// wake is signalled when the member may be able to go on. It is nil for one in another process.
	wake chan struct{}
	// subject is where its updates go. It is empty unless a neighbour in another part needs them.
	subject string
	// isUnsent reports that it is in the part's list of unsent members.
	isUnsent bool
}

// Time returns the member's clock.
func (m *Member) Time() spec.Ticks {
	m.part.mu.Lock()
	defer m.part.mu.Unlock()
	return m.clock
}

// Countup advances the clock if the protocol allows, and never blocks. It returns the clock
// afterwards. The error is [ErrEnded], or why the run has stopped.
func (m *Member) Countup() (now spec.Ticks, progressed bool, err error) {
	c := m.part
	if c.session.ctx.Err() != nil {
		return m.Time(), false, context.Cause(c.session.ctx)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	blocker := m.blocker()
	switch {
	case m.ended || (blocker != nil && blocker.ended):
		m.end()
		return m.clock, false, ErrEnded
	case blocker != nil && blocker == m.core:
		m.haltIfDeadlocked()
		return m.clock, false, context.Cause(c.session.ctx)
	case blocker != nil:
		return m.clock, false, nil
	case m.clock > spec.MaxTicks-m.declared.Step:
		return m.clock, false, spec.ErrOverflow
	}

	m.clock += m.declared.Step
	if m.core != nil {
		// This shortens the step of an asset that catches up. Any other has room for a whole one.
		m.clock = min(m.clock, m.core.clock)
	}
	if c.Observe != nil {
		c.Observe(m.declared.Name, m.clock)
	}
	m.announce(m.currentReport())
	return m.clock, true, nil
}

// Await blocks until the clock can advance, advances it, and returns its new time. Its errors are
// those of [Member.Countup] and of ctx. Only one goroutine may await a member.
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

// addMember puts a member under the core m, at time 0.
func (m *Member) addMember(member *Member) {
	member.core = m
	member.place = len(m.members)
	m.members = append(m.members, member)
	m.reports.Set(member.place, 0)
}

func (m *Member) isLocal() bool { return m.wake != nil }

// isAtBorder reports whether m is local and one of its neighbours is not, or the other way round.
func (m *Member) isAtBorder() bool {
	isAcross := func(other *Member) bool { return other.isLocal() != m.isLocal() }
	return (m.core != nil && isAcross(m.core)) || slices.ContainsFunc(m.members, isAcross)
}

// catchesUp reports whether m is an asset that may take a shorter step, to reach its core's time.
func (m *Member) catchesUp() bool {
	return m.part.setup.Advance == setups.CatchUp && !m.declared.IsCore()
}

// The functions below run with the part's lock held.

func (m *Member) end() {
	if m.ended {
		return
	}
	m.ended = true
	m.announce(m.report)
	signal(m.wake)
}

// blocker returns the neighbour that m has to wait for, or nil.
func (m *Member) blocker() *Member {
	// (a.1): a member does not pass its core.
	if m.core != nil {
		room := m.core.clock - m.clock
		if room < m.declared.Step && (room == 0 || !m.catchesUp()) {
			return m.core
		}
	}

	// (b.1): a core does not get more than max_delay ahead of its slowest member.
	if len(m.members) > 0 {
		slowest, report := m.reports.Min()
		if m.clock >= m.limit(spec.Ticks(report)) {
			return m.members[slowest]
		}
	}
	return nil
}

// limit returns how far the core m can get while one of its members reports this time.
func (m *Member) limit(report spec.Ticks) spec.Ticks {
	reach := report + m.declared.MaxDelay
	if m.part.setup.Guard == setups.Current {
		// This guard looks at the clock before the step, so the last step may start a tick short of that.
		reach += m.declared.Step - 1
	}
	return m.wholeSteps(reach)
}

// wholeSteps rounds a time down to one that the core m can be at.
func (m *Member) wholeSteps(t spec.Ticks) spec.Ticks { return t / m.declared.Step * m.declared.Step }

// haltIfDeadlocked stops the run if m, which waits for its core, will wait for ever.
//
// No part sees all clocks, and a silent core may only be slow. But how far the core can get while m
// stands still follows from m's own clock and the set-up. If the core is known to be there already,
// then neither can move before the other does, however old that knowledge is.
func (m *Member) haltIfDeadlocked() {
	bound, limiter := m.core.furthest(m)
	if m.core.clock < bound {
		return
	}

	const format = "deadlock: %q at %s and %q wait for each other"
	reason := fmt.Sprintf(format, m.declared.Name, m.part.setup.Time.Format(m.clock), limiter.declared.Name)
	m.part.session.halt(&Halt{Reason: reason, Deadlock: true})
}

// furthest bounds the clock of the core m for as long as a member below it stands still, and says
// which core's max_delay does that. Where federates report their tails, the still member holds back
// every core above it, and m cannot pass those.
func (m *Member) furthest(still *Member) (bound spec.Ticks, limiter *Member) {
	bound = m.limit(still.clock)
	if m.part.setup.Report != setups.Tail || m.core == nil {
		return bound, m
	}

	boundAbove, limiterAbove := m.core.furthest(still)
	if boundAbove < bound {
		return m.wholeSteps(boundAbove), limiterAbove
	}
	return bound, m
}

// currentReport returns the time that the local member m is to show to its core.
func (m *Member) currentReport() spec.Ticks {
	if m.part.setup.Report != setups.Tail || len(m.members) == 0 {
		return m.clock
	}
	_, tail := m.reports.Min()
	return min(spec.Ticks(tail), m.clock)
}

// announce lets the neighbours know that m has changed, and reports at least this time. Those in
// this part are woken, and the others get an update.
func (m *Member) announce(report spec.Ticks) {
	m.report = max(m.report, report)
	m.markUnsent()
	for _, member := range m.members {
		if member.isLocal() {
			signal(member.wake)
		}
	}

	core := m.core
	if core == nil || !core.isLocal() {
		return
	}
	core.reports.Set(m.place, int64(m.report))
	// A core's tail can rise without its clock, and that is news to its own core.
	if tail := core.currentReport(); tail > core.report {
		core.announce(tail)
	}
	signal(core.wake)
}

// markUnsent has the publisher send m's state, if another part needs it.
func (m *Member) markUnsent() {
	if m.subject == "" || m.isUnsent {
		return
	}
	m.isUnsent = true
	m.part.unsent = append(m.part.unsent, m)
	signal(m.part.changed)
}
