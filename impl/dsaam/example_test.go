package dsaam_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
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

// Two simulators run at their own rates, are saved halfway, and go on from the snapshot.
func Example() {
	sc := must.Get(scenario.Read("heating.yaml", strings.NewReader(`
protocol: dsaam
flows:
  - {name: temperature, from: room, to: [thermostat], period: 1s}
  - {name: power, from: thermostat, to: [room], period: 5s, kind: observation}
`)))
	setup := sc.Setup.(*scenario.DSAAM)
	type saved struct {
		Room       room
		Thermostat thermostat
		System     dsaam.State[float64]
	}

	first := saved{Room: room{Celsius: 15}}
	system := must.Get(dsaam.New(setup, []dsaam.Handler[float64]{&first.Room, &first.Thermostat}))
	must.Do(system.Run(context.Background(), must.Get(setup.Time.Parse("30s")), 1))
	first.System = system.State()
	data := must.Get(snapshot.Marshal(&first))

	var second saved
	must.Do(snapshot.Unmarshal(data, &second))
	system = must.Get(dsaam.Restore(setup, []dsaam.Handler[float64]{&second.Room, &second.Thermostat}, second.System))
	must.Do(system.Run(context.Background(), must.Get(setup.Time.Parse("1min")), 2))
	fmt.Println(first.Room.Celsius, second.Room.Celsius)
	// Output: 22.5 20
}
