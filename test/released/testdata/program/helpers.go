package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

func read(source string, settings ...scenario.Setting) scenario.Setup {
	return must(scenario.ReadWith("scenario.yaml", strings.NewReader(source), settings)).Setup
}

func search[S any](model spec.Model[S]) *spec.Result {
	result := must(check.Exhaustive(ctx, model, check.Options{Workers: 1}))
	fmt.Println("search:", result.Verdict(), "in", result.States, "states")
	return result
}

// fuzzAdapter fuzzes an implementation of a protocol, or takt's own if the adapter is nil.
func fuzzAdapter(protocol string, adapter fuzz.Adapter) {
	report := must(fuzz.Run(ctx, fuzz.Config{Protocol: protocol, Adapter: adapter, Seed: 1, Cases: 20}))
	fmt.Println("fuzz:", report.Verdict, "in", report.Cases, "cases")
}

func printFileNames(files map[string]string) {
	fmt.Println("tla:", slices.Sorted(maps.Keys(files)))
}

// withServer runs a NATS server inside this process. It opens no socket.
func withServer(use func(connect func() *nats.Conn)) {
	embedded := must(server.NewServer(&server.Options{DontListen: true, NoSigs: true}))
	embedded.Start()
	defer embedded.Shutdown()
	if !embedded.ReadyForConnections(time.Minute) {
		panic("the embedded server has not started")
	}
	use(func() *nats.Conn { return must(nats.Connect("", nats.InProcessServer(embedded))) })
}
