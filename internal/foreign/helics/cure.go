package helics

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec/setups"
)

// Cure implements [foreign.Tool]. A flow has the name of its federate.
func (Tool) Cure(setup setups.Setup, p foreign.Problem) string {
	d, isDSAAM := setup.(*setups.DSAAM)
	if !isDSAAM {
		return ""
	}
	switch p.Property {
	case "deadlock-free", "progress":
		return fmt.Sprintf("set %s to false in %s, or in another federate of the ring", waitKey, p.Of)
	case "fresh":
		cure := shorterPeriod(d, p.Of)
		if waitingHelps(d, slices.Index(d.Nodes, p.Of), slices.Index(d.Nodes, p.Sink)) {
			cure += fmt.Sprintf(", or set %s in %s, so that it reads the values of its own time", waitKey, p.Sink)
		}
		return cure
	}
	return ""
}

// shorterPeriod advises a period that meets a flow's bound: no value is ever older than its source's period.
func shorterPeriod(d *setups.DSAAM, name string) string {
	i := slices.IndexFunc(d.Flows, func(f setups.Flow) bool { return f.Name == name })
	if i < 0 || d.Flows[i].MaxAge == nil || *d.Flows[i].MaxAge == 0 {
		return "give " + name + " a shorter period"
	}
	return fmt.Sprintf("set period in %s to %s or less", name, d.Time.Format(*d.Flows[i].MaxAge))
}

// waitingHelps reports whether a sink would get newer values of a source by waiting, and could wait
// without making the federation hang or be refused. It is cautious: no waiter may read from the sink,
// or from a federate that has connections both ways with the sink.
func waitingHelps(d *setups.DSAAM, source, sink int) bool {
	readers := make([]setups.Reader, len(d.Nodes))
	for _, r := range d.Readers {
		readers[r.Node] = r
	}
	if source < 0 || sink < 0 || !readers[sink].Earlier {
		return false
	}
	from, to := readers[source], readers[sink]
	if (from.Start-to.Start)%from.Step.GCD(to.Step) != 0 {
		return false
	}

	sinksOf := make([][]int, len(d.Nodes))
	for _, flow := range d.Flows {
		sinksOf[flow.From] = flow.To
	}
	waits := func(node int) bool { return !readers[node].Earlier }
	return !slices.ContainsFunc(sinksOf[sink], func(next int) bool {
		return waits(next) || (slices.Contains(sinksOf[next], sink) && slices.ContainsFunc(sinksOf[next], waits))
	})
}
