package remote

import (
	"context"
	"encoding/json"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Countup is a part that has some members of a tree, whose others are in other processes. It is safe
// for concurrent use.
type Countup struct {
	// Observe, if set before the first countup, is called for each that progresses, before anyone else
	// can notice it. It must not call the part.
	Observe func(member string, clock spec.Ticks)

	session *session
	setup   *setups.Countup
	// changed tells the publisher that there are unsent members.
	changed chan struct{}
	// publisherDone is closed when the publisher has ended.
	publisherDone chan struct{}

	// mu guards unsent, and the changing fields of every member.
	mu sync.Mutex
	// members has the whole tree. For a member in another process, it has what was last heard of it.
	members []Member
	byName  map[string]*Member
	// unsent has the members that other parts have yet to be told about.
	unsent []*Member
}

// JoinCountup claims some members of a set-up, which must not change afterwards. It does not wait
// for the other parts.
//
// A simulator gets its clock from [Countup.Member], and calls [Member.Await] before each step. When
// it has had enough, or gets [ErrEnded], it calls [Countup.Finish]. In any case it must call
// [Countup.Close]. The package's example shows this.
func JoinCountup(
	ctx context.Context, conn *nats.Conn, setup *setups.Countup, names []string, opts Options,
) (*Countup, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}

	var all []string
	assetSteps := map[string]spec.Ticks{}
	for _, member := range setup.Members {
		all = append(all, member.Name)
		if !member.IsCore() {
			assetSteps[member.Name] = member.Step
		}
	}
	s, err := newSession(conn, setup, all, names, opts)
	if err != nil {
		return nil, err
	}
	s.assetSteps = assetSteps

	c := &Countup{
		session:       s,
		setup:         setup,
		changed:       make(chan struct{}, 1),
		publisherDone: make(chan struct{}),
	}
	c.buildTree(names)
	c.connectMembers()
	if err := s.join(ctx); err != nil {
		return nil, err
	}
	go c.publishUpdates()
	return c, nil
}

// buildTree makes a member for each of the set-up's. Those with the claimed names are local.
func (c *Countup) buildTree(claimed []string) {
	c.members = make([]Member, len(c.setup.Members))
	c.byName = make(map[string]*Member, len(c.members))
	for i, declared := range c.setup.Members {
		m := &c.members[i]
		m.declared = declared
		m.part = c
		c.byName[declared.Name] = m
		if i > 0 {
			c.members[declared.Parent].addMember(m)
		}
	}

	for _, name := range claimed {
		c.byName[name].wake = make(chan struct{}, 1)
	}
}

// Member returns a member that this part has claimed, or nil.
func (c *Countup) Member(name string) *Member {
	if m := c.byName[name]; m != nil && m.isLocal() {
		return m
	}
	return nil
}

// Finish ends the part's members, and waits until every part has done so. It returns the last clock
// of each member whose part has told it.
func (c *Countup) Finish(ctx context.Context) (map[string]spec.Ticks, error) {
	results := map[string]json.RawMessage{}
	for _, name := range c.session.own.Names {
		m := c.byName[name]
		m.End()
		results[name], _ = json.Marshal(m.Time())
	}
	c.session.finish(results)
	if err := c.session.await(ctx, c.session.over); err != nil {
		return nil, err
	}

	clocks := map[string]spec.Ticks{}
	for name, result := range c.session.results() {
		var clock spec.Ticks
		if err := json.Unmarshal(result, &clock); err == nil {
			clocks[name] = clock
		}
	}
	return clocks, nil
}

// Close leaves the run. Before [Countup.Finish] has returned, that stops the other parts, which are
// told the cause. It may be nil.
func (c *Countup) Close(cause error) {
	_ = c.session.close(cause)
	<-c.publisherDone
}
