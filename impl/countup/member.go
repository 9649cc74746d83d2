package countup

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Member is one clock: an asset, a federate or the root core.
type Member struct {
	clock spec.Ticks
	step  spec.Ticks
	// minStep is the least by which the clock can advance: its step, or one tick if it may catch up.
	minStep spec.Ticks
	// reported is the time by which its core ranks it. See timeToReport.
	reported spec.Ticks
	// parent is the core that it belongs to. It is nil for the root.
	parent *core
	// leads is the core that it is. It is nil for an asset.
	leads *core
	// slot is its index among its parent's members.
	slot int32
	// isLowest reports that it stands for its group in its parent's ranks.
	isLowest bool
	// left reports that it is an asset that has left the tree.
	left bool

	// What an asset's countup does not need is kept apart, so that a member fits a 64-byte cache
	// line.
	*details
}

type details struct {
	tree     *Tree
	declared setups.Member
	// sleeper is nil until the first Await that cannot advance.
	sleeper *sleeper
}

// init sets all of m but its place in the tree.
func (m *Member) init(t *Tree, declared setups.Member, clock spec.Ticks) {
	m.details = &details{tree: t, declared: declared}
	m.clock = clock
	m.reported = clock
	m.step = declared.Step
	m.minStep = declared.Step
	if t.rules.Advance == setups.CatchUp && !declared.IsCore() {
		m.minStep = 1
	}
}

// Name returns the member's name.
func (m *Member) Name() string { return m.declared.Name }

// Time returns the member's clock.
func (m *Member) Time() spec.Ticks {
	m.lock()
	defer m.unlock()
	return m.clock
}

// Countup advances the clock if the protocol allows, and never waits for another member to step. It
// returns the clock afterwards. The root goes no further than [spec.MaxTicks].
func (m *Member) Countup() (now spec.Ticks, progressed bool) {
	m.lock()
	progressed = m.obstacle() == noObstacle
	if progressed {
		m.advance()
	}
	now = m.clock
	m.unlock()
	return now, progressed
}

// lock takes the locks that guard m's clock, the lower one first. [core] gives the rules.
func (m *Member) lock() {
	if m.leads != nil {
		m.leads.mu.Lock()
	}
	if m.parent != nil {
		m.parent.mu.Lock()
	}
}

func (m *Member) unlock() {
	if m.parent != nil {
		m.parent.mu.Unlock()
	}
	if m.leads != nil {
		m.leads.mu.Unlock()
	}
}

// obstacle is what keeps a clock from advancing.
type obstacle int

const (
	noObstacle obstacle = iota
	// heldByCore is rule (a.1) of the paper: the member would pass its core.
	heldByCore
	// heldByMembers is rule (b.1): the core would get too far ahead of one of its members.
	heldByMembers
	// hasLeft is that of an asset which is no longer in the tree.
	hasLeft
	// atEndOfTime is that of a root which would pass spec.MaxTicks. No other clock can, since none
	// passes the root.
	atEndOfTime
)

// obstacle returns what keeps m from advancing. The caller has locked m.
func (m *Member) obstacle() obstacle {
	switch {
	case m.left:
		return hasLeft
	case m.parent != nil && m.parent.self.clock-m.clock < m.minStep:
		return heldByCore
	case m.leads != nil && m.leads.isHeld():
		return heldByMembers
	case m.parent == nil && m.clock > spec.MaxTicks-m.step:
		return atEndOfTime
	}
	return noObstacle
}

// advance takes one step, and wakes whoever waited for it. The caller has locked m, and found no
// obstacle.
func (m *Member) advance() {
	m.clock += m.step
	if m.parent != nil {
		// An asset that may catch up takes a shorter step if a whole one would pass its core.
		m.clock = min(m.clock, m.parent.self.clock)
		m.report()
	}
	if m.leads != nil {
		m.leads.wakeMembers()
	}
}

// timeToReport returns the time that m's core has to reckon with. That is m's clock, except that
// under tail reports a federate gives its tail: the lowest of its own clock and all clocks below
// it.
func (m *Member) timeToReport() spec.Ticks {
	if m.leads == nil || m.tree.rules.Report == setups.Clock {
		return m.clock
	}
	return min(m.clock, m.leads.floor())
}

// report brings the time that m's core sees up to date. The caller holds the locks of m's clock.
func (m *Member) report() {
	m.reported = m.timeToReport()
	if !m.isLowest {
		// Another member of its group was at least as low before, and still is.
		return
	}

	c := m.parent
	oldFloor := c.floor()
	c.rerank(m.slot)
	c.propagateFloor(oldFloor)
}
