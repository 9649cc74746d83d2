package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/network"
	"github.com/taktsim/takt/spec"
)

// One process sends the numbers 1 and 2 to another. Only a FIFO channel is sure to deliver 1 first.
func Example() {
	type node struct {
		HasSent       bool
		FirstReceived uint8
	}
	type (
		process = network.Process[node, uint8]
		state   = network.State[node, uint8]
	)
	algorithm := network.Algorithm[node, uint8]{
		Steps: []network.Step[node, uint8]{{
			Name:  "send",
			Guard: func(id int, n *node) bool { return id == 0 && !n.HasSent },
			Effect: func(p process) {
				p.State.HasSent = true
				p.Send(1, 1)
				p.Send(1, 2)
			},
		}},
		Receive: func(p process, _ int, number uint8) {
			if p.State.FirstReceived == 0 {
				p.State.FirstReceived = number
			}
		},
	}

	for _, fifo := range []bool{true, false} {
		model, err := network.New(network.Config{Processes: 2, MaxDelay: 2, Capacity: 2, FIFO: fifo}, algorithm)
		if err != nil {
			log.Fatal(err)
		}
		model.Properties = append(model.Properties, spec.Property[state]{
			Name:  "in-order",
			Holds: func(s *state) bool { return s.Processes[1].FirstReceived != 2 },
		})
		result, err := check.Exhaustive(context.Background(), model, check.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("FIFO %v: in-order %v\n", fifo, result.Finding("in-order").Status)
	}
	// Output:
	// FIFO true: in-order holds
	// FIFO false: in-order violated
}
