package osp

import (
	"fmt"
	"strconv"
	"strings"
)

// signal is an input or the output of a function.
type signal struct {
	function, name string
	isGroup        bool
}

// wire is the connection of a signal to a simulator.
type wire struct {
	place
	signal signal
	// end is its Variable or VariableGroup.
	end    *element
	isUsed bool
}

// readFunctions connects the simulators at a function's inputs to the one at its output.
//
// libcosim calculates a function at each step of that last simulator, and hands an input to it when the
// source has just finished a step too. So a function adds no delay, and each input is as old as if it were
// connected directly. Of several connections to one signal, libcosim makes only the first.
func (s *system) readFunctions(root *element) error {
	wires, err := readWires(root.child("Connections"))
	if err != nil {
		return err
	}
	first := map[signal]*wire{}
	for _, w := range wires {
		if first[w.signal] == nil {
			first[w.signal] = w
		}
	}

	isNamed := map[string]bool{}
	for _, e := range root.child("Functions").elements() {
		if e.name != "LinearTransformation" && e.name != "Sum" && e.name != "VectorSum" {
			continue
		}
		name := e.get("name")
		if isNamed[name] || s.named[name] != nil {
			s.unmodelled.add(e.place, "the function %.200q, whose name is taken already", name)
			continue
		}
		isNamed[name] = true
		if err := s.readFunction(e, first); err != nil {
			return err
		}
	}

	for _, w := range wires {
		if !w.isUsed && len(s.refused.kinds) == 0 {
			s.notes.add(w.place, "libcosim ignores this connection: %.200s has no signal %.200s of this kind, "+
				"or it is connected already", w.signal.function, w.signal.name)
		}
	}
	return nil
}

func readWires(connections *element) ([]*wire, error) {
	var wires []*wire
	for _, e := range connections.elements() {
		if e.name != "SignalConnection" && e.name != "SignalGroupConnection" {
			continue
		}
		signalKind := strings.TrimSuffix(e.name, "Connection")
		variableKind := strings.Replace(signalKind, "Signal", "Variable", 1)
		named, end := e.child(signalKind), e.child(variableKind)
		if named == nil || end == nil {
			return nil, e.errorf("<%s> needs a <%s> and a <%s>", e.name, signalKind, variableKind)
		}
		if err := named.require("function", "name"); err != nil {
			return nil, err
		}
		of := signal{function: named.get("function"), name: named.get("name"), isGroup: signalKind == "SignalGroup"}
		wires = append(wires, &wire{place: e.place, signal: of, end: end})
	}
	return wires, nil
}

func (s *system) readFunction(e *element, wires map[signal]*wire) error {
	if err := e.require("name"); err != nil {
		return err
	}
	inputs := 1
	if e.name != "LinearTransformation" {
		var err error
		inputs, err = readCount(e, "inputCount")
		if err != nil {
			return err
		}
	}

	sink, _, err := s.attach(e, "out", wires, s.checkTarget)
	if err != nil || sink == nil {
		return err
	}
	for i := range inputs {
		name := fmt.Sprintf("in[%d]", i)
		if e.name == "LinearTransformation" {
			name = "in"
		}
		source, at, err := s.attach(e, name, wires, s.checkSource)
		if err != nil || source == nil {
			return err
		}
		s.addLink(source, sink, at, true)
	}
	return nil
}

// attach returns the simulator at one of a function's signals and the place of that connection, and checks
// its variables. If there is none, it records the refusal and returns nil.
func (s *system) attach(
	function *element, name string, wires map[signal]*wire, check func(terminal, place),
) (*simulator, place, error) {
	w := wires[signal{function: function.get("name"), name: name, isGroup: function.name == "VectorSum"}]
	if w == nil {
		s.refused.add(function.place, "nothing is connected to %s of the function %.200s", name, function.get("name"))
		return nil, place{}, nil
	}
	w.isUsed = true
	end, err := s.readTerminal(w.end)
	if err != nil || end.simulator == nil {
		return nil, w.place, err
	}
	if !w.signal.isGroup {
		check(end, w.place)
		return end.simulator, w.place, nil
	}

	dimension, err := readCount(function, "dimension")
	if err != nil {
		return nil, w.place, err
	}
	g, err := s.groupOf(end)
	if err != nil {
		return nil, w.place, err
	}
	if g.isKnown && len(g.variables) < dimension {
		s.refused.add(w.place, "the group %s has fewer variables than the dimension of %d, or does not exist",
			end, dimension)
	}
	used := min(dimension, len(g.variables))
	for i := range used {
		check(end.member(g.variables, i), w.place)
	}
	return end.simulator, w.place, s.expand(used, w.place)
}

func readCount(e *element, name string) (int, error) {
	count, err := strconv.Atoi(strings.TrimSpace(e.get(name)))
	if err != nil || count < 1 {
		return 0, e.errorf("%s is %.60q, and must be a whole number from 1", name, e.get(name))
	}
	return count, nil
}
