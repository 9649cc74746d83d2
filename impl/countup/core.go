package countup

import (
	"sync"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// core is the part of a root or federate that leads its members.
//
// Each core has a lock of its own, so that members of different cores can count up at the same
// time. The lock guards the core's fields, and whatever changes in its direct members. A core's own
// clock is needed on two levels, by its members and by its parent. So it is written under both
// locks (the root has only one), and may be read under either.
//
// Two rules govern the locks. First, they are taken from the leaves towards the root, so no two
// calls can wait for each other. Second, a step, a join or a leave takes no lock after it has
// released one, so others see all of its effects or none. That matters under tail reports, where
// one asset's step can change what every core above it sees. If the step let go of a core before it
// took the next, another call could see the asset's new clock, and then find a higher core still
// held back by the old one. No order of the calls, one after another, could explain that.
type core struct {
	mu sync.Mutex
	// self is the core's own clock.
	self *Member
	// slack is the largest lag of a member at which the core may still step.
	slack spec.Ticks
	ranks
	// parked has, by slot, the time that each parked member needs this core to reach.
	parked queue.Tournament
	// waiting reports that the core itself is parked, until its members catch up.
	waiting bool
}

// newCore returns the core of a root or federate, without members.
func newCore(self *Member) *core {
	// The paper's guard bounds the lag after the core's step, and the current guard the lag before
	// it.
	slack := self.declared.MaxDelay - self.declared.Step
	if self.tree.rules.Guard == setups.Current {
		slack = self.declared.MaxDelay - 1
	}
	return &core{self: self, slack: slack}
}

// isHeld reports whether the slowest member trails too far for the core to step.
func (c *core) isHeld() bool { return c.floor() < c.self.clock-c.slack }

// propagateFloor must follow every change to the ranks of c, with the floor from before that
// change. If the floor has moved, it wakes c in case that may step, and under tail reports tells
// the core above. The caller holds c's lock, and none above it.
func (c *core) propagateFloor(oldFloor spec.Ticks) {
	if c.floor() == oldFloor {
		return
	}

	if c.waiting && !c.isHeld() {
		c.waiting = false
		c.self.sleeper.wake()
	}

	above := c.self.parent
	if above != nil && c.self.tree.rules.Report == setups.Tail {
		above.mu.Lock()
		c.self.report()
		above.mu.Unlock()
	}
}
