package checks

import (
	"slices"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// RequireDepends holds a model to the contract of Depends, which reduction trusts. It goes to a random
// state, picks an actor, and lets all those that the actor does not depend on run for a while. Each of
// the actor's actions must then be as enabled as it was, and lead to one state whether it is taken
// before their steps or after.
func RequireDepends[S any](t *rapid.T, m spec.Model[S]) {
	sys := must.Get(spec.Compile(m))
	after := func(parts ...[]string) *S {
		s, err := sys.Run(t.Context(), &spec.Trace{Steps: slices.Concat(parts...)}, nil)
		if err != nil {
			t.Fatalf("%v: %v", parts, err)
		}
		return &s
	}

	state := sys.Init()
	prefix := walk(t, sys, &state, nil)
	actor := rapid.IntRange(0, len(sys.Actors)-1).Draw(t, "actor")
	others := walk(t, sys, &state, sys.Depends(&state, actor, []int{actor}))
	for _, i := range sys.ActionsOf[actor] {
		action := sys.Actions[i]
		if action.Guard(after(prefix)) != action.Guard(&state) {
			t.Fatalf("after %v, %v changed whether %s is enabled", prefix, others, action.Name)
		}
		if !action.Guard(&state) {
			continue
		}
		own := []string{action.Name}
		first := sys.Values(after(prefix, own, others))
		last := sys.Values(after(prefix, others, own))
		if diff := cmp.Diff(first, last); diff != "" {
			t.Fatalf("after %v, %s does not commute with %v: %s", prefix, action.Name, others, diff)
		}
	}
}

// walk takes some random steps of all but the frozen actors, and returns their names.
func walk[S any](t *rapid.T, sys *spec.System[S], s *S, frozen []int) []string {
	var steps []string
	for range rapid.IntRange(0, 40).Draw(t, "length") {
		var enabled []spec.Action[S]
		for i, action := range sys.Actions {
			if action.Guard(s) && !slices.Contains(frozen, sys.ActorOf[i]) {
				enabled = append(enabled, action)
			}
		}
		if len(enabled) == 0 {
			break
		}
		action := enabled[rapid.IntRange(0, len(enabled)-1).Draw(t, "choice")]
		action.Effect(s)
		steps = append(steps, action.Name)
	}
	return steps
}
