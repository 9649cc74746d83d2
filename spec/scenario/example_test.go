package scenario_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

func Example() {
	file := strings.NewReader(`
protocol: countup
core:
  step: 10ms
  max_delay: 40ms
  assets:
    - {name: camera, step: 60Hz}
`)
	s, err := scenario.Read("drone.yaml", file)
	if err != nil {
		log.Fatal(err)
	}

	setup := s.Setup.(*setups.Countup)
	fmt.Println("one tick is", setup.Time.Format(1))
	for _, member := range setup.Members {
		fmt.Println(member.Name, "steps by", member.Step, "ticks")
	}
	// Output:
	// one tick is 1/3 ms
	// core steps by 30 ticks
	// camera steps by 50 ticks
}

func ExampleReadWith() {
	file := strings.NewReader(`
protocol: countup
core:
  step: 10ms
  max_delay: 40ms
  assets:
    - {name: camera, step: 20ms}
    - {name: motor, step: 5ms}
`)
	s, err := scenario.ReadWith("drone.yaml", file, []scenario.Setting{
		{Path: "guard", Value: "current"},  // a key at the top
		{Path: "max_delay", Value: "80ms"}, // a key of the root core
		{Path: "assets.jitter", Value: "10%"},
		{Path: "camera.step", Value: "40ms"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(s.Source)
	// Output:
	// protocol: countup
	// guard: current
	// core:
	//   name: core
	//   step: 10ms
	//   max_delay: 80ms
	//   assets:
	//     - {name: camera, step: 40ms, jitter: 0.1}
	//     - {name: motor, step: 5ms, jitter: 0.1}
}
