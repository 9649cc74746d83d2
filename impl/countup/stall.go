package countup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec/setups"
)

// Stall says why a member cannot advance.
type Stall struct {
	// Chain starts with the stalled member. Each one in it waits for the next.
	Chain []string
	// Cause is the last of Chain. It could advance, but has not; or, in a deadlock, it is in Chain
	// twice.
	Cause string
	// Deadlock reports that the chain ends in a circle of members that wait for each other.
	Deadlock bool

	// err is the error of the context that ended an Await, or nil.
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

// Unwrap returns the context's error if the stall comes from [Member.Await], and otherwise nil.
func (s *Stall) Unwrap() error { return s.err }

// Stall returns why m cannot advance, or nil if no one is in its way. It does not stop the tree.
// While others move, each link of the chain is true when it is looked at, but all need not be true
// at once.
func (m *Member) Stall() *Stall {
	chain, deadlock := m.waitChain(nil)
	if len(chain) == 1 {
		return nil
	}

	stall := &Stall{Cause: chain[len(chain)-1].Name(), Deadlock: deadlock}
	for _, member := range chain {
		stall.Chain = append(stall.Chain, member.Name())
	}
	return stall
}

// waitChain returns m, the member that m waits for, and so on, up to one that waits for no one or
// is in the chain already. It also reports whether the chain ends in a deadlock. It reuses the
// buffer's memory.
func (m *Member) waitChain(buffer []*Member) ([]*Member, bool) {
	chain := buffer[:0]
	for member := m; member != nil; member = member.blocker() {
		earlier := slices.Index(chain, member)
		chain = append(chain, member)
		if earlier >= 0 {
			// Members that moved while the chain was followed can look like a circle. Those of a
			// real circle are still blocked at a second look.
			return chain, areBlocked(chain[earlier:])
		}
	}
	return chain, false
}

func areBlocked(members []*Member) bool {
	for _, m := range members {
		if m.blocker() == nil {
			return false
		}
	}
	return true
}

// blocker returns the member that m waits for, or nil.
func (m *Member) blocker() *Member {
	var blocker *Member
	m.lock()
	obstacle := m.obstacle()
	switch obstacle {
	case heldByCore:
		blocker = m.parent.self
	case heldByMembers:
		blocker = m.leads.slowest()
	}
	m.unlock()

	if obstacle == heldByMembers && m.tree.rules.Report == setups.Tail {
		return blocker.tailMember()
	}
	return blocker
}

// tailMember returns the member whose clock m reports as its tail: m itself, or one below it. It
// goes down the tree, against the order of the locks, so neither it nor its caller may hold one
// while it takes another.
func (m *Member) tailMember() *Member {
	for m.leads != nil {
		slower := m.leads.slowerMember()
		if slower == nil {
			break
		}
		m = slower
	}
	return m
}

// slowerMember returns the slowest member of c if that reports less than c's own clock, and
// otherwise nil.
func (c *core) slowerMember() *Member {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.floor() >= c.self.clock {
		return nil
	}
	return c.slowest()
}
