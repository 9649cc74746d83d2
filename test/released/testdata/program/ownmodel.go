package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/model/network"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/tracefile"
)

func init() {
	parts["ownmodel"] = func() {
		checkQueue()
		checkNetwork()
	}
	parts["command"] = runCommand
}

type queue struct{ Length uint8 }

// queueModel promises to hold at most two items, but takes up to capacity.
func queueModel(capacity uint8) spec.Model[queue] {
	put := spec.Action[queue]{
		Name:   "put",
		Guard:  func(q *queue) bool { return q.Length < capacity },
		Effect: func(q *queue) { q.Length++ },
	}
	get := spec.Action[queue]{
		Name:   "get",
		Guard:  func(q *queue) bool { return q.Length > 0 },
		Effect: func(q *queue) { q.Length-- },
	}
	return spec.Model[queue]{
		Actions: []spec.Action[queue]{put, get},
		Properties: []spec.Property[queue]{
			{Name: "bounded", Holds: func(q *queue) bool { return q.Length <= 2 }},
			{Name: "progress", Kind: spec.Progress},
		},
	}
}

func checkQueue() {
	model := queueModel(3)
	trace := search(model).Finding("bounded").Trace
	fmt.Println("reduced:", must(check.Reduced(ctx, model, check.Options{Workers: 1})).Verdict())
	fmt.Println("random:", must(check.Random(ctx, model, check.Options{Workers: 1, Seed: 1, Walks: 50})).Verdict())

	system := must(spec.Compile(model))
	var stored bytes.Buffer
	stopOn(tracefile.Write(ctx, &stored, system, tracefile.Origin{Model: "queue"}, trace))
	file := must(tracefile.Read("trace.json", &stored))
	verified := must(tracefile.Verify(ctx, file, system, nil))
	fmt.Println("trace:", file.Origin.Model, verified.Steps, must(system.Replay(ctx, verified)))

	start := must(system.Start(verified))
	fmt.Println("enabled:", system.Gamble(system.AllEnabled(&start, nil), func() float64 { return 0.5 }))
}

// checkNetwork sends 1 and then 2, which only a FIFO channel keeps in order.
func checkNetwork() {
	type process struct {
		Sent, Last uint8
		Reordered  bool
	}
	algorithm := network.Algorithm[process, uint8]{
		Steps: []network.Step[process, uint8]{{
			Name:  "send",
			Guard: func(id int, p *process) bool { return id == 0 && p.Sent < 2 },
			Effect: func(p network.Process[process, uint8]) {
				p.State.Sent++
				p.Send(1, p.State.Sent)
			},
		}},
		Receive: func(p network.Process[process, uint8], _ int, number uint8) {
			p.State.Reordered = number < p.State.Last
			p.State.Last = number
		},
	}

	for _, fifo := range []bool{true, false} {
		model := must(network.New(network.Config{Processes: 2, MaxDelay: 2, Capacity: 2, FIFO: fifo}, algorithm))
		model.Properties = append(model.Properties, spec.Property[network.State[process, uint8]]{
			Name:  "in-order",
			Holds: func(s *network.State[process, uint8]) bool { return !s.Processes[1].Reordered },
		})
		search(model)
	}
}

// runCommand becomes a program with takt's commands, and exits.
func runCommand() {
	settings := flag.NewFlagSet("queue", flag.ContinueOnError)
	size := takt.Choice(settings, "size", "how much the queue takes", "large", "small")
	os.Args = []string{"queue", "check", "--size", "small"}
	takt.MainWith("queue", settings, func() (spec.Model[queue], error) {
		if *size == "small" {
			return queueModel(2), nil
		}
		return queueModel(3), nil
	})
}
