package countup_test

import (
	"context"
	"fmt"
	"log"
	"sync"

	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/spec/setups"
)

// A core and two simulators each run in a goroutine, until time 100.
func Example() {
	tree, err := countup.New(&setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 10, MaxDelay: 20, Parent: -1},
		{Name: "drone", Step: 1},
		{Name: "camera", Step: 20},
	}})
	if err != nil {
		log.Fatal(err)
	}

	var running sync.WaitGroup
	for _, name := range []string{"core", "drone", "camera"} {
		running.Go(func() {
			member := tree.Member(name)
			for member.Time() < 100 {
				if _, err := member.Await(context.Background()); err != nil {
					log.Fatal(err)
				}
				// Simulate one step here.
			}
		})
	}
	running.Wait()

	fmt.Println(tree.State().Clocks)
	// Output: [100 100 100]
}

// The drone has caught up with the core, and the core cannot go on without the camera.
func ExampleMember_Stall() {
	tree, err := countup.New(&setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 10, MaxDelay: 10, Parent: -1},
		{Name: "drone", Step: 10},
		{Name: "camera", Step: 10},
	}})
	if err != nil {
		log.Fatal(err)
	}

	tree.Root().Countup()
	tree.Member("drone").Countup()
	fmt.Println(tree.Member("drone").Stall())
	// Output: drone waits for core waits for camera, which has not taken its step
}
