package spec

import "slices"

// System is a validated [Model] with its defaults filled in: Init, Vars, Packing, and each action's
// Actor and Guard are set. [Compile] returns one. It is read-only, so goroutines may share it.
type System[S any] struct {
	Model[S]
	// Actors has the name of each actor.
	Actors []string
	// ActorOf has the actor of each action.
	//
	// Deprecated: Only takt's own engines need this index. Use Action.Actor.
	ActorOf []int
	// ActionsOf has the actions of each actor.
	//
	// Deprecated: Only takt's own engines need this index. Use Action.Actor.
	ActionsOf [][]int

	actionNamed map[string]int
	// guards repeats each action's Guard compactly, for the loop in AllEnabled.
	guards []func(*S) bool
}

// Property returns the property with this name, or nil.
func (sys *System[S]) Property(name string) *Property[S] {
	for i := range sys.Properties {
		if sys.Properties[i].Name == name {
			return &sys.Properties[i]
		}
	}
	return nil
}

// Values returns the value of each of Vars in s.
func (sys *System[S]) Values(s *S) []any {
	values := make([]any, len(sys.Vars))
	for i, v := range sys.Vars {
		values[i] = v.Value(s)
	}
	return values
}

// Changed updates values, which [System.Values] returned for an earlier state, to those of s. It
// appends the index of each variable that changed to dst.
//
// Deprecated: Only takt's own reports and trace files need this. Use [System.Values].
func (sys *System[S]) Changed(s *S, values []any, dst []int) []int {
	for i, v := range sys.Vars {
		if current := v.Value(s); !sameValue(current, values[i]) {
			values[i] = current
			dst = append(dst, i)
		}
	}
	return dst
}

// sameValue compares two values of a [Var]. Of their types, only the slice is not comparable.
func sameValue(a, b any) bool {
	if list, ok := a.([]Ticks); ok {
		other, ok := b.([]Ticks)
		return ok && slices.Equal(list, other)
	}
	return a == b
}

// Enabled returns the first action of actor that is enabled in s, or -1.
//
// Deprecated: Only takt's own engines need this. Call an action's Guard.
func (sys *System[S]) Enabled(s *S, actor int) int {
	for _, action := range sys.ActionsOf[actor] {
		if sys.Actions[action].Guard(s) {
			return action
		}
	}
	return -1
}

// AllEnabled appends the actions that are enabled in s to dst.
//
// Deprecated: Only takt's own engines need this. Call each action's Guard.
func (sys *System[S]) AllEnabled(s *S, dst []int32) []int32 {
	n := len(dst)
	dst = slices.Grow(dst, len(sys.guards))[:n+len(sys.guards)]

	// Every action is written at position n, and n moves on only if the action is enabled. Unlike a
	// conditional append, this compiles to no branch, and the processor would often mispredict one.
	for action, guard := range sys.guards {
		var kept int
		if guard(s) {
			kept = 1
		}
		dst[n] = int32(action)
		n += kept
	}
	return dst[:n]
}

// NarrowByChance applies each [Action]'s Chance at one step of a random run. It narrows enabled,
// which must not be empty, in place to the actions among which the run then chooses.
//
// Each action that has a Chance gets a draw from uniform, which returns numbers from 0 to below 1.
// The first whose draw is below its Chance is the only one left. If there is none, the actions
// without a Chance are left. If there are none of those either, the likeliest action is left, since
// the run must go on.
func (sys *System[S]) NarrowByChance(enabled []int32, uniform func() float64) []int32 {
	likeliest := enabled[0]
	ordinary := enabled[:0]
	for _, action := range enabled {
		switch chance := sys.Actions[action].Chance; {
		case chance <= 0:
			ordinary = append(ordinary, action)
		case uniform() < chance:
			return append(enabled[:0], action)
		case chance > sys.Actions[likeliest].Chance:
			likeliest = action
		}
	}

	if len(ordinary) == 0 {
		return append(ordinary, likeliest)
	}
	return ordinary
}

// Gamble is another name for [System.NarrowByChance].
//
// Deprecated: Use [System.NarrowByChance].
func (sys *System[S]) Gamble(enabled []int32, uniform func() float64) []int32 {
	return sys.NarrowByChance(enabled, uniform)
}

// Deadlocked reports whether no action is enabled in s.
func (sys *System[S]) Deadlocked(s *S) bool {
	for _, action := range sys.Actions {
		if action.Guard(s) {
			return false
		}
	}
	return true
}

// Stuck returns the actors that can never move again, because they are blocked and so is everyone
// on whom they depend, however indirectly.
func (sys *System[S]) Stuck(s *S) []int {
	// An actor may move if it is enabled, or if it waits for one that may move. The queue has the
	// actors that may move and whose waiters have not been marked yet.
	mayMove := make([]bool, len(sys.Actors))
	waitersOf := make([][]int, len(sys.Actors))
	var queue, awaited []int
	for actor := range sys.Actors {
		if sys.Enabled(s, actor) >= 0 {
			mayMove[actor] = true
			queue = append(queue, actor)
		} else if sys.Depends != nil {
			awaited = sys.Depends(s, actor, awaited[:0])
			for _, other := range awaited {
				waitersOf[other] = append(waitersOf[other], actor)
			}
		}
	}

	// Without Depends, any enabled actor might release all the others.
	if sys.Depends == nil && len(queue) > 0 {
		return nil
	}

	for ; len(queue) > 0; queue = queue[1:] {
		for _, waiter := range waitersOf[queue[0]] {
			if !mayMove[waiter] {
				mayMove[waiter] = true
				queue = append(queue, waiter)
			}
		}
	}

	var stuck []int
	for actor := range sys.Actors {
		if !mayMove[actor] {
			stuck = append(stuck, actor)
		}
	}
	return stuck
}
