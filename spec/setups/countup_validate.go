package setups

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
)

// Limits on a tree of cores.
const (
	maxTiers  = 256
	maxSpread = 2 * wellformed.MaxDuration
)

// Validate implements [Setup].
func (c *Countup) Validate() error {
	rulesAreKnown := hasName(c.Guard, guardNames) && hasName(c.Advance, advanceNames) &&
		hasName(c.Report, reportNames) && hasName(c.Links, linksNames)
	switch {
	case !rulesAreKnown:
		return errors.New("unknown guard, advance, report or links")
	case len(c.Members) == 0 || c.Members[0].Parent != -1 || !c.Members[0].IsCore():
		return errors.New("the first member must be the root: a core whose Parent is -1")
	case c.CPUs != 0 && !wellformed.InRange(c.CPUs, wellformed.MinCPUs, wellformed.MaxCPUs):
		return fmt.Errorf("cpus must be from %v to %d", wellformed.MinCPUs, wellformed.MaxCPUs)
	case len(c.Members) > wellformed.MaxMembers:
		return fmt.Errorf("there are more members than the limit of %d", wellformed.MaxMembers)
	}

	if err := c.validateImplementation(); err != nil {
		return err
	}

	tree := treeChecker{
		members: c.Members,
		named:   make(map[string]bool, len(c.Members)),
		tier:    make([]int, len(c.Members)),
		spread:  make([]spec.Ticks, len(c.Members)),
	}
	for i := range c.Members {
		if err := tree.checkMember(i); err != nil {
			return wellformed.ItemErrorf(i, "%v", err)
		}
	}
	return nil
}

func (c *Countup) validateImplementation() error {
	switch {
	case !hasName(c.Implementation, implementationNames):
		return errors.New("unknown implementation")
	case c.Implementation != Hakoniwa:
		return nil
	case c.Guard != Current:
		return errors.New("the implementation Hakoniwa needs the guard Current")
	case c.Time.Tick != nil && c.Time.Tick.Cmp(big.NewRat(1, 1e6)) != 0:
		return errors.New("the implementation Hakoniwa needs a tick of one microsecond, or bare ticks")
	}
	return nil
}

// treeChecker checks the members of a tree in their order, which puts each after its core.
type treeChecker struct {
	members []Member
	named   map[string]bool
	// tier has, for each core so far, the number of cores above it.
	tier []int
	// spread bounds, for each core so far, how far it and its members can trail the root.
	spread []spec.Ticks
}

func (t *treeChecker) checkMember(i int) error {
	m := &t.members[i]
	if err := wellformed.CheckName(m.Name); err != nil {
		return err
	}
	if t.named[m.Name] {
		return fmt.Errorf("two members are named %q", m.Name)
	}
	t.named[m.Name] = true

	switch {
	case m.Step == 0 || !isTime(m.Step) || !isTime(m.MaxDelay):
		return fmt.Errorf("%q: step and max_delay must be from 1 to 2^60 ticks", m.Name)
	case !isTime(m.Interval) || !wellformed.IsJitter(m.Jitter):
		return fmt.Errorf("%q: interval must be up to 2^60 ticks, and jitter from 0 to below 1", m.Name)
	case i > 0 && (m.Parent < 0 || m.Parent >= i || !t.members[m.Parent].IsCore()):
		return fmt.Errorf("%q: its Parent must be a core that is listed before it", m.Name)
	}

	if m.IsCore() {
		return t.checkDepth(i)
	}
	return nil
}

// checkDepth bounds how far a core lies below the root, in tiers and in time.
func (t *treeChecker) checkDepth(i int) error {
	core := &t.members[i]
	t.spread[i] = core.Step + core.MaxDelay
	if i > 0 {
		t.tier[i] = t.tier[core.Parent] + 1
		t.spread[i] += t.spread[core.Parent]
	}

	if t.tier[i] >= maxTiers {
		return fmt.Errorf("federates nest deeper than the limit of %d tiers", maxTiers)
	}
	if t.spread[i] > maxSpread {
		return fmt.Errorf(
			"%q: the steps and delays from the root to here add up to more than the limit of 2^61 ticks", core.Name)
	}
	return nil
}
