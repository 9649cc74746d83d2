package osp

import "cmp"

// ssdReader reads SSP's description of a system. The standard allows more than libcosim loads. That is no
// fault of a file that may be meant for another master, so it leaves the verdict open.
type ssdReader struct {
	*system
	// kinds has the kind of each connector, such as input.
	kinds map[terminal]string
	// isLeftOut has the names of the elements that are no components.
	isLeftOut map[string]bool
}

func (s *system) readSSD(root *element) error {
	s.keys = ssdKeys
	r := ssdReader{system: s, kinds: map[terminal]string{}, isLeftOut: map[string]bool{}}
	top := root.child("System")
	if top == nil {
		return root.errorf("<SystemStructureDescription> needs a <System>")
	}
	if err := r.readExperiment(root); err != nil {
		return err
	}
	for _, e := range top.child("Elements").elements() {
		if err := r.readElement(e); err != nil {
			return err
		}
	}
	for _, e := range top.child("Connections").all("Connection") {
		if err := r.readSSDConnection(e); err != nil {
			return err
		}
	}
	return nil
}

// annotated returns what is in an element's annotations for OSP.
func annotated(e *element, name string) []*element {
	var found []*element
	for _, annotation := range e.child("Annotations").elements() {
		if annotation.get("type") == "com.opensimulationplatform" {
			found = append(found, annotation.all(name)...)
		}
	}
	return found
}

func (r ssdReader) readExperiment(root *element) error {
	experiment := root.child("DefaultExperiment")
	r.baseAt = cmp.Or(experiment, root).place
	r.isFixedStep = true
	for _, choice := range annotated(experiment, "Algorithm") {
		for _, e := range choice.children {
			if e.name != "FixedStepAlgorithm" {
				r.isFixedStep = false
				r.unmodelled.add(e.place, "the algorithm %.60q; takt knows only FixedStepAlgorithm", e.name)
				continue
			}
			base, err := parseSetting("baseStepSize", e.get("baseStepSize"), e.place)
			if err != nil {
				return err
			}
			r.baseSetting = base
		}
	}
	return nil
}

func (r ssdReader) readElement(e *element) error {
	name := e.get("name")
	if e.name != "Component" || e.get("source") == "" {
		r.isLeftOut[name] = true
		r.unmodelled.add(e.place, "the %.60s %.200q and its connections; libcosim loads only a Component with a source",
			e.name, name)
		return nil
	}
	var typed *setting
	for _, hint := range annotated(e, "StepSizeHint") {
		var err error
		typed, err = parseSetting("StepSizeHint", hint.get("value"), hint.place)
		if err != nil {
			return err
		}
	}
	if err := r.addSimulator(e, typed); err != nil {
		return err
	}
	for _, connector := range e.child("Connectors").all("Connector") {
		end := terminal{simulator: r.named[name], name: connector.get("name")}
		r.kinds[end] = cmp.Or(connector.get("kind"), "unspecified")
	}
	return nil
}

// readSSDConnection reads a Connection. libcosim takes its start for the source, though SSP does not.
func (r ssdReader) readSSDConnection(e *element) error {
	if err := e.require("startConnector", "endConnector"); err != nil {
		return err
	}
	if e.get("startElement") == "" || e.get("endElement") == "" {
		r.unmodelled.add(e.place, "a connection to the system's own connector, which libcosim does not load")
		return nil
	}
	if r.isLeftOut[e.get("startElement")] || r.isLeftOut[e.get("endElement")] {
		return nil
	}
	start, hasStart := r.terminalAt(e, "start")
	end, hasEnd := r.terminalAt(e, "end")
	if !hasStart || !hasEnd {
		return nil
	}
	startKind := cmp.Or(start.variable().causality, r.kinds[start])
	endKind := cmp.Or(end.variable().causality, r.kinds[end])
	switch {
	case startKind == "input" && isSource(endKind):
		r.unmodelled.add(e.place, "a connection that starts at its input, %s, which libcosim does not load; "+
			"swap its start and its end", start)
		r.connect(end, start, e.place)
	case startKind == "input" || isSource(endKind):
		r.refused.add(e.place, "the connection needs an output and an input, but %s is %.60s and %s is %.60s",
			start, startKind, end, endKind)
	default:
		r.connect(start, end, e.place)
	}
	return nil
}

// terminalAt returns the start or the end of a Connection. If there is no such connector, it records the refusal.
func (r ssdReader) terminalAt(e *element, side string) (t terminal, exists bool) {
	t = terminal{simulator: r.simulatorNamed(e.get(side+"Element"), e.place), name: e.get(side + "Connector")}
	if t.simulator != nil && r.kinds[t] == "" {
		r.refused.add(e.place, "%s has no Connector %.200q", t.simulator.name, t.name)
	}
	return t, r.kinds[t] != ""
}
