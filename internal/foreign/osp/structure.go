package osp

import (
	"slices"
	"strings"
)

// readStructure reads an OspSystemStructure.xml.
func (s *system) readStructure(root *element) error {
	s.keys = structureKeys
	s.checkVocabulary(root)
	s.readAlgorithm(root)
	if err := s.readTimes(root); err != nil {
		return err
	}
	if root.child("Simulators") == nil {
		return root.errorf("<OspSystemStructure> needs <Simulators>")
	}
	for _, e := range root.child("Simulators").all("Simulator") {
		typed, err := optionalSetting(e, "stepSize")
		if err != nil {
			return err
		}
		if err := s.addSimulator(e, typed); err != nil {
			return err
		}
	}

	for _, e := range root.child("Connections").elements() {
		if err := s.readConnection(e); err != nil {
			return err
		}
	}
	return s.readFunctions(root)
}

func (s *system) readAlgorithm(root *element) {
	e := root.child("Algorithm")
	switch name := e.content(); {
	case e == nil:
		s.isFixedStep = true
		s.notes.add(root.place, "there is no Algorithm, so fixedStep is taken; libcosim since March 2025 "+
			"asks for <Algorithm>fixedStep</Algorithm>")
	case name == "" || strings.EqualFold(name, "fixedStep"):
		s.isFixedStep = true
	default:
		s.unmodelled.add(e.place, "the algorithm %.60q; takt knows only fixedStep", name)
	}
}

func (s *system) readTimes(root *element) error {
	times := map[string]*setting{}
	for _, name := range []string{"StartTime", "EndTime", "BaseStepSize"} {
		e := root.child(name)
		if e == nil || (name == "StartTime" && e.content() == "") {
			continue
		}
		value, err := parseSetting(name, e.content(), e.place)
		if err != nil {
			return err
		}
		times[name] = value
	}
	s.baseSetting = times["BaseStepSize"]
	s.baseAt = root.place

	start := 0.0
	if times["StartTime"] != nil {
		start = times["StartTime"].seconds
	}
	if end := times["EndTime"]; end != nil && end.seconds < start {
		s.refused.add(end.place, "EndTime is before StartTime")
	}
	return nil
}

// readConnection reads a connection between two simulators, and passes over those of functions.
func (s *system) readConnection(e *element) error {
	if e.name != "VariableConnection" && e.name != "VariableGroupConnection" {
		return nil
	}
	kind := strings.TrimSuffix(e.name, "Connection")
	ends := e.all(kind)
	if len(ends) != 2 {
		return e.errorf("<%s> needs two of <%s>, and has %d", e.name, kind, len(ends))
	}
	a, err := s.readTerminal(ends[0])
	if err != nil {
		return err
	}
	b, err := s.readTerminal(ends[1])
	if err != nil || a.simulator == nil || b.simulator == nil {
		return err
	}
	if kind == "VariableGroup" {
		return s.connectGroups(a, b, e.place, 0)
	}
	s.connectVariables(a, b, e.place)
	return nil
}

// readTerminal returns a terminal without a simulator if there is none of its name.
func (s *system) readTerminal(e *element) (terminal, error) {
	if err := e.require("simulator", "name"); err != nil {
		return terminal{}, err
	}
	return terminal{simulator: s.simulatorNamed(e.get("simulator"), e.place), name: e.get("name")}, nil
}

// vocabulary has the attributes and children of each element that bears on timing. A child that ends in
// "*" may be repeated.
var vocabulary = map[string][]string{
	"OspSystemStructure": {
		"version", "StartTime", "EndTime", "BaseStepSize", "Algorithm", "Simulators", "Functions", "Connections",
		"EccoConfiguration",
	},
	"Simulators": {"Simulator*"},
	"Simulator":  {"name", "source", "stepSize", "InitialValues"},
	"Functions":  {"LinearTransformation*", "Sum*", "VectorSum*"},
	"Connections": {
		"VariableConnection*", "VariableGroupConnection*", "SignalConnection*", "SignalGroupConnection*",
	},
	"VariableConnection":      {"powerBond", "Variable*"},
	"VariableGroupConnection": {"powerBond", "VariableGroup*"},
	"SignalConnection":        {"Variable", "Signal"},
	"SignalGroupConnection":   {"VariableGroup", "SignalGroup"},
}

// checkVocabulary finds what takt would otherwise pass over in silence, such as a misspelt stepSize.
// libcosim's schema refuses it, but that of another version may not, so the verdict stays open.
func (s *system) checkVocabulary(e *element) {
	words, isChecked := vocabulary[e.name]
	if !isChecked {
		return
	}
	for _, attribute := range e.attributes {
		if name := attribute.Name.Local; !slices.Contains(words, name) {
			s.unmodelled.add(e.place, "the attribute %.60s of <%s>, which libcosim's schema does not have",
				name, e.name)
		}
	}
	isSeen := map[string]bool{}
	for _, child := range e.children {
		isFirst := slices.Contains(words, child.name) && !isSeen[child.name]
		isAllowed := isFirst || slices.Contains(words, child.name+"*")
		isSeen[child.name] = true
		if !isAllowed {
			s.unmodelled.add(child.place, "<%.60s>, which libcosim's schema does not allow here", child.name)
			continue
		}
		s.checkVocabulary(child)
	}
}
