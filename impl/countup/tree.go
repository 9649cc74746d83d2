package countup

import (
	"errors"
	"fmt"
	"sync"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// ErrLeft is the error of an asset that has left its tree.
var ErrLeft = errors.New("the asset has left")

// Tree is a root core with its assets and federates.
type Tree struct {
	// rules is the set-up without its members.
	rules setups.Countup
	// cores has the root first, and each core before its federates. It never changes.
	cores []*core

	// namesMu guards byName. It is taken before any core's lock.
	namesMu sync.Mutex
	byName  map[string]*Member
}

// noParent is the Parent of the root in a set-up.
const noParent = -1

// New returns a tree with every clock at 0.
func New(setup *setups.Countup) (*Tree, error) {
	return Restore(initialState(setup))
}

// Root returns the root core.
func (t *Tree) Root() *Member { return t.cores[0].self }

// Member returns the core or asset with this name, or nil.
func (t *Tree) Member(name string) *Member {
	t.namesMu.Lock()
	defer t.namesMu.Unlock()
	return t.byName[name]
}

// Join adds an asset to the core m. The asset starts at the core's time, so it is within bounds at
// once, and can hang the tree only if it would have from the start.
func (m *Member) Join(name string, step spec.Ticks) (*Member, error) {
	c := m.leads
	if c == nil {
		return nil, fmt.Errorf("%q is an asset, and only a core can be joined", m.Name())
	}
	declared := setups.Member{Name: name, Step: step}
	if err := validateAsset(m.declared, declared); err != nil {
		return nil, err
	}

	t := m.tree
	t.namesMu.Lock()
	defer t.namesMu.Unlock()
	if t.byName[name] != nil {
		return nil, fmt.Errorf("the name %q is taken", name)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	asset := &Member{parent: c}
	asset.init(t, declared, m.clock)
	t.byName[name] = asset

	oldFloor := c.floor()
	c.add(asset)
	c.propagateFloor(oldFloor)
	return asset, nil
}

// validateAsset holds an asset that joins a core to the same limits as one in a set-up. It does so
// by validating a set-up of just those two.
func validateAsset(root, asset setups.Member) error {
	root.Parent = noParent
	pair := setups.Countup{Members: []setups.Member{root, asset}}
	return pair.Validate()
}

// Leave takes the asset m out of its tree, so that no one waits for it any more. Its clock stops,
// its name is free again, and any call of Await on it returns [ErrLeft].
func (m *Member) Leave() error {
	if m.leads != nil {
		return fmt.Errorf("%q is a core, and only an asset can leave", m.Name())
	}

	t := m.tree
	t.namesMu.Lock()
	defer t.namesMu.Unlock()
	c := m.parent
	c.mu.Lock()
	defer c.mu.Unlock()
	if m.left {
		return ErrLeft
	}

	delete(t.byName, m.Name())
	c.unpark(m)
	m.left = true

	oldFloor := c.floor()
	c.remove(m)
	c.propagateFloor(oldFloor)
	return nil
}
