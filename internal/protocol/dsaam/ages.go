package dsaam

// This file works out how old the data is that each node reads.
//
// A node reads at its time t, and gets a flow's newest message, which has the timestamp u. The age is
// t - u. A flow has a message at its start plus every multiple of its period P, and a node reads at its
// own start plus every multiple of its step Q. As the run goes on, t - u takes every value that is
// congruent to the difference of the starts modulo gcd(P, Q), and no other. Of those, the ages are the
// ones from 0 up to but without P. For a node that does not get the message of its own time, they are
// the ones above 0 up to and including P.
//
// With a list of periods, any late enough multiple of their greatest common divisor can be a timestamp,
// and the longest period can follow it. So the same holds with that divisor in the congruence, and the
// longest period as the limit. Every run then stays within the two ages, and some run reaches each.

import (
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// cadence is a series of times: a start plus any sum of some periods.
type cadence struct {
	start spec.Ticks
	// unit is the greatest common divisor of the periods.
	unit              spec.Ticks
	shortest, longest spec.Ticks
}

// cadenceOf needs at least one period.
func cadenceOf(start spec.Ticks, periods ...spec.Ticks) cadence {
	c := cadence{start: start, shortest: slices.Min(periods), longest: slices.Max(periods)}
	for _, period := range periods {
		c.unit = c.unit.GCD(period)
	}
	return c
}

// denseFrom returns a time from which on the series has no gaps: every start plus a multiple of the unit
// is in it. This is Schur's bound, which is the start itself for a single period.
func (c cadence) denseFrom() *big.Int {
	gaps := new(big.Int).Mul(bigTicks(c.shortest-c.unit), bigTicks(c.longest/c.unit-1))
	return gaps.Add(gaps, bigTicks(c.start))
}

func bigTicks(t spec.Ticks) *big.Int { return big.NewInt(int64(t)) }

// reading is a series of times at which a node reads its inputs.
type reading struct {
	cadence
	// earlier says that the node does not get a message of the very time at which it reads.
	earlier bool
}

// ages returns the least and the greatest age at which r gets the messages of a flow.
func (r reading) ages(flow cadence) (least, greatest spec.Ticks) {
	spacing := flow.unit.GCD(r.unit)
	least = ((r.start-flow.start)%spacing + spacing) % spacing
	if least == 0 && r.earlier {
		least = spacing
	}
	return least, least + flow.longest - spacing
}

// stalestRead returns a time at which r gets a message of a flow at the greatest age, and the timestamp
// of that message. With single periods it is the first such time. It may be beyond any clock.
func (r reading) stalestRead(flow cadence) (time, stamp *big.Int) {
	_, age := r.ages(flow)
	spacing := flow.unit.GCD(r.unit)
	classes := bigTicks(r.unit / spacing)

	// Solve flow.start + n*flow.unit + age = r.start, modulo r.unit.
	n := new(big.Int).ModInverse(bigTicks(flow.unit/spacing), classes)
	n.Mul(n, bigTicks((r.start-flow.start-age)/spacing))
	stamp = n.Mul(n, bigTicks(flow.unit))
	stamp.Add(stamp, bigTicks(flow.start))

	// The solutions repeat. Take the first at which both series are under way.
	earliest := new(big.Int).Sub(r.denseFrom(), bigTicks(age))
	if dense := flow.denseFrom(); dense.Cmp(earliest) > 0 {
		earliest = dense
	}
	cycle := new(big.Int).Mul(classes, bigTicks(flow.unit))
	stamp.Sub(stamp, earliest).Mod(stamp, cycle).Add(stamp, earliest)
	return new(big.Int).Add(stamp, bigTicks(age)), stamp
}

// readingsOf returns the distinct readings of each node. Unless the set-up says otherwise, a node reads
// whenever it computes a periodic output: a state before the inputs of that time, and an observation
// after them. An event output is no reading, since events are raised while the node does something else.
func readingsOf(setup *setups.DSAAM) [][]reading {
	type nodeReading struct {
		node int
		reading
	}
	readings := make([][]reading, len(setup.Nodes))
	seen := map[nodeReading]bool{}
	for _, flow := range setup.Flows {
		if flow.Kind == setups.Event {
			continue
		}
		r := reading{cadence: cadenceOf(flow.Start, flow.Periods...), earlier: flow.Kind == setups.State}
		if key := (nodeReading{flow.From, r}); !seen[key] {
			seen[key] = true
			readings[flow.From] = append(readings[flow.From], r)
		}
	}
	for _, r := range setup.Readers {
		readings[r.Node] = []reading{{cadence: cadenceOf(r.Start, r.Step), earlier: r.Earlier}}
	}
	return readings
}

// connection is the way of a flow to one of its sinks.
type connection struct {
	flow, sink int
	// cadence is the flow's. That of an event flow is zero.
	cadence cadence
	// unknown says why the connection has no ages. If it is empty, it has.
	unknown         string
	least, greatest spec.Ticks
	// onArrival says that the sink has no times of its own, and so takes each message at its timestamp.
	onArrival bool
	// stalest is the sink's reading that gets the greatest age.
	stalest reading
}

// connectionsOf returns the connections of a set-up that cannot hang, in the order of the flows.
//
// Each is compared with every reading of its sink. Only a node with thousands of inputs, and as many
// outputs that all differ in timing, makes that slow. A fixed amount of work is allowed for such nodes.
func connectionsOf(setup *setups.DSAAM) []connection {
	const fewReadings = 16
	workLeft := 10_000_000

	readings := readingsOf(setup)
	var connections []connection
	for f, flow := range setup.Flows {
		var sent cadence
		if flow.Kind != setups.Event {
			sent = cadenceOf(flow.Start, flow.Periods...)
		}
		for _, sink := range flow.To {
			c := connection{flow: f, sink: sink, cadence: sent}
			switch {
			case flow.Kind == setups.Event:
				c.unknown = "events come at any time or never"
			case len(readings[sink]) > max(fewReadings, workLeft):
				c.unknown = "the sink has too many different outputs, and no step under nodes"
			default:
				workLeft -= len(readings[sink])
				c.findAges(readings[sink])
			}
			connections = append(connections, c)
		}
	}
	return connections
}

func (c *connection) findAges(readings []reading) {
	c.onArrival = len(readings) == 0
	for i, r := range readings {
		least, greatest := r.ages(c.cadence)
		if i == 0 || least < c.least {
			c.least = least
		}
		if i == 0 || greatest > c.greatest {
			c.greatest = greatest
			c.stalest = r
		}
	}
}
