package protocols

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/tla"
)

func defineDSAAM(setup *scenario.DSAAM) (d subject.Definition[dsaam.State], err error) {
	if d.Model, err = dsaam.New(setup); err != nil {
		return d, err
	}
	proof, err := theorem.DSAAM(setup)
	if err != nil {
		return d, err
	}
	d.Summary = summarizeDSAAM(setup)
	if !proof.StronglyConnected {
		d.Notes = []string{"not strongly connected, so outside the paper's Theorem 1; checked all the same"}
		for i, p := range d.Model.Properties {
			d.Model.Properties[i].Text = strings.TrimSuffix(p.Text, " (Theorem 1)")
		}
	}
	model := d.Model
	d.Theory = &subject.Theory{
		Prove:    func(ctx context.Context) (*spec.Result, error) { return proveDSAAM(ctx, setup, model, proof) },
		Confirm:  func(t *spec.Trace) spec.Status { return confirmDSAAM(setup, proof, t) },
		StepCost: len(model.Actions),
	}
	d.Picture = pictureDSAAM(setup, len(model.Vars))
	d.Facts = func() []report.Fact {
		return []report.Fact{circuitFact(setup, proof.Circuits), {Key: "strongly_connected", Value: proof.StronglyConnected}}
	}
	d.Advise = func(property string) []report.Advice {
		if property != "progress" && property != "deadlock-free" {
			return nil
		}
		return breakCircuits(setup, proof.Circuits)
	}
	d.Exports = map[string]func() (map[string]string, error){
		"tla": func() (map[string]string, error) { return tla.DSAAM(setup) },
		"dot": func() (map[string]string, error) {
			diagrams, err := dsaam.Diagrams(setup)
			return map[string]string{"diagrams.dot": diagrams}, err
		},
	}
	return d, nil
}

func summarizeDSAAM(setup *scenario.DSAAM) string {
	return report.Count(len(setup.Nodes), "node") + " and " + report.Count(len(setup.Flows), "flow")
}

func pictureDSAAM(setup *scenario.DSAAM, vars int) *subject.Picture[dsaam.State] {
	edges := sync.OnceValue(func() []dsaam.Edge { return dsaam.Edges(setup) })
	return &subject.Picture[dsaam.State]{
		Begin: func(s *dsaam.State) *page.Story {
			// The model's buffers hold the timestamps that follow their messages.
			queued := make([][]spec.Ticks, len(s.Inputs))
			for i, in := range s.Inputs {
				queued[i] = append([]spec.Ticks{in.T}, in.B...)[:len(in.B)]
			}
			return page.NewNet(setup, queued)
		},
		Step: func(_ *page.Story, action int, s *dsaam.State) page.Step {
			switch e := edges()[action]; e.Name {
			case "snd":
				return page.Sent(s.S[e.Flow], e.Input)
			case "ec":
				return page.Step{Takes: &e.Input}
			}
			return page.Step{}
		},
		FirstVar: vars - len(setup.Nodes),
	}
}

func circuitFact(setup *scenario.DSAAM, circuits []theorem.Circuit) report.Fact {
	type circuitJSON struct {
		Flows []string    `json:"flows"`
		Nodes []string    `json:"nodes"`
		Time  *spec.Ticks `json:"time,omitempty"`
	}
	fact, values := report.Fact{Key: "circuits"}, []circuitJSON{}
	for _, c := range circuits {
		value, when := circuitJSON{}, "after more than 2^61 ticks"
		if c.Time < spec.MaxTicks {
			value.Time, when = &c.Time, "at "+setup.Time.Moment(c.Time)
		}
		for i, f := range c.Flows {
			value.Flows, value.Nodes = append(value.Flows, setup.Flows[f].Name), append(value.Nodes, setup.Nodes[c.Nodes[i]])
		}
		const mostNamed = 8
		names := strings.Join(value.Flows[:min(len(value.Flows), mostNamed)], ", ")
		if len(value.Flows) > mostNamed {
			names += " and " + report.Number(len(value.Flows)-mostNamed) + " more"
		}
		fact.Lines, values = append(fact.Lines, fmt.Sprintf("the circuit of %s can first hang %s", names, when)), append(values, value)
	}
	fact.Value = values
	return fact
}

// breakCircuits changes one flow of each circuit, so that it no longer waits for
// the inputs of its own timestamp. It goes on until no circuit is left.
func breakCircuits(setup *scenario.DSAAM, circuits []theorem.Circuit) (advice []report.Advice) {
	cured := *setup
	cured.Flows = append([]scenario.Flow(nil), setup.Flows...)
	const budget = 200_000
	unfinished := report.Advice{Text: "then check again: more circuits may remain"}
	for spent := 0; len(circuits) > 0; spent += len(setup.Flows) + 1000 {
		if spent > budget {
			return append(advice, unfinished)
		}
		for _, c := range circuits {
			flow := &cured.Flows[c.Flows[0]]
			if flow.Kind == scenario.Event {
				flow.Lookahead = setup.Quantum()
				advice = append(advice, report.Advice{Of: flow.Name, Key: "lookahead", Value: flow.Lookahead, Text: "give " + flow.Name + " any lookahead above zero"})
			} else {
				flow.Kind = scenario.State
				advice = append(advice, report.Advice{Of: flow.Name, Key: "kind", Value: "state", Text: "make " + flow.Name + " a state flow, or another flow of its circuit"})
			}
		}
		proof, err := theorem.DSAAM(&cured)
		if err != nil || proof.Result.Finding("progress").Status == spec.Inconclusive {
			return append(advice, unfinished)
		}
		circuits = proof.Circuits
	}
	return advice
}
