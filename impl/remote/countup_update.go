package remote

import (
	"encoding/json"
	"errors"

	"github.com/taktsim/takt/spec"
)

// update is the state of a member, as its part publishes it. It has the time, and not a step: times
// only rise, so a later update makes up for any that is lost, and an earlier one changes nothing.
type update struct {
	// ID is that of the sending part.
	ID   string     `json:"id"`
	Time spec.Ticks `json:"time"`
	// Behind is how far before Time the tail that a federate reports is.
	Behind spec.Ticks `json:"behind,omitempty"`
	// Last says that the member has ended.
	Last bool `json:"last,omitempty"`
}

// pendingUpdate is an update on its way to the connection.
type pendingUpdate struct {
	subject string
	update  update
}

// connectMembers has updates cross wherever a core and one of its members are on different sides of
// this part's border. The local one of the two is published, and the other is subscribed to.
func (c *Countup) connectMembers() {
	for i := range c.members {
		m := &c.members[i]
		if !m.isAtBorder() {
			continue
		}

		subject := c.session.subject("clock", m.declared.Name)
		if m.isLocal() {
			m.subject = subject
		} else {
			c.session.subscribe(subject, func(data []byte) error { return c.receiveUpdate(m, data) })
		}
	}
}

// publishUpdates runs until the session halts. It sends only the latest state of each member that
// has changed, so that the faster members step, the more steps share a message.
func (c *Countup) publishUpdates() {
	defer close(c.publisherDone)
	var pending []pendingUpdate
	for {
		select {
		case <-c.changed:
		case <-c.session.mustRepeat:
			c.markAllUnsent()
		case <-c.session.ctx.Done():
			return
		}

		// The lock is not held while publishing, which can block.
		pending = c.takeUnsent(pending[:0])
		for _, p := range pending {
			c.session.publishJSON(p.subject, p.update)
		}
	}
}

func (c *Countup) markAllUnsent() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.members {
		c.members[i].markUnsent()
	}
}

// takeUnsent appends an update for each unsent member, which then counts as sent.
func (c *Countup) takeUnsent(pending []pendingUpdate) []pendingUpdate {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.unsent {
		u := update{ID: c.session.own.ID, Time: m.clock, Behind: m.clock - m.report, Last: m.ended}
		pending = append(pending, pendingUpdate{subject: m.subject, update: u})
		m.isUnsent = false
	}
	c.unsent = c.unsent[:0]
	return pending
}

// receiveUpdate takes an update of a member in another part. It returns an error for one that is
// malformed, and halts the run for one that breaks the protocol.
func (c *Countup) receiveUpdate(m *Member, data []byte) error {
	// A missing time is told from 0 by staying negative.
	u := update{Time: -1}
	if err := json.Unmarshal(data, &u); err != nil {
		return err
	}
	if u.ID == "" || u.Time < 0 || u.Time > spec.MaxTicks || u.Behind < 0 || u.Behind > u.Time {
		return errors.New(`an update needs an "id", and a "time" from 0 to 2^62 ticks`)
	}
	if !c.session.isFrom(u.ID, m.declared.Name) {
		return nil
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	if breach := c.checkTime(m, u.Time); breach != nil {
		c.session.halt(breach)
		return nil
	}

	m.clock = max(m.clock, u.Time)
	m.ended = m.ended || u.Last
	m.announce(u.Time - u.Behind)
	return nil
}

// checkTime returns nil unless the rules keep a member in another part from being at this time.
func (c *Countup) checkTime(m *Member, clock spec.Ticks) *Halt {
	name := m.declared.Name
	base := &c.setup.Time

	// Only a local core's clock is known exactly. Even that is behind its members after a restart,
	// until it has caught up.
	canCompare := m.core != nil && m.core.isLocal() && !c.session.Wait
	if canCompare && clock > m.core.clock {
		const format = "%q broke (a.1): it is at %s, and its core at %s"
		return haltf(format, name, base.Format(clock), base.Format(m.core.clock))
	}
	if clock%m.declared.Step != 0 && !m.catchesUp() {
		return haltf("%q is at %s, but its step is %s", name, base.Format(clock), base.Format(m.declared.Step))
	}
	return nil
}
