package osp

import "fmt"

// terminal is one end of a connection: a simulator's variable or group.
type terminal struct {
	simulator *simulator
	// name is empty for a member of a group that has no description.
	name string
}

func (t terminal) String() string { return fmt.Sprintf("%s.%.200s", t.simulator.name, t.name) }

// member returns the terminal for one of a group's members.
func (t terminal) member(names []string, i int) terminal {
	if i >= len(names) {
		return terminal{simulator: t.simulator}
	}
	return terminal{simulator: t.simulator, name: names[i]}
}

// variable returns what the FMU says of a terminal, which is nothing if it is not there.
func (t terminal) variable() variable { return t.simulator.model.variables[t.name] }

// isMissing reports whether the FMU is known to have no such variable.
func (t terminal) isMissing() bool {
	return t.name != "" && t.simulator.model.variables != nil && t.variable().causality == ""
}

func isSource(causality string) bool {
	return causality == "output" || causality == "calculatedParameter"
}

// connectVariables connects two variables in the direction that their FMUs give. One FMU is enough.
func (s *system) connectVariables(a, b terminal, at place) {
	causalityA, causalityB := a.variable().causality, b.variable().causality
	switch {
	case isSource(causalityA) || causalityB == "input":
		s.connect(a, b, at)
	case causalityA != "" || causalityB != "" || a.isMissing() || b.isMissing():
		s.connect(b, a, at)
	default:
		s.addEitherWay(a.simulator, b.simulator, at)
	}
}

// connect connects an output to an input.
func (s *system) connect(from, to terminal, at place) {
	s.checkSource(from, at)
	s.checkTarget(to, at)
	sent, taken := from.variable().kind, to.variable().kind
	if sent != "" && taken != "" && sent != taken {
		s.refused.add(at, "%s is of type %.60s, and %s of type %.60s", from, sent, to, taken)
	}
	s.addLink(from.simulator, to.simulator, at, true)
}

func (s *system) checkSource(t terminal, at place) {
	causality := t.variable().causality
	if s.checkExists(t, at) && causality != "" && !isSource(causality) {
		s.refused.add(at, "the connection has no output: the causality of %s is %.60s", t, causality)
	}
}

func (s *system) checkTarget(t terminal, at place) {
	if !s.checkExists(t, at) || t.name == "" {
		return
	}
	if causality := t.variable().causality; causality != "" && causality != "input" {
		s.refused.add(at, "the connection has no input: the causality of %s is %.60s", t, causality)
		return
	}
	if first, isFed := s.fedAt[t]; isFed {
		s.refused.add(at, "the input %s is connected already, on line %d", t, first.line)
		return
	}
	s.fedAt[t] = at
}

func (s *system) checkExists(t terminal, at place) bool {
	if t.isMissing() {
		s.refused.add(at, "the FMU of %s has no variable %.200q", t.simulator.name, t.name)
	}
	return !t.isMissing()
}
