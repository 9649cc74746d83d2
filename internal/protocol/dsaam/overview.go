package dsaam

import (
	"cmp"
	_ "embed"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

var (
	//go:embed ages.js
	agesScript string
	//go:embed ages.css
	agesStyle string
)

// The overview is kept to what a reader can tell apart.
const (
	mostDrawnNodes       = 14
	mostDrawnConnections = 40
	mostDrawnReads       = 120
)

// overviewJSON and the types in it are described in ages.js.
type overviewJSON struct {
	Connections []connectionJSON `json:"connections"`
	Omitted     string           `json:"omitted"`
}

type connectionJSON struct {
	From     string        `json:"from"`
	To       string        `json:"to"`
	Label    string        `json:"label"`
	Text     string        `json:"text"`
	IsStale  bool          `json:"isStale"`
	Readings []readingJSON `json:"readings"`
	Axis     string        `json:"axis"`
}

type readingJSON struct {
	At    float64 `json:"at"`
	Stamp float64 `json:"stamp"`
	Text  string  `json:"text"`
}

// overview draws the connections: those that are stale first, and then those with the oldest data. It
// returns nil if there are none.
func (a ages) overview(stale []connection) *page.Overview {
	isStale := map[connection]bool{}
	for _, c := range stale {
		isStale[c] = true
	}
	others := slices.DeleteFunc(slices.Clone(a.connections), func(c connection) bool { return isStale[c] })
	slices.SortStableFunc(others, func(c, d connection) int { return cmp.Compare(d.greatest, c.greatest) })

	var data overviewJSON
	for _, c := range a.thoseThatFit(slices.Concat(stale, others)) {
		data.Connections = append(data.Connections, a.drawConnection(c, isStale[c]))
	}
	if len(data.Connections) == 0 {
		return nil
	}
	if omitted := len(a.connections) - len(data.Connections); omitted > 0 {
		data.Omitted = "Not drawn: " + report.Count(omitted, "more connection") + ". --json lists all."
	}
	return &page.Overview{Assets: page.Assets{Script: agesScript, Style: agesStyle}, Data: data}
}

// thoseThatFit returns as many of the first connections as the graph has room for.
func (a ages) thoseThatFit(connections []connection) []connection {
	nodes := map[int]bool{}
	for i, c := range connections {
		nodes[a.setup.Flows[c.flow].From] = true
		nodes[c.sink] = true
		if i == mostDrawnConnections || len(nodes) > mostDrawnNodes {
			return connections[:i]
		}
	}
	return connections
}

func (a ages) drawConnection(c connection, isStale bool) connectionJSON {
	base := a.setup.Time
	drawn := connectionJSON{
		From:     a.setup.Nodes[a.setup.Flows[c.flow].From],
		To:       a.setup.Nodes[c.sink],
		Label:    timeRange(base, c.least, c.greatest),
		Text:     c.name(a.setup) + ": " + c.describe(base),
		IsStale:  isStale,
		Readings: []readingJSON{},
	}
	if c.unknown != "" {
		drawn.Label = "unknown"
		return drawn
	}
	// With a list of periods there are many timelines, and a sink without a step has none.
	if c.onArrival || c.cadence.unit != c.cadence.longest || c.stalest.unit != c.stalest.longest {
		return drawn
	}

	origin, reads := c.timeline()
	sinceStart := func(t spec.Ticks) string { return longTime(base, new(big.Int).Add(origin, bigTicks(t))) }
	drawn.Axis = cmp.Or(base.Unit, "time") + " after " + sinceStart(0)
	for _, r := range reads {
		drawn.Readings = append(drawn.Readings, readingJSON{
			At:    base.InUnit(float64(r.at)),
			Stamp: base.InUnit(float64(r.stamp)),
			Text: fmt.Sprintf("at %s it reads the value of %s, whose age is %s",
				sinceStart(r.at), sinceStart(r.stamp), base.Format(r.at-r.stamp)),
		})
	}
	return drawn
}

// read says that a sink, at one time, gets the value with a timestamp.
type read struct{ at, stamp spec.Ticks }

// timeline returns consecutive reads of a connection whose flow and sink each have one period. One of them
// has the greatest age. Their times count from the origin, which is the timestamp that this one gets.
func (c connection) timeline() (origin *big.Int, reads []read) {
	// The picture covers this many of the longer of the two periods, if it has room.
	const periodsShown = 4
	period := c.cadence.longest
	step := c.stalest.longest
	time, origin := c.stalest.stalestRead(c.cadence)

	// Go back over the reads that get the same value, as far as the sink has started.
	stepsBack := min(c.greatest/step, mostDrawnReads/2)
	stepsDone := new(big.Int).Sub(time, bigTicks(c.stalest.start))
	stepsDone.Quo(stepsDone, bigTicks(step))
	if stepsDone.Cmp(bigTicks(stepsBack)) < 0 {
		stepsBack = spec.Ticks(stepsDone.Int64())
	}

	for at := c.greatest - stepsBack*step; len(reads) < mostDrawnReads; at += step {
		newest := at
		if c.stalest.earlier {
			newest--
		}
		if newest >= 0 {
			reads = append(reads, read{at: at, stamp: newest - newest%period})
		}
		if at/periodsShown >= max(period, step) || at > math.MaxInt64-step {
			break
		}
	}
	return origin, reads
}
