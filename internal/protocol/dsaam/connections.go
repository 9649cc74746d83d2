package dsaam

import (
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// connectionFact gives the rate and the ages of each connection. A set-up that may hang has no steady
// run, and so gets none.
func connectionFact(setup *setups.DSAAM, proof *theorem.DSAAMProof) report.Fact {
	values := []report.Connection{}
	if proof.Result.Finding("progress").Status == spec.Holds {
		for _, c := range connectionsOf(setup) {
			values = append(values, c.forScripts(setup))
		}
	}
	return report.Fact{Key: "connections", Value: values}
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
