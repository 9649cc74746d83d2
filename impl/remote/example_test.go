package remote_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// A core and its asset "arm" are two parts of a countup tree. Here they are goroutines, and the
// program has its own NATS server. In practice each part is a process, and is given a server's URL.
func Example() {
	natsServer, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true})
	if err != nil {
		log.Fatal(err)
	}
	natsServer.Start()
	if !natsServer.ReadyForConnections(time.Minute) {
		log.Fatal("the server did not start")
	}

	setup := &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 10, MaxDelay: 20, Parent: -1},
		{Name: "arm", Step: 5, Parent: 0},
	}}

	// runPart calls simulate with each new time of one member, up to the time 20.
	runPart := func(ctx context.Context, name string, simulate func(now spec.Ticks)) (err error) {
		conn, err := nats.Connect(natsServer.ClientURL(), nats.MaxReconnects(-1))
		if err != nil {
			return err
		}
		defer conn.Close()

		part, err := remote.JoinCountup(ctx, conn, setup, []string{name}, remote.Options{})
		if err != nil {
			return err
		}
		// If this part fails, the others are told why.
		defer func() { part.Close(err) }()

		member := part.Member(name)
		for member.Time() < 20 {
			now, err := member.Await(ctx)
			if errors.Is(err, remote.ErrEnded) {
				break
			}
			if err != nil {
				return err
			}
			simulate(now)
		}
		_, err = part.Finish(ctx)
		return err
	}

	simulators := map[string]func(spec.Ticks){
		"core": func(spec.Ticks) {},
		"arm":  func(now spec.Ticks) { fmt.Println("the arm moves up to", now) },
	}
	var parts sync.WaitGroup
	for name, simulate := range simulators {
		parts.Go(func() {
			if err := runPart(context.Background(), name, simulate); err != nil {
				log.Fatal(err)
			}
		})
	}
	parts.Wait()
	natsServer.Shutdown()

	// Output:
	// the arm moves up to 5
	// the arm moves up to 10
	// the arm moves up to 15
	// the arm moves up to 20
}
