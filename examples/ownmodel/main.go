// Ownmodel checks a model that takt does not know: two simulators that share a
// device behind a lock which they test, and then set, in separate steps.
//
//	go run ./examples/ownmodel check
package main

import (
	"fmt"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/spec"
)

type state struct {
	Locked         bool
	SawFree, Using [2]bool
}

func simulator(i int) []spec.Action[state] {
	name := fmt.Sprint("sim", i)
	return []spec.Action[state]{{
		Name: name + " tests", Actor: name,
		Guard:  func(s *state) bool { return !s.Locked && !s.SawFree[i] && !s.Using[i] },
		Effect: func(s *state) { s.SawFree[i] = true },
	}, {
		Name: name + " locks", Actor: name,
		Guard:  func(s *state) bool { return s.SawFree[i] },
		Effect: func(s *state) { s.Locked, s.SawFree[i], s.Using[i] = true, false, true },
	}, {
		Name: name + " unlocks", Actor: name,
		Guard:  func(s *state) bool { return s.Using[i] },
		Effect: func(s *state) { s.Locked, s.Using[i] = false, false },
	}}
}

func main() {
	takt.Main("lock", spec.Model[state]{
		Actions: append(simulator(0), simulator(1)...),
		Properties: []spec.Property[state]{{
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
