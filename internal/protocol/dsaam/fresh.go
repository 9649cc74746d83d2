package dsaam

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// decideFresh holds each connection's greatest age against its flow's bound and, unless it is empty,
// against maxAge. It returns nil if there is no bound at all.
func (a ages) decideFresh(maxAge string, limits cureLimits) (*subject.Freshness, error) {
	hasOwnBounds := slices.ContainsFunc(a.setup.Flows, func(f setups.Flow) bool { return f.MaxAge != nil })
	if !hasOwnBounds && maxAge == "" {
		return nil, nil
	}
	bounded, err := withBound(a.setup, maxAge)
	if err != nil {
		return nil, err
	}

	var bounds []string
	if maxAge != "" {
		bounds = append(bounds, report.Printable(maxAge))
	}
	if hasOwnBounds {
		bounds = append(bounds, "its flow's max_age")
	}
	fresh := &subject.Freshness{}
	fresh.Claim.Text = "no value is older than " + strings.Join(bounds, ", or than ") + " when it is read"

	stale := staleOf(bounded, a.connections)
	unknown := slices.IndexFunc(a.connections, func(c connection) bool {
		return c.unknown != "" && bounded.Flows[c.flow].MaxAge != nil
	})
	switch {
	case a.progress == spec.Violated:
		fresh.Reason = "a set-up that hangs has no steady run, and so no ages"
	case a.progress == spec.Inconclusive:
		fresh.Reason = "ages need a steady run, and the theorems do not decide whether this can hang"
	case len(stale) > 0:
		reads := staleReads(bounded, stale)
		fresh.Status = spec.Violated
		fresh.Reason = tellStale(a.setup.Time, reads)
		draw := func() *page.Overview { return a.overview(stale) }
		fresh.Facts = []report.Fact{{Key: "stale", Value: reads, Draw: draw}}
		fresh.Claim.Advice = curesForAge(limits, a.setup, maxAge)
	case unknown >= 0:
		c := a.connections[unknown]
		fresh.Reason = "the age of " + c.name(a.setup) + " is unknown, since " + c.unknown
	default:
		fresh.Status = spec.Holds
		fresh.Reason = "the greatest age of each connection follows from its periods and starts"
	}
	return fresh, nil
}

// withBound returns a copy of the set-up in which no flow's bound is above maxAge, unless that is empty.
// Ages are whole ticks, so rounding the bound down changes no verdict. Event flows get the bound too, and
// the copy is then not well formed.
func withBound(setup *setups.DSAAM, maxAge string) (*setups.DSAAM, error) {
	bounded := clone(setup)
	if maxAge == "" {
		return bounded, nil
	}
	bound, err := setup.Time.ParseDown(maxAge)
	if err != nil {
		return nil, err
	}
	for f := range bounded.Flows {
		flow := &bounded.Flows[f]
		if flow.MaxAge == nil || *flow.MaxAge > bound {
			flow.MaxAge = &bound
		}
	}
	return bounded, nil
}

// staleOf returns the connections that exceed their bounds, those that do so most first.
func staleOf(bounded *setups.DSAAM, connections []connection) []connection {
	excess := func(c connection) spec.Ticks { return c.greatest - *bounded.Flows[c.flow].MaxAge }
	var stale []connection
	for _, c := range connections {
		if c.unknown == "" && bounded.Flows[c.flow].MaxAge != nil && excess(c) > 0 {
			stale = append(stale, c)
		}
	}
	slices.SortStableFunc(stale, func(c, d connection) int { return cmp.Compare(excess(d), excess(c)) })
	return stale
}

// staleRead is a counterexample: at Time, the sink gets the value of the time Stamp.
type staleRead struct {
	From  string     `json:"from"`
	To    string     `json:"to"`
	Flow  string     `json:"flow"`
	Time  *big.Int   `json:"time"`
	Stamp *big.Int   `json:"stamp"`
	Age   spec.Ticks `json:"age"`
}

func staleReads(setup *setups.DSAAM, stale []connection) []staleRead {
	var reads []staleRead
	for _, c := range stale {
		flow := &setup.Flows[c.flow]
		read := staleRead{From: setup.Nodes[flow.From], To: setup.Nodes[c.sink], Flow: flow.Name, Age: c.greatest}
		read.Time, read.Stamp = c.stalest.stalestRead(c.cadence)
		reads = append(reads, read)
	}
	return reads
}

// tellStale words the first few counterexamples, each on a line of its own.
func tellStale(base spec.Timebase, reads []staleRead) string {
	const mostTold = 5
	text := "the data is too old on " + report.Count(len(reads), "connection") + "; at worst,"
	for i, read := range reads {
		if i == mostTold {
			return text + "\n  and " + report.Number(len(reads)-i) + " more; --json lists them"
		}
		text += fmt.Sprintf("\n  at %s, %s reads the value that %s had at %s: its age is %s",
			longTime(base, read.Time), read.To, read.From, longTime(base, read.Stamp), duration(base, read.Age))
	}
	return text
}

// longTime writes a point in time in the unit of the ages, even if it is beyond any clock.
func longTime(base spec.Timebase, ticks *big.Int) string {
	if base.Unit == "" {
		return "time " + report.Duration(base, ticks)
	}
	return report.Duration(base, ticks)
}
