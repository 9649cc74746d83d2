// Fifo sends two messages, a tick apart, and checks their order and their delay.
//
//	go run ./examples/fifo check                # two queues keep both
//	go run ./examples/fifo check --naive        # the second takes up to 2D-1
//	go run ./examples/fifo check --fifo=false   # it can overtake the first
package main

import (
	"flag"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/model/network"
	"github.com/taktsim/takt/spec"
)

type state struct {
	Sent, Received      uint8
	Resting, OutOfOrder bool
}

type process = network.Process[state, uint8]

var algorithm = network.Algorithm[state, uint8]{
	Steps: []network.Step[state, uint8]{{
		Name:  "send",
		Guard: func(id int, s *state) bool { return id == 0 && s.Sent < 2 && !s.Resting },
		Effect: func(p process) {
			p.State.Sent, p.State.Resting = p.State.Sent+1, true
			p.Send(1, p.State.Sent)
		},
	}},
	Receive: func(p process, _ int, number uint8) {
		p.State.Received++
		p.State.OutOfOrder = p.State.OutOfOrder || number != p.State.Received
	},
	Tick: func(p process) { p.State.Resting = false },
}

func main() {
	settings := flag.NewFlagSet("fifo", flag.ContinueOnError)
	maxDelay := settings.Int("max-delay", 3, "the bound D on a message's delay")
	fifo := settings.Bool("fifo", true, "the channel keeps the order of its messages")
	naive := settings.Bool("naive", false, "keep the order by adding each delay to the last message's")
	takt.MainWith("fifo", settings, func() (spec.Model[network.State[state, uint8]], error) {
		cfg := network.Config{Processes: 2, MaxDelay: *maxDelay, FIFO: *fifo, Capacity: 2}
		if *naive {
			cfg.Arrival = func(last, delay int) int { return last + delay }
		}
		m, err := network.New(cfg, algorithm)
		m.Properties = append(m.Properties, spec.Property[network.State[state, uint8]]{
			Name: "in-order", Text: "messages arrive in the order of sending",
			Holds: func(s *network.State[state, uint8]) bool { return !s.Processes[1].OutOfOrder },
		})
		return m, err
	})
}
