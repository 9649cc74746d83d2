package osp

import (
	"path"
	"slices"
)

// Limits on what the connections of groups stand for.
const (
	maxExpanded   = 2_000_000
	maxGroupDepth = 20
)

// groupTable has the variable groups of an OspModelDescription, as libcosim finds them: by name alone, and
// among those at the top first. Of a nested group it takes the variables, and not the groups in it.
type groupTable struct {
	// isRead is false if the file is not there.
	isRead      bool
	top, nested map[string]group
}

// group is what a connection of a variable group stands for.
type group struct {
	variables, subgroups []string
	// isKnown is false without the file, and where several nested groups have the name.
	isKnown bool
}

// groupOf returns a simulator's group. If its description has none of that name, the group is empty.
func (s *system) groupOf(t terminal) (group, error) {
	m := t.simulator.model
	if m.groups == nil {
		table, err := s.readGroups(m)
		if err != nil {
			return group{}, err
		}
		m.groups = table
	}
	if !m.groups.isRead || t.name == "" {
		return group{}, nil
	}
	if g, isTop := m.groups.top[t.name]; isTop {
		return g, nil
	}
	if g, isNested := m.groups.nested[t.name]; isNested {
		return g, nil
	}
	return group{isKnown: true}, nil
}

// readGroups looks for the file that is named after a model beside its FMU, and then beside the set-up.
func (s *system) readGroups(m *model) (*groupTable, error) {
	table := &groupTable{top: map[string]group{}, nested: map[string]group{}}
	if m.variables == nil {
		return table, nil
	}
	name := m.name + "_OspModelDescription.xml"
	for _, dir := range []string{path.Dir(m.path), "."} {
		root, err := s.readXML(s.store, path.Join(dir, name))
		if isAbsent(err) {
			continue
		}
		if err != nil {
			return nil, err
		}
		table.isRead = true
		for _, e := range root.child("VariableGroups").elements() {
			table.top[e.get("name")] = table.read(e)
		}
		break
	}
	return table, nil
}

// read returns the group of an element, and adds those that are nested in it to the table.
func (t *groupTable) read(e *element) group {
	g := group{isKnown: true}
	for _, child := range e.children {
		if child.name == "Variable" {
			g.variables = append(g.variables, child.get("ref"))
			continue
		}
		name := child.get("name")
		g.subgroups = append(g.subgroups, name)
		inner := group{variables: t.read(child).variables, isKnown: true}
		if other, isTaken := t.nested[name]; isTaken && !slices.Equal(other.variables, inner.variables) {
			inner = group{}
		}
		t.nested[name] = inner
	}
	return g
}

// connectGroups connects two groups member by member, in their order. One of them is enough to tell the
// directions.
func (s *system) connectGroups(a, b terminal, at place, depth int) error {
	groupA, err := s.groupOf(a)
	if err != nil {
		return err
	}
	groupB, err := s.groupOf(b)
	if err != nil {
		return err
	}
	variables := max(len(groupA.variables), len(groupB.variables))
	subgroups := max(len(groupA.subgroups), len(groupB.subgroups))
	if err := s.expand(variables+subgroups, at); err != nil {
		return err
	}
	areKnown := groupA.isKnown && groupB.isKnown
	switch {
	case depth > maxGroupDepth:
		return at.errorf("the groups are nested deeper than the limit of %d, or one has its own name in it",
			maxGroupDepth)
	case !groupA.isKnown && !groupB.isKnown:
		s.addEitherWay(a.simulator, b.simulator, at)
	case areKnown && !groupA.matches(groupB):
		s.refused.add(at, "the groups %s and %s differ in size, or one of them does not exist", a, b)
		return nil
	case variables+subgroups == 0:
		s.noteEmpty(a, b, at, areKnown)
	}

	for i := range subgroups {
		err := s.connectGroups(a.member(groupA.subgroups, i), b.member(groupB.subgroups, i), at, depth+1)
		if err != nil {
			return err
		}
	}
	for i := range variables {
		s.connectVariables(a.member(groupA.variables, i), b.member(groupB.variables, i), at)
	}
	return nil
}

// expand counts members of groups towards their limit.
func (s *system) expand(members int, at place) error {
	s.expanded += members
	if s.expanded > maxExpanded {
		return at.errorf("the groups stand for more connections than the limit of %d", maxExpanded)
	}
	return nil
}

func (g group) matches(other group) bool {
	return len(g.variables) == len(other.variables) && len(g.subgroups) == len(other.subgroups)
}

// noteEmpty tells of a connection in which no variable was found.
func (s *system) noteEmpty(a, b terminal, at place, areKnown bool) {
	if areKnown {
		s.notes.add(at, "libcosim finds no variable in the groups %s and %s, and connects nothing", a, b)
		return
	}
	s.unmodelled.add(at, "of the groups %s and %s, one has no description here, and the other no variable", a, b)
}
