package check

import "github.com/taktsim/takt/spec"

// persistentSets chooses the steps that a search with partial-order reduction takes from a state.
//
// When actors move independently, a full search visits every order of their steps, and most of its
// states differ only in that. Take instead a set of actors that is closed under the model's Depends:
// it has everyone on whom its members depend. Whatever the actors outside do, they neither enable
// nor disable an action inside, and their steps commute with the enabled ones. So in any run in
// which a member moves, the first step by a member is already enabled at the start, and can be moved
// to the front without changing the run's length or its last state. The set's enabled actions are
// called a persistent set, and a search that takes only those can still begin every such run.
//
// What it does miss are the runs in which no member ever moves. There are two ways to make sure that
// those do not matter. If only a step by certain actors, the focus, can bring about the state that
// is sought, the set is built around them. And if a deadlock is sought, any set that has an enabled
// action will do, since that action stays enabled until a member moves. Neither way can put off a
// relevant actor for ever, so no extra rule for cycles is needed.
type persistentSets[S any] struct {
	sys *spec.System[S]
	// focus is nil in a search for deadlocks.
	focus []int

	// closure has the members of the set that is being built.
	closure []int
	// depends is scratch space for the model's Depends.
	depends []int
	// inClosure marks the members of closure. It is all false between two sets.
	inClosure []bool
	// candidate has the enabled actions of the set that is being compared with the best so far.
	candidate []int32
}

func newPersistentSets[S any](sys *spec.System[S], focus []int) *persistentSets[S] {
	return &persistentSets[S]{sys: sys, focus: focus, inClosure: padded[bool](len(sys.Actors))}
}

// moves appends a persistent set of s to dst, which must be empty. With a focus, that is the set
// around the focus, which may have no enabled action. Without, it is the smallest of the sets around
// each enabled actor, and is empty only in a deadlock.
func (p *persistentSets[S]) moves(s *S, dst []int32) []int32 {
	if p.focus != nil {
		return p.around(s, p.focus, dst)
	}

	for actor := range p.sys.Actors {
		if p.sys.Enabled(s, actor) < 0 {
			continue
		}
		p.candidate = p.around(s, []int{actor}, p.candidate[:0])
		if len(dst) == 0 || len(p.candidate) < len(dst) {
			dst = append(dst[:0], p.candidate...)
		}
		if len(dst) == 1 {
			// No set can be smaller.
			break
		}
	}
	return dst
}

// around appends the enabled actions of the least closed set of actors that includes seeds.
func (p *persistentSets[S]) around(s *S, seeds []int, dst []int32) []int32 {
	p.closure = p.closure[:0]
	p.include(seeds)
	for i := 0; i < len(p.closure); i++ { //nolint:intrange // The closure grows in the loop.
		p.depends = p.sys.Depends(s, p.closure[i], p.depends[:0])
		p.include(p.depends)
	}

	for _, actor := range p.closure {
		p.inClosure[actor] = false
		for _, action := range p.sys.ActionsOf[actor] {
			if p.sys.Actions[action].Guard(s) {
				dst = append(dst, int32(action))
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
