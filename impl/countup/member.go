package countup

import (
	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Member is one clock: an asset, a federate or the root core.
type Member struct {
	clock, step spec.Ticks
	// stride is the least by which the clock can advance: its step, or one tick if
	// it catches up.
	stride spec.Ticks
	// shown is the time that its core sees.
	shown spec.Ticks
	// parent is nil for the root, and leads for an asset.
	parent, leads  *core
	slot           int32
	isLowest, left bool
	// What a countup does not need is elsewhere, so that a member fits a cache line.
	*details
}

type details struct {
	tree     *Tree
	declared scenario.Member
	// sleeper is made by the first Await.
	sleeper *sleeper
}

func (m *Member) declare(t *Tree, declared scenario.Member, clock spec.Ticks) {
	m.details = &details{tree: t, declared: declared}
	m.clock, m.shown, m.step, m.stride = clock, clock, declared.Step, declared.Step
	if t.rules.Advance == scenario.CatchUp && !declared.IsCore() {
		m.stride = 1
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

// Countup advances the clock if the protocol allows, and never blocks. It returns
// the clock afterwards. The root goes no further than [spec.MaxTicks].
func (m *Member) Countup() (now spec.Ticks, progressed bool) {
	m.lock()
	if progressed = m.obstacle() == nothing; progressed {
		m.advance()
	}
	now = m.clock
	m.unlock()
	return now, progressed
}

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
	nothing obstacle = iota
	itsCore
	itsMembers
	havingLeft
	endOfTime
)

func (m *Member) obstacle() obstacle {
	switch {
	case m.left:
		return havingLeft
	case m.parent != nil && m.parent.self.clock-m.clock < m.stride:
		return itsCore
	case m.leads != nil && m.leads.isHeld():
		return itsMembers
	case m.parent == nil && m.clock > spec.MaxTicks-m.step:
		return endOfTime
	}
	return nothing
}

func (c *core) isHeld() bool { return c.floor() < c.self.clock-c.slack }

func (m *Member) advance() {
	if m.clock += m.step; m.parent != nil {
		m.clock = min(m.clock, m.parent.self.clock)
		m.show()
	}
	if m.leads != nil {
		m.leads.wakeMembers()
	}
}

// showing returns the time that m shows its core.
func (m *Member) showing() spec.Ticks {
	if m.leads == nil || m.tree.rules.Report == scenario.Clock {
		return m.clock
	}
	return min(m.clock, m.leads.floor())
}

// show lets m's core see its new time.
func (m *Member) show() {
	if m.shown = m.showing(); m.isLowest {
		m.parent.rerank(func() { m.parent.review(m.slot) })
	}
}

// rerank makes a change to the ranks of c. A new floor may wake c, and is passed on
// to the cores above as a tail.
func (c *core) rerank(change func()) {
	before := c.floor()
	if change(); c.floor() == before {
		return
	}
	if c.waiting && !c.isHeld() {
		c.waiting = false
		c.self.sleeper.wake()
	}
	if above := c.self.parent; above != nil && c.self.tree.rules.Report == scenario.Tail {
		above.mu.Lock()
		c.self.show()
		above.mu.Unlock()
	}
}

// wakeMembers wakes those that the core's time now lets advance.
func (c *core) wakeMembers() {
	for slot, needed := c.parked.Min(); spec.Ticks(needed) <= c.self.clock; slot, needed = c.parked.Min() {
		c.unpark(c.members[slot])
	}
}

func (c *core) unpark(m *Member) {
	if m.sleeper != nil {
		c.parked.Set(int(m.slot), queue.Inactive)
		m.sleeper.wake()
	}
}
