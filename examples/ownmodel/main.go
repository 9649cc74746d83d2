// Ownmodel checks a model that takt does not know: two simulators that share a device behind a
// lock. They test the lock and set it in separate steps, which is the bug that takt finds.
//
//	go run ./examples/ownmodel check
package main

import (
	"fmt"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/spec"
)

// state is all that can change. A run starts from its zero value, and a trace shows its fields.
type state struct {
	Locked  bool
	SawFree [2]bool // the simulator has tested the lock, and is about to set it
	Using   [2]bool // the simulator believes that it has the device
}

// simulator returns what simulator i can do. An action may happen whenever its guard holds.
func simulator(i int) []spec.Action[state] {
	name := fmt.Sprint("sim", i)
	return []spec.Action[state]{{
		Name: name + " tests", Actor: name,
		Guard:  func(s *state) bool { return !s.Locked && !s.SawFree[i] && !s.Using[i] },
		Effect: func(s *state) { s.SawFree[i] = true },
	}, {
		Name: name + " locks", Actor: name,
		Guard: func(s *state) bool { return s.SawFree[i] },
		Effect: func(s *state) {
			s.Locked = true
			s.SawFree[i] = false
			s.Using[i] = true
		},
	}, {
		Name: name + " unlocks", Actor: name,
		Guard: func(s *state) bool { return s.Using[i] },
		Effect: func(s *state) {
			s.Locked = false
			s.Using[i] = false
		},
	}}
}

func main() {
	takt.Main("lock", spec.Model[state]{
		Actions: append(simulator(0), simulator(1)...),
		Properties: []spec.Property[state]{{
			// A property without a Kind must hold in every reachable state.
			Name: "exclusive", Text: "at most one simulator uses the device",
			Holds: func(s *state) bool { return !s.Using[0] || !s.Using[1] },
		}, {
			Name: "used", Text: "the device gets used at all", Kind: spec.Sometimes,
			Holds: func(s *state) bool { return s.Using[0] },
		}, {
			Name: "deadlock-free", Text: "the run never hangs", Kind: spec.DeadlockFree,
		}, {
			Name: "progress", Text: "neither simulator starves", Kind: spec.Progress,
		}},
	})
}
