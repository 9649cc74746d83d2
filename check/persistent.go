package check

import "github.com/taktsim/takt/spec"

// persistentSets chooses the steps that a reduced search takes from a state.
//
// A set of actors that is closed under the model's Depends is persistent: in any
// run in which one of them moves, the first such step is already enabled, and
// can be taken first without changing where the run ends.
type persistentSets[S any] struct {
	sys   *spec.System[S]
	focus []int

	closure, depends []int
	inClosure        []bool
	candidate        []int32
}

func newPersistentSets[S any](sys *spec.System[S], focus []int) *persistentSets[S] {
	return &persistentSets[S]{sys: sys, focus: focus, inClosure: padded[bool](len(sys.Actors))}
}

// moves appends the enabled actions of a persistent set. With a focus, that is
// the least set around it. Without, it is the smallest that has an enabled action.
func (p *persistentSets[S]) moves(s *S, dst []int32) []int32 {
	if p.focus != nil {
		return p.around(s, p.focus, dst)
	}
	for actor := 0; actor < len(p.sys.Actors) && len(dst) != 1; actor++ {
		if p.sys.Enabled(s, actor) < 0 {
			continue
		}
		p.candidate = p.around(s, []int{actor}, p.candidate[:0])
		if len(dst) == 0 || len(p.candidate) < len(dst) {
			dst = append(dst[:0], p.candidate...)
		}
	}
	return dst
}

func (p *persistentSets[S]) around(s *S, seeds []int, dst []int32) []int32 {
	p.closure = p.closure[:0]
	p.include(seeds)
	for asked := 0; asked < len(p.closure); {
		p.depends = p.sys.Depends(s, p.closure[asked], p.depends[:0])
		p.include(p.depends)
		asked++
	}
	for _, actor := range p.closure {
		p.inClosure[actor] = false
		for _, a := range p.sys.ActionsOf[actor] {
			if p.sys.Actions[a].Guard(s) {
				dst = append(dst, int32(a))
			}
		}
	}
	return dst
}

func (p *persistentSets[S]) include(actors []int) {
	for _, actor := range actors {
		if !p.inClosure[actor] {
			p.inClosure[actor] = true
			p.closure = append(p.closure, actor)
		}
	}
}
