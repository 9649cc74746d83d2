package pdes_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec"
)

// A doorman lets five guests into a bar with one barman. Every kernel tells the same story.
func Example() {
	const doorman, barman = 0, 1
	type state struct{ Waiting pdes.Queue[int] }
	model := pdes.Model[state, int]{
		LPs:   2,
		Links: []pdes.Link{{From: doorman, To: barman, Lookahead: 1}},
		Init: func(lp *pdes.LP[int], _ *state) {
			if lp.ID() == doorman {
				lp.Send(doorman, 0, 1)
			}
		},
		Handle: func(lp *pdes.LP[int], s *state, guest int) {
			switch {
			case lp.ID() == doorman:
				// A guest is let in, and the next one comes some time later.
				lp.Send(barman, 1, guest)
				if guest < 5 {
					lp.Send(doorman, spec.Ticks(lp.Rand().IntN(6)), guest+1)
				}
			case lp.From() == doorman:
				// The guest joins the queue. If the barman was idle, he starts on a drink.
				s.Waiting.Push(guest)
				if s.Waiting.Len() == 1 {
					lp.Send(barman, 3, 0)
				}
			default:
				// A drink is ready, and the first guest in the queue gets it.
				lp.Output(s.Waiting.Pop())
				if s.Waiting.Len() > 0 {
					lp.Send(barman, 3, 0)
				}
			}
		},
		Output: func(_ int, at spec.Ticks, guest int) { fmt.Printf(" %d@%d", guest, at) },
	}

	for _, kernel := range []pdes.Kernel{pdes.Sequential, pdes.Conservative, pdes.Optimistic} {
		fmt.Printf("%s:", kernel)
		sim, err := pdes.New(model, 1, pdes.Options{Kernel: kernel, Workers: 2})
		if err != nil {
			log.Fatal(err)
		}
		if err := sim.Run(context.Background(), 100); err != nil {
			log.Fatal(err)
		}
		fmt.Println()
	}
	// Output:
	// sequential: 1@4 2@8 3@13 4@16 5@19
	// conservative: 1@4 2@8 3@13 4@16 5@19
	// optimistic: 1@4 2@8 3@13 4@16 5@19
}
