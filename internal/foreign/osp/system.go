package osp

import (
	"strings"
	"time"
	"unicode"
)

// maxName is the longest name of a simulator, in bytes, which is that of a node of a scenario.
const maxName = 200

// system is a set-up, whichever format it came in.
type system struct {
	store  store
	budget budget
	keys   keys

	// isFixedStep is false under any other algorithm, and then no connection is modelled.
	isFixedStep bool
	// baseSetting is nil if the files have no base step. baseAt is where it is, or would be.
	baseSetting *setting
	baseAt      place
	base        time.Duration

	simulators []*simulator
	named      map[string]*simulator
	models     map[string]*model

	links  []*link
	linkOf map[[2]*simulator]*link
	// fedAt has the connection that each input is known to have.
	fedAt map[terminal]place
	// expanded counts the variables and groups that connections stand for.
	expanded int

	refused, unmodelled, notes remarks
}

// keys are what a format calls the steps.
type keys struct {
	base, step string
	// setStep is the format of a cure, from a simulator's name and a number.
	setStep string
}

var (
	structureKeys = keys{base: "BaseStepSize", step: "stepSize", setStep: `give %s stepSize="%s"`}
	ssdKeys       = keys{base: "baseStepSize", step: "StepSizeHint", setStep: `give %s <osp:StepSizeHint value="%s"/>`}
)

type simulator struct {
	place
	name  string
	model *model
	// typed is its step as the user gave it, or nil.
	typed *setting
	// step is the one that it really takes, or 0 if that is not known.
	step time.Duration
}

// link is all that goes from one simulator to another. Its place is that of the first connection.
type link struct {
	place
	from, to *simulator
	// isCertain is false if it is there only because a connection's direction is unknown.
	isCertain bool
}

func newSystem() *system {
	return &system{
		named:  map[string]*simulator{},
		models: map[string]*model{},
		linkOf: map[[2]*simulator]*link{},
		fedAt:  map[terminal]place{},
	}
}

// addSimulator adds a Simulator or a Component, and reads its FMU's description.
func (s *system) addSimulator(e *element, typed *setting) error {
	if err := e.require("name", "source"); err != nil {
		return err
	}
	name := e.get("name")
	if len(name) > maxName || strings.ContainsFunc(name, isControl) {
		return e.errorf("the name %.40q has a control character, or more bytes than the limit of %d", name, maxName)
	}
	if first := s.named[name]; first != nil {
		s.refused.add(e.place, "the name %s is taken already, on line %d", name, first.line)
		return nil
	}
	described, err := s.modelAt(e.get("source"), e.place)
	if err != nil {
		return err
	}
	sim := &simulator{place: e.place, name: name, model: described, typed: typed}
	s.simulators = append(s.simulators, sim)
	s.named[name] = sim
	return nil
}

func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// simulatorNamed returns nil, and records the refusal, if there is none.
func (s *system) simulatorNamed(name string, at place) *simulator {
	sim := s.named[name]
	if sim == nil {
		s.refused.add(at, "there is no simulator %.200q", name)
	}
	return sim
}

// addLink records that data goes from one simulator to another, or may. What a simulator sends to itself
// is handed over at each of its steps and is never old, so it needs no link.
func (s *system) addLink(from, to *simulator, at place, isCertain bool) {
	if from == to {
		return
	}
	ends := [2]*simulator{from, to}
	l := s.linkOf[ends]
	if l == nil {
		l = &link{place: at, from: from, to: to}
		s.linkOf[ends] = l
		s.links = append(s.links, l)
	}
	if isCertain && !l.isCertain {
		l.place = at
		l.isCertain = true
	}
}

// addEitherWay records a connection whose direction is unknown.
func (s *system) addEitherWay(a, b *simulator, at place) {
	s.addLink(a, b, at, false)
	s.addLink(b, a, at, false)
}
