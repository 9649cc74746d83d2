package dsaam

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// ages is what a report says of the connections of a set-up.
type ages struct {
	setup *setups.DSAAM
	// progress is what the theorems say of that property. Unless it holds, the set-up may have no steady
	// run, and connections is empty.
	progress    spec.Status
	connections []connection
}

func newAges(setup *setups.DSAAM, proof *theorem.DSAAMProof) ages {
	a := ages{setup: setup, progress: proof.Result.Finding("progress").Status}
	if a.progress == spec.Holds {
		a.connections = connectionsOf(setup)
	}
	return a
}

// fact gives the rate and the ages of each connection: to scripts in the order of the flows, and to people
// with the oldest data first.
func (a ages) fact() report.Fact {
	const mostLines = 12
	values := []report.Connection{}
	for _, c := range a.connections {
		values = append(values, c.forScripts(a.setup))
	}

	// Large set-ups have few different timings, and exact times are slow to write.
	type timing struct {
		flow            cadence
		unknown         string
		least, greatest spec.Ticks
		onArrival       bool
	}
	worded := map[timing]string{}
	var lines []string
	oldestFirst := func(c, d connection) int { return cmp.Compare(d.greatest, c.greatest) }
	for _, c := range slices.SortedStableFunc(slices.Values(a.connections), oldestFirst) {
		key := timing{c.cadence, c.unknown, c.least, c.greatest, c.onArrival}
		if worded[key] == "" {
			worded[key] = c.describe(a.setup.Time)
		}
		lines = append(lines, c.name(a.setup)+": "+worded[key])
	}
	draw := func() *page.Overview { return a.overview(nil) }
	return report.Fact{Lines: lines, MostLines: mostLines, Key: "connections", Value: values, Draw: draw}
}

func (c connection) forScripts(setup *setups.DSAAM) report.Connection {
	flow := &setup.Flows[c.flow]
	value := report.Connection{From: setup.Nodes[flow.From], To: setup.Nodes[c.sink], Flow: flow.Name}
	if len(flow.Periods) == 1 {
		value.Refresh = new(flow.Periods[0])
	}
	if c.unknown == "" {
		value.MinAge = new(c.least)
		value.MaxAge = new(c.greatest)
	}
	return value
}

// name gives a connection's ends, and its flow unless that is only called after them.
func (c connection) name(setup *setups.DSAAM) string {
	flow := &setup.Flows[c.flow]
	source := setup.Nodes[flow.From]
	ends := source + " -> " + setup.Nodes[c.sink]
	isAfterEnds := strings.HasPrefix(flow.Name, source+"->") && !strings.Contains(flow.Name, "#")
	if flow.Name == source || isAfterEnds {
		return ends
	}
	return ends + " (" + flow.Name + ")"
}

// describe words how often a connection is refreshed, and how old its data is.
func (c connection) describe(base spec.Timebase) string {
	age := "age " + timeRange(base, c.least, c.greatest)
	switch {
	case c.unknown != "":
		age = "age unknown, since " + c.unknown
	case c.onArrival:
		age = "age 0, since the sink has no step and takes each value as it comes"
	}
	if c.cadence.longest == 0 {
		return age
	}

	refresh := "every " + timeRange(base, c.cadence.shortest, c.cadence.longest)
	if base.Unit != "" && c.cadence.shortest == c.cadence.longest {
		refresh += " (" + hertz(base, c.cadence.longest) + " Hz)"
	}
	return refresh + ", " + age
}

func timeRange(base spec.Timebase, from, to spec.Ticks) string {
	if from == to {
		return duration(base, to)
	}
	return strings.TrimSuffix(duration(base, from), " "+base.Unit) + " to " + duration(base, to)
}

func duration(base spec.Timebase, t spec.Ticks) string { return report.Duration(base, bigTicks(t)) }

// hertz writes the rate of a period to about four digits, without zeros at the end of a fraction.
func hertz(base spec.Timebase, period spec.Ticks) string {
	perSecond, _ := new(big.Rat).Quo(big.NewRat(1, int64(period)), base.Tick).Float64()
	rounded, _ := strconv.ParseFloat(report.Figure(perSecond), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// notes points out the sinks whose declared step suggests much newer data than they get, the worst first.
func (a ages) notes() []string {
	const (
		manySteps = 5
		mostNotes = 3
	)
	stepOf := make([]spec.Ticks, len(a.setup.Nodes))
	for _, r := range a.setup.Readers {
		stepOf[r.Node] = r.Step
	}
	stepsPerValue := func(c connection) spec.Ticks { return c.cadence.shortest / stepOf[c.sink] }

	var slow []connection
	for _, c := range a.connections {
		if stepOf[c.sink] > 0 && stepsPerValue(c) >= manySteps {
			slow = append(slow, c)
		}
	}
	slices.SortStableFunc(slow, func(c, d connection) int { return cmp.Compare(stepsPerValue(d), stepsPerValue(c)) })

	var notes []string
	base := a.setup.Time
	for i, c := range slow {
		if i == mostNotes {
			return append(notes, "the like is true of "+report.Count(len(slow)-i, "more connection"))
		}
		notes = append(notes, fmt.Sprintf("%s steps every %s, but gets a new value from %s only every %s",
			a.setup.Nodes[c.sink], duration(base, stepOf[c.sink]), a.setup.Nodes[a.setup.Flows[c.flow].From],
			timeRange(base, c.cadence.shortest, c.cadence.longest)))
	}
	return notes
}
