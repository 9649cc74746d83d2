// Fifo sends two messages, a tick apart, and checks their order and their delay. It is the smallest
// use of package network, whose documentation explains the two queues of a FIFO channel.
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

// The two processes.
const (
	sender   = 0
	receiver = 1
)

// messages is how many are sent. Each is its own number, counting from 1.
const messages = 2

// state is that of one process.
type state struct {
	Sent     uint8
	Received uint8
	// Resting keeps the sender from sending again before the next tick.
	Resting bool
	// OutOfOrder says that some message has overtaken another.
	OutOfOrder bool
}

type (
	process = network.Process[state, uint8]
	world   = network.State[state, uint8]
)

func maySend(id int, s *state) bool { return id == sender && s.Sent < messages && !s.Resting }

func send(p process) {
	p.State.Sent++
	p.State.Resting = true
	p.Send(receiver, p.State.Sent)
}

func receive(p process, _ int, number uint8) {
	p.State.Received++
	if number != p.State.Received {
		p.State.OutOfOrder = true
	}
}

func build(cfg network.Config) (spec.Model[world], error) {
	m, err := network.New(cfg, network.Algorithm[state, uint8]{
		Steps:   []network.Step[state, uint8]{{Name: "send", Guard: maySend, Effect: send}},
		Receive: receive,
		Tick:    func(p process) { p.State.Resting = false },
	})
	if err != nil {
		return m, err
	}

	// The model already has the property "delay-bound".
	m.Properties = append(m.Properties, spec.Property[world]{
		Name:  "in-order",
		Text:  "messages arrive in the order of sending",
		Holds: func(w *world) bool { return !w.Processes[receiver].OutOfOrder },
	})
	return m, nil
}

func main() {
	settings := flag.NewFlagSet("fifo", flag.ContinueOnError)
	maxDelay := settings.Int("max-delay", 3, "the bound D on a message's delay")
	fifo := settings.Bool("fifo", true, "the channel keeps the order of its messages")
	naive := settings.Bool("naive", false, "keep the order by adding each delay to the last message's")

	// MainWith parses the settings before it asks for the model.
	takt.MainWith("fifo", settings, func() (spec.Model[world], error) {
		cfg := network.Config{Processes: 2, MaxDelay: *maxDelay, FIFO: *fifo, Capacity: messages}
		if *naive {
			cfg.Arrival = func(last, delay int) int { return last + delay }
		}
		return build(cfg)
	})
}
