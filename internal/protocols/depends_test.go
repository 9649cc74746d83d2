package protocols

import (
	"slices"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
)

func requireDependsContract[S any](t *rapid.T, sys *spec.System[S]) {
	wander := func(s *S, frozen []int) (steps []string) {
		for range rapid.IntRange(0, 40).Draw(t, "length") {
			var enabled []spec.Action[S]
			for i, a := range sys.Actions {
				if a.Guard(s) && !slices.Contains(frozen, sys.ActorOf[i]) {
					enabled = append(enabled, a)
				}
			}
			if len(enabled) == 0 {
				break
			}
			a := enabled[rapid.IntRange(0, len(enabled)-1).Draw(t, "choice")]
			a.Effect(s)
			steps = append(steps, a.Name)
		}
		return steps
	}
	after := func(parts ...[]string) *S {
		s, err := sys.Run(t.Context(), &spec.Trace{Steps: slices.Concat(parts...)}, nil)
		if err != nil {
			t.Fatalf("%v: %v", parts, err)
		}
		return &s
	}
	state := sys.Init()
	prefix := wander(&state, nil)
	actor := rapid.IntRange(0, len(sys.Actors)-1).Draw(t, "actor")
	others := wander(&state, sys.Depends(&state, actor, []int{actor}))
	for _, i := range sys.ActionsOf[actor] {
		a := sys.Actions[i]
		if a.Guard(after(prefix)) != a.Guard(&state) {
			t.Fatalf("after %v, %v changed whether %s is enabled", prefix, others, a.Name)
		}
		if own := []string{a.Name}; a.Guard(&state) {
			if diff := cmp.Diff(sys.Values(after(prefix, own, others)), sys.Values(after(prefix, others, own))); diff != "" {
				t.Fatalf("after %v, %s does not commute with %v: %s", prefix, a.Name, others, diff)
			}
		}
	}
}
