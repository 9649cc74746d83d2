package check

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// plan assigns each open property and each measure of a reduced check to the smallest searches that
// the model's declarations allow.
type plan struct {
	// deadlocks is the search for DeadlockFree, with persistent sets and all symmetries.
	deadlocks scope
	// symmetric is the search for what allows symmetry, but no partial-order reduction.
	symmetric scope
	// foci has a search for each focus. A property or measure may be in several of them.
	foci []scope
	// focused is no search. It lists all that the searches of foci decide together.
	focused scope
	// full is the search for what allows no reduction.
	full scope

	orbits orbits
	// focusIndex maps the text of a focus to its index in foci.
	focusIndex map[string]int
}

func newPlan[S any](j *job[S]) *plan {
	sys := j.sys
	p := &plan{
		deadlocks:  scope{partialOrder: true, symmetries: sys.Packing.Symmetries},
		symmetric:  scope{symmetries: sys.Packing.Symmetries},
		orbits:     newOrbits(symmetriesOfInitial(sys), len(sys.Actors)),
		focusIndex: map[string]int{},
	}

	// Without symmetries the symmetric search would be a second full one, so the two are made one.
	unfocused := &p.symmetric
	if len(sys.Packing.Symmetries) == 0 {
		unfocused = &p.full
	}

	hasDepends := sys.Depends != nil
	for _, property := range j.openProperties() {
		kind := j.kindOf(property)
		watch := sys.Properties[property].Watch
		switch {
		case hasDepends && kind == spec.DeadlockFree:
			p.deadlocks.addProperty(property)
		case hasDepends && kind == spec.Progress:
			p.focusProperty(property, eachActorAlone(len(sys.Actors)))
		case j.isLiveness(property):
			p.full.addProperty(property)
		case hasDepends && len(watch) > 0:
			p.focusProperty(property, watch)
		default:
			unfocused.addProperty(property)
		}
	}

	for measure, m := range sys.Measures {
		if hasDepends && len(m.Watch) > 0 {
			p.focusMeasure(measure, m.Watch)
		} else {
			unfocused.addMeasure(measure)
		}
	}
	return p
}

// eachActorAlone returns a focus for each actor.
func eachActorAlone(actors int) [][]int {
	foci := make([][]int, actors)
	for actor := range foci {
		foci[actor] = []int{actor}
	}
	return foci
}

func (p *plan) focusProperty(property int, foci [][]int) {
	p.focused.addProperty(property)
	for _, actors := range foci {
		p.searchAround(actors).addProperty(property)
	}
}

func (p *plan) focusMeasure(measure int, foci [][]int) {
	p.focused.addMeasure(measure)
	for _, actors := range foci {
		p.searchAround(actors).addMeasure(measure)
	}
}

// searchAround returns the search that stands for a focus on these actors, and adds it to foci if it
// is new. Foci that are mirror images share a search. The pointer is valid until the next call.
func (p *plan) searchAround(actors []int) *scope {
	focus := p.orbits.representative(actors)
	key := fmt.Sprint(focus)
	index, planned := p.focusIndex[key]
	if !planned {
		index = len(p.foci)
		p.focusIndex[key] = index
		p.foci = append(p.foci, scope{partialOrder: true, focus: focus})
	}
	return &p.foci[index]
}

func (sc *scope) addProperty(property int) {
	if !slices.Contains(sc.properties, property) {
		sc.properties = append(sc.properties, property)
	}
}

func (sc *scope) addMeasure(measure int) {
	if !slices.Contains(sc.measures, measure) {
		sc.measures = append(sc.measures, measure)
	}
}
