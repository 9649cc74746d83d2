package fuzz_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
)

// hub implements countup, with a bug: a core tests how far ahead it is, rather than how far ahead its
// step would take it.
type hub struct {
	members map[string]fuzz.Member
	clocks  map[string]spec.Ticks
}

func (h *hub) Handle(r fuzz.Request) fuzz.Reply {
	if r.Op == "init" {
		h.members = map[string]fuzz.Member{}
		h.clocks = map[string]spec.Ticks{}
		for _, m := range r.Members {
			h.members[m.Name] = m
		}
		return fuzz.Reply{OK: true}
	}

	// An adapter that lists no features gets only ticks after its init.
	m := h.members[r.Name]
	if h.mayProgress(m) {
		h.clocks[m.Name] += m.Step
	}
	return fuzz.Reply{Time: h.clocks[m.Name]}
}

func (h *hub) mayProgress(m fuzz.Member) bool {
	now := h.clocks[m.Name]
	for _, other := range h.members {
		if other.Parent == m.Name && now-h.clocks[other.Name] >= m.MaxDelay {
			return false
		}
	}
	return m.Parent == "" || now+m.Step <= h.clocks[m.Parent]
}

func Example() {
	report, err := fuzz.Run(context.Background(), fuzz.Config{Protocol: "countup", Adapter: &hub{}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(report.Verdict)
	for _, line := range report.Failure.Describe(false) {
		fmt.Println(line)
	}
	// Output:
	// violated
	// set-up:
	//   core:
	//     name: core
	//     step: 2
	//     max_delay: 1
	//     assets:
	//       - {name: m1, step: 1}
	// requests and replies, in ticks:
	//   1  tick core → 2
	// expected: core stays at 0
	// actual:   core goes from 0 to 2
	// broken:   (b.1), and so (c.3)
	//           core must retain its time: (b.1) needs Tc + step - Ti <= max_delay, but 0 + 2 - 0 = 2 > 1
	// The implementation behaves like "guard: current" in every case tried.
}
