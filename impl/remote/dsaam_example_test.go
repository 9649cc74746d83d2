package remote_test

import (
	"context"
	"fmt"
	"log"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// thermometer is the handler of both nodes: it emits a rising temperature, and prints what it gets.
type thermometer struct{}

func (thermometer) Emit(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	m.Payload = 20 + float64(m.Time)/100
	return nil
}

func (thermometer) Consume(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	fmt.Printf("%.1f degrees at %d\n", m.Payload, m.Time)
	return nil
}

// A sensor and a display are two parts. Here they are goroutines, and the program has its own NATS
// server. In practice each part is a process, and is given a server's URL.
func ExampleRunDSAAM() {
	natsServer, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true})
	if err != nil {
		log.Fatal(err)
	}
	natsServer.Start()
	if !natsServer.ReadyForConnections(time.Minute) {
		log.Fatal("the server did not start")
	}

	setup := &setups.DSAAM{
		Nodes: []string{"sensor", "display"},
		Flows: []setups.Flow{{Name: "temperature", From: 0, To: []int{1}, Periods: []spec.Ticks{10}, Buffer: 2}},
	}

	runPart := func(ctx context.Context, name string) error {
		conn, err := nats.Connect(natsServer.ClientURL(), nats.MaxReconnects(-1))
		if err != nil {
			return err
		}
		defer conn.Close()

		part := remote.DSAAM[float64]{
			Setup:    setup,
			Handlers: map[string]dsaam.Handler[float64]{name: thermometer{}},
			Until:    30,
		}
		_, err = remote.RunDSAAM(ctx, conn, part, remote.Options{})
		return err
	}

	var parts sync.WaitGroup
	for _, name := range setup.Nodes {
		parts.Go(func() {
			if err := runPart(context.Background(), name); err != nil {
				log.Fatal(err)
			}
		})
	}
	parts.Wait()
	natsServer.Shutdown()

	// Output:
	// 20.0 degrees at 0
	// 20.1 degrees at 10
	// 20.2 degrees at 20
}
