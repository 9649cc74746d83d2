package countup

import (
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// State is a tree at one instant, as plain data for a snapshot.
type State struct {
	// Setup has the members of that instant: with those that have joined, and without those that
	// left.
	Setup setups.Countup
	// Clocks has the time of each member of Setup.
	Clocks []spec.Ticks
}

func initialState(setup *setups.Countup) State {
	return State{Setup: *setup, Clocks: make([]spec.Ticks, len(setup.Members))}
}

// State returns the tree as it is at one instant. Its members are listed depth first, which need
// not be the order of the set-up that the tree was built from.
func (t *Tree) State() State {
	// Going backwards takes each federate's lock before its parent's, as every other call does.
	for _, c := range slices.Backward(t.cores) {
		c.mu.Lock()
		defer c.mu.Unlock()
	}

	s := State{Setup: t.rules}
	s.appendSubtree(t.Root(), noParent)
	return s
}

// appendSubtree appends m and all below it. Parent is the index that m's core has in s.
func (s *State) appendSubtree(m *Member, parent int) {
	index := len(s.Clocks)
	declared := m.declared
	declared.Parent = parent
	s.Setup.Members = append(s.Setup.Members, declared)
	s.Clocks = append(s.Clocks, m.clock)

	if m.leads == nil {
		return
	}
	for _, member := range m.leads.members {
		if member != nil {
			s.appendSubtree(member, index)
		}
	}
}

// Restore returns a tree that goes on from s.
func Restore(s State) (*Tree, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}

	t := &Tree{rules: s.Setup, byName: make(map[string]*Member, len(s.Clocks))}
	t.rules.Members = nil

	// The members share one allocation, so that neighbours in the set-up are neighbours in memory.
	members := make([]Member, len(s.Clocks))
	for i, declared := range s.Setup.Members {
		m := &members[i]
		m.init(t, declared, s.Clocks[i])
		t.byName[declared.Name] = m

		if declared.Parent != noParent {
			m.parent = members[declared.Parent].leads
			m.parent.add(m)
		}
		if declared.IsCore() {
			m.leads = newCore(m)
			t.cores = append(t.cores, m.leads)
		}
	}

	// What a federate reports can depend on its members, which the set-up lists after it. So the
	// reports are settled from the last member to the first.
	for i := len(members) - 1; i > 0; i-- {
		m := &members[i]
		m.reported = m.timeToReport()
		m.parent.rerank(m.slot)
	}
	return t, nil
}

// validate checks that the set-up is well formed, and that no clock is out of range or ahead of its
// core.
func (s *State) validate() error {
	if err := s.Setup.Validate(); err != nil {
		return err
	}
	if len(s.Clocks) != len(s.Setup.Members) {
		return errors.New("the state needs one clock for each member")
	}

	for i, declared := range s.Setup.Members {
		limit := spec.MaxTicks
		if declared.Parent != noParent {
			limit = s.Clocks[declared.Parent]
		}
		if clock := s.Clocks[i]; clock < 0 || clock > limit {
			return fmt.Errorf("no run has %q at %d", declared.Name, clock)
		}
	}
	return nil
}
