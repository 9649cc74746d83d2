package splitmix_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/taktsim/takt/spec/splitmix"
)

// Each agent has a stream of its own at each step. Restoring a copy rolls the stream back.
func Example() {
	const seed, agent, step = 1, 7, 100
	stream := splitmix.For(seed, agent, step)
	random := rand.New(&stream)

	saved := stream
	first := random.Float64()
	fmt.Println("the next draw is the same:", random.Float64() == first)

	stream = saved
	fmt.Println("after a rollback:", random.Float64() == first)
	// Output:
	// the next draw is the same: false
	// after a rollback: true
}
