package remote_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/spec/scenario"
)

// A simulator is the asset "arm" of a tree whose core runs in another process.
func ExampleJoinCountup() {
	setup := &scenario.Countup{Members: []scenario.Member{{Name: "core", Step: 10, MaxDelay: 20, Parent: -1}, {Name: "arm", Step: 5}}}
	simulate := func(ctx context.Context, conn *nats.Conn) (err error) {
		part, err := remote.JoinCountup(ctx, conn, setup, []string{"arm"}, remote.Options{})
		if err != nil {
			return err
		}
		defer func() { part.Close(err) }()
		for {
			now, err := part.Member("arm").Await(ctx)
			if errors.Is(err, remote.ErrEnded) {
				_, err = part.Finish(ctx)
				return err
			} else if err != nil {
				return err
			}
			fmt.Println("simulate up to", now)
		}
	}
	conn, err := nats.Connect(nats.DefaultURL, nats.MaxReconnects(-1))
	if err == nil {
		err = simulate(context.Background(), conn)
		conn.Close()
	}
	if err != nil {
		log.Fatal(err)
	}
}
