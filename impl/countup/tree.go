package countup

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/taktsim/takt/impl/internal/queue"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Tree is a root core with its assets and federates.
type Tree struct {
	rules scenario.Countup
	// cores has each core before its federates. It never changes.
	cores []*core

	// roster guards named. It is taken before any core's lock.
	roster sync.Mutex
	named  map[string]*Member
}

// core is the part of a root or federate that leads its members.
//
// Its lock guards its own fields and its members' clocks. A federate's clock is
// written under both its own lock and its parent's, and read under either. Locks
// are taken from the leaves towards the root, and held until the operation ends.
type core struct {
	mu   sync.Mutex
	self *Member
	// slack is the largest lag of a member at which the core may still step.
	slack spec.Ticks
	ranks
	// parked has, for each member that waits for this core, the time that it waits for.
	parked queue.Tournament
	// waiting reports that the core itself is parked, for want of its members.
	waiting bool
}

// New returns a tree with every clock at 0.
func New(setup *scenario.Countup) (*Tree, error) {
	return Restore(State{Setup: *setup, Clocks: make([]spec.Ticks, len(setup.Members))})
}

// State is a tree at one instant, as plain data for a snapshot. Its set-up has the
// members of that instant, and Clocks has their times.
type State struct {
	Setup  scenario.Countup
	Clocks []spec.Ticks
}

// Restore returns a tree that goes on from s.
func Restore(s State) (*Tree, error) {
	if err := s.Setup.Validate(); err != nil {
		return nil, err
	}
	if len(s.Clocks) != len(s.Setup.Members) {
		return nil, errors.New("the state needs one clock for each member")
	}
	t := &Tree{rules: s.Setup, named: make(map[string]*Member, len(s.Clocks))}
	t.rules.Members = nil
	members := make([]Member, len(s.Clocks))
	for i, declared := range s.Setup.Members {
		m := &members[i]
		m.declare(t, declared, s.Clocks[i])
		if t.named[declared.Name] = m; i > 0 {
			m.parent = members[declared.Parent].leads
			m.parent.add(m)
		}
		if m.clock < 0 || m.clock > spec.MaxTicks || (i > 0 && m.clock > m.parent.self.clock) {
			return nil, fmt.Errorf("no run has %q at %d", declared.Name, m.clock)
		}
		if declared.IsCore() {
			m.leads = &core{self: m, slack: declared.MaxDelay - declared.Step}
			if t.rules.Guard == scenario.Current {
				m.leads.slack = declared.MaxDelay - 1
			}
			t.cores = append(t.cores, m.leads)
		}
	}
	for i := len(members) - 1; i > 0; i-- {
		members[i].shown = members[i].showing()
		members[i].parent.review(members[i].slot)
	}
	return t, nil
}

// State returns the tree as it is at one instant.
func (t *Tree) State() State {
	for _, c := range slices.Backward(t.cores) {
		c.mu.Lock()
		defer c.mu.Unlock()
	}
	s := State{Setup: t.rules}
	var add func(m *Member, parent int)
	add = func(m *Member, parent int) {
		index, declared := len(s.Clocks), m.declared
		declared.Parent = parent
		s.Setup.Members, s.Clocks = append(s.Setup.Members, declared), append(s.Clocks, m.clock)
		for i := 0; m.leads != nil && i < len(m.leads.members); i++ {
			if member := m.leads.members[i]; member != nil {
				add(member, index)
			}
		}
	}
	add(t.Root(), -1)
	return s
}

// Root returns the root core.
func (t *Tree) Root() *Member { return t.cores[0].self }

// Member returns the core or asset with this name, or nil.
func (t *Tree) Member(name string) *Member {
	t.roster.Lock()
	defer t.roster.Unlock()
	return t.named[name]
}

// Join adds an asset to the core m. It starts at the core's time, so it is in
// bounds at once, and can hang the tree only if it would have from the start.
func (m *Member) Join(name string, step spec.Ticks) (*Member, error) {
	c, t := m.leads, m.tree
	if c == nil {
		return nil, fmt.Errorf("%q is an asset, and only a core can be joined", m.Name())
	}
	pair := scenario.Countup{Members: []scenario.Member{m.declared, {Name: name, Step: step}}}
	pair.Members[0].Parent = -1
	if err := pair.Validate(); err != nil {
		return nil, err
	}
	t.roster.Lock()
	defer t.roster.Unlock()
	if t.named[name] != nil {
		return nil, fmt.Errorf("the name %q is taken", name)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	asset := &Member{parent: c}
	asset.declare(t, pair.Members[1], m.clock)
	t.named[name] = asset
	c.rerank(func() { c.add(asset) })
	return asset, nil
}

// ErrLeft is the error of an asset that has left its tree.
var ErrLeft = errors.New("the asset has left")

// Leave takes the asset m out of its tree, so that no one waits for it any more.
// Its clock stops, and its name is free again.
func (m *Member) Leave() error {
	if m.leads != nil {
		return fmt.Errorf("%q is a core, and only an asset can leave", m.Name())
	}
	c, t := m.parent, m.tree
	t.roster.Lock()
	defer t.roster.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	if m.left {
		return ErrLeft
	}
	delete(t.named, m.Name())
	c.unpark(m)
	m.left = true
	c.rerank(func() { c.remove(m) })
	return nil
}
