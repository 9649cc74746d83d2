package logs

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Wait is an actor that waits for another.
type Wait struct {
	Actor  string
	For    string
	Reason string
}

func (w Wait) String() string {
	if w.Reason == "" {
		return fmt.Sprintf("%s waits for %s", w.Actor, w.For)
	}
	return fmt.Sprintf("%s waits for %s: %s", w.Actor, w.For, w.Reason)
}

// Stuck returns the actors of a model that can never move again from a state.
func Stuck[S any](model spec.Model[S], state *S) []Wait {
	sys, _ := spec.Compile(model) // A protocol's own model is well formed.

	var waits []Wait
	for _, actor := range sys.Stuck(state) {
		blocker := sys.Depends(state, actor, nil)[0]
		waits = append(waits, Wait{
			Actor:  sys.Actors[actor],
			For:    sys.Actors[blocker],
			Reason: sys.Blocked(state, actor),
		})
	}
	return waits
}

// Deadlock returns the offence of a run that ends with these waits. The caller adds its place.
func Deadlock(summary string, waits []Wait) *Offence {
	o := &Offence{Rule: "deadlock-free", Deadlock: true, Why: []string{summary}}
	for _, w := range waits {
		o.Waits = append(o.Waits, [2]string{w.Actor, w.For})
		o.Why = append(o.Why, w.String())
	}
	return o
}
