package dsaam_test

import (
	"context"
	"fmt"
	"log"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// room warms by what its heater last sent.
type room struct{ Celsius, Heating float64 }

func (r *room) Consume(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	r.Heating = m.Payload
	return nil
}

func (r *room) Emit(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	r.Celsius += r.Heating - 0.25
	m.Payload = r.Celsius
	return nil
}

// thermostat heats while the room is cold.
type thermostat struct{ Seen float64 }

func (t *thermostat) Consume(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	t.Seen = m.Payload
	return nil
}

func (t *thermostat) Emit(_ *dsaam.Node[float64], m *dsaam.Message[float64]) error {
	if t.Seen < 20 {
		m.Payload = 1
	}
	return nil
}

// heating has the room send its temperature at every tick, and the thermostat answer at every fifth.
var heating = &setups.DSAAM{
	Nodes: []string{"room", "thermostat"},
	Flows: []setups.Flow{
		{Name: "temperature", From: 0, To: []int{1}, Periods: []spec.Ticks{1}, Buffer: 2},
		{Name: "power", From: 1, To: []int{0}, Periods: []spec.Ticks{5}, Buffer: 2, Kind: setups.Observation},
	},
}

// Two simulators run at their own rates, until time 60.
func Example() {
	kitchen := &room{Celsius: 15}
	system, err := dsaam.New(heating, []dsaam.Handler[float64]{kitchen, &thermostat{}})
	if err != nil {
		log.Fatal(err)
	}
	if err := system.Run(context.Background(), 60, 1); err != nil {
		log.Fatal(err)
	}
	fmt.Println(kitchen.Celsius)
	// Output: 20
}

// The same run is saved halfway, and goes on from the snapshot with two workers.
func ExampleRestore() {
	type checkpoint struct {
		Room       room
		Thermostat thermostat
		System     dsaam.State[float64]
	}

	first := checkpoint{Room: room{Celsius: 15}}
	system, err := dsaam.New(heating, []dsaam.Handler[float64]{&first.Room, &first.Thermostat})
	if err != nil {
		log.Fatal(err)
	}
	if err := system.Run(context.Background(), 30, 1); err != nil {
		log.Fatal(err)
	}
	first.System = system.State()
	data, err := snapshot.Marshal(&first)
	if err != nil {
		log.Fatal(err)
	}

	var second checkpoint
	if err := snapshot.Unmarshal(data, &second); err != nil {
		log.Fatal(err)
	}
	system, err = dsaam.Restore(heating, []dsaam.Handler[float64]{&second.Room, &second.Thermostat}, second.System)
	if err != nil {
		log.Fatal(err)
	}
	if err := system.Run(context.Background(), 60, 2); err != nil {
		log.Fatal(err)
	}
	fmt.Println(first.Room.Celsius, second.Room.Celsius)
	// Output: 22.5 20
}
