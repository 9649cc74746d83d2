package suite

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
)

// Describe puts a call in a few words.
func Describe(c wire.Call) string {
	r, reply := c.Request, c.Reply
	asked, answer := strings.TrimSpace(r.Op+" "+r.Name), "ok"
	switch k := r.Kernel; {
	case r.Op == "recv":
		asked = fmt.Sprintf("recv %s at %d (next %d, value %d)", r.Flow, r.Time, r.Next, r.Value)
	case r.Op == "run" || r.Op == "interrupt":
		asked = fmt.Sprintf("%s, until %d", r.Op, r.Time)
	case r.Op == "seed":
		asked = fmt.Sprint("start with the seed ", r.Value)
	case k != nil:
		asked = fmt.Sprintf("resume as %s (workers %d, window %d, save every %d, interleave %d, migrates %v)", k.Name, k.Workers, k.Window, k.SaveEvery, k.Interleave, k.Migrates)
	}
	switch {
	case reply.Error != "":
		answer = reply.Error
	case r.Op == "run":
		answer = fmt.Sprint("digest ", reply.Value)
	case r.Op == "step":
		answer = describeStep(reply)
	case r.Op == "await" && !reply.OK:
		answer = fmt.Sprint("still parked at ", reply.Time)
	case r.Op == "tick" || r.Op == "time" || r.Op == "await":
		answer = fmt.Sprint(reply.Time)
	case !reply.OK:
		answer = "refused"
	}
	return asked + " → " + answer
}

func describeStep(r wire.Reply) string {
	switch r.Did {
	case "emit":
		return fmt.Sprintf("emit %s at %d (next %d)", r.Flow, r.Time, r.Next)
	case "consume":
		return fmt.Sprintf("consume %s at %d (value %d)", r.Flow, r.Time, r.Value)
	}
	return "wait"
}

// Wait is an actor that waits for another, and why.
type Wait struct{ Actor, For, Reason string }

// Stuck returns the actors of a protocol's model that can never move again.
func Stuck[S any](m spec.Model[S], s *S) (waits []Wait) {
	sys, _ := spec.Compile(m)
	for _, actor := range sys.Stuck(s) {
		waits = append(waits, Wait{sys.Actors[actor], sys.Actors[sys.Depends(s, actor, nil)[0]], sys.Blocked(s, actor)})
	}
	return waits
}
