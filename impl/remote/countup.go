package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Countup is some members of a tree, whose others are in other processes. It is
// safe for concurrent use.
type Countup struct {
	// Observe, if set before the first countup, is called for each that progresses,
	// before anyone else can notice it. It must not call the part.
	Observe func(member string, clock spec.Ticks)

	session *session
	setup   *scenario.Countup
	// changed tells the publisher of unsent updates. It has ended when published is closed.
	changed, published chan struct{}

	mu sync.Mutex
	// members has the whole tree. For one in another process, it has the copy.
	members []Member
	named   map[string]*Member
	unsent  []*Member
}

// update is a member's state. Times only rise, so a later one makes up for any that is lost.
type update struct {
	ID   string     `json:"id"`
	Time spec.Ticks `json:"time"`
	// Behind is how far before Time the tail that a federate reports is.
	Behind spec.Ticks `json:"behind,omitempty"`
	Last   bool       `json:"last,omitempty"`
}

// JoinCountup claims some members of a set-up, which must not change afterwards. It
// does not wait for the other parts. The result must be closed.
func JoinCountup(ctx context.Context, conn *nats.Conn, setup *scenario.Countup, names []string, opts Options) (*Countup, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	c := &Countup{setup: setup, members: make([]Member, len(setup.Members)), named: map[string]*Member{}, changed: make(chan struct{}, 1), published: make(chan struct{})}
	all, steps := []string{}, map[string]spec.Ticks{}
	for i, declared := range setup.Members {
		m := &c.members[i]
		if *m = (Member{declared: declared, part: c}); i > 0 {
			m.core = &c.members[declared.Parent]
			m.place, m.core.members = len(m.core.members), append(m.core.members, m)
			m.core.reports.Set(m.place, 0)
		}
		if all, c.named[declared.Name] = append(all, declared.Name), m; !declared.IsCore() {
			steps[declared.Name] = declared.Step
		}
	}
	s, err := newSession(conn, setup, all, names, opts)
	if err != nil {
		return nil, err
	}
	c.session, s.steps = s, steps
	for _, name := range names {
		c.named[name].wake = make(chan struct{}, 1)
	}
	for i := range c.members {
		m := &c.members[i]
		isAcross := func(other *Member) bool { return other != nil && other.isLocal() != m.isLocal() }
		if !isAcross(m.core) && !slices.ContainsFunc(m.members, isAcross) {
			continue
		}
		if subject := s.subject("clock", m.declared.Name); m.isLocal() {
			m.subject = subject
		} else {
			s.subscribe(subject, func(data []byte) error { return c.receive(m, data) })
		}
	}
	if err := s.join(ctx); err != nil {
		return nil, err
	}
	go c.publish()
	return c, nil
}

// Member returns a member that this part has claimed, or nil.
func (c *Countup) Member(name string) *Member {
	if m := c.named[name]; m != nil && m.isLocal() {
		return m
	}
	return nil
}

// Finish ends the part's members, and waits until every part has done so. It returns
// the last clock of each member whose part has told it.
func (c *Countup) Finish(ctx context.Context) (map[string]spec.Ticks, error) {
	results := map[string]json.RawMessage{}
	for _, name := range c.session.own.Names {
		c.named[name].End()
		results[name], _ = json.Marshal(c.named[name].Time())
	}
	c.session.finish(results)
	if err := c.session.await(ctx, c.session.over); err != nil {
		return nil, err
	}
	clocks := map[string]spec.Ticks{}
	for name, result := range c.session.results() {
		if clock := new(spec.Ticks); json.Unmarshal(result, clock) == nil {
			clocks[name] = *clock
		}
	}
	return clocks, nil
}

// Close leaves the run. Before [Countup.Finish] has returned, that stops the other
// parts, which are told the cause. It may be nil.
func (c *Countup) Close(cause error) {
	_ = c.session.close(cause)
	<-c.published
}

// publish sends the latest state of members that have changed, so that the faster
// they step, the more steps share a message.
func (c *Countup) publish() {
	defer close(c.published)
	var subjects []string
	var updates []update
	for {
		all := false
		select {
		case <-c.changed:
		case <-c.session.again:
			all = true
		case <-c.session.ctx.Done():
			return
		}
		c.mu.Lock()
		for i := 0; all && i < len(c.members); i++ {
			c.members[i].markUnsent()
		}
		for _, m := range c.unsent {
			m.isUnsent, subjects = false, append(subjects, m.subject)
			updates = append(updates, update{c.session.own.ID, m.clock, m.clock - m.report, m.ended})
		}
		c.unsent = c.unsent[:0]
		c.mu.Unlock()
		for i, u := range updates {
			c.session.publishJSON(subjects[i], u)
		}
		subjects, updates = subjects[:0], updates[:0]
	}
}

func (c *Countup) receive(m *Member, data []byte) error {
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
	format := c.setup.Time.Format
	switch {
	// A core that was restarted is behind its members, until it has caught up.
	case m.core != nil && m.core.isLocal() && u.Time > m.core.clock && !c.session.Wait:
		c.session.halt(&Halt{Reason: fmt.Sprintf("%q broke (a.1): it is at %s, and its core at %s", m.declared.Name, format(u.Time), format(m.core.clock))})
	case u.Time%m.declared.Step != 0 && !m.catchesUp():
		c.session.halt(&Halt{Reason: fmt.Sprintf("%q is at %s, but its step is %s", m.declared.Name, format(u.Time), format(m.declared.Step))})
	default:
		m.clock, m.ended = max(m.clock, u.Time), m.ended || u.Last
		m.announce(u.Time - u.Behind)
	}
	return nil
}
