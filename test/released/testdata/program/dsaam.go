package main

import (
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/tla"
)

func init() {
	parts["dsaam"] = func() {
		setup := read(`
protocol: dsaam
flows:
  - {name: ping, from: a, to: b, period: 1s}
  - {name: pong, from: b, to: a, period: 2s, kind: observation}
`).(*scenario.DSAAM)
		fmt.Print(setup.YAML())
		fmt.Println("observes:", setup.Flows[1].Kind == scenario.Observation)

		search(must(model.New(setup)))
		fmt.Println("theorem:", must(theorem.DSAAM(setup)).Result.Verdict())
		printFileNames(must(tla.DSAAM(setup)))
		runDSAAM(setup)
		withServer(func(connect func() *nats.Conn) { runDSAAMRemotely(setup, connect()) })
		fuzzAdapter("dsaam", must(fuzz.Own("dsaam")))
	}
}

// adder sends one more than the sum of all that it has received.
type adder struct{ sum int }

func (a *adder) Consume(_ *dsaam.Node[int], m *dsaam.Message[int]) error {
	a.sum += m.Payload
	return nil
}

func (a *adder) Emit(_ *dsaam.Node[int], m *dsaam.Message[int]) error {
	m.Payload = a.sum + 1
	return nil
}

func runDSAAM(setup *scenario.DSAAM) {
	var a, b adder
	handlers := []dsaam.Handler[int]{&a, &b}
	system := must(dsaam.New(setup, handlers))
	stopOn(system.Run(ctx, must(setup.Time.Parse("4s")), 1))

	system = must(dsaam.Restore(setup, handlers, system.State()))
	stopOn(system.Run(ctx, must(setup.Time.Parse("10s")), 2))
	fmt.Println("sums:", a.sum, b.sum)
}

func runDSAAMRemotely(setup *scenario.DSAAM, conn *nats.Conn) {
	defer conn.Close()
	adders := map[string]*adder{"a": {}, "b": {}}
	part := remote.DSAAM[int]{
		Setup:    setup,
		Handlers: map[string]dsaam.Handler[int]{"a": adders["a"], "b": adders["b"]},
		Until:    must(setup.Time.Parse("10s")),
		Result:   func(name string) any { return adders[name].sum },
	}
	results := must(remote.RunDSAAM(ctx, conn, part, remote.Options{PeerTimeout: time.Minute}))
	fmt.Printf("remote: %s %s\n", results["a"], results["b"])
}
