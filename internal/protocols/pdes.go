package protocols

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// openPDES chooses the model by what the scenario asks for.
func openPDES(sc *scenario.Scenario, setup *scenario.PDES) (subject.Subject, error) {
	switch relay := setup.Relay; {
	case relay == nil:
		return nil, errors.New("this workload draws random numbers, so it is for run and fuzz; the kernels' models are checked on a relay, as in examples/pdes")
	case relay.Migration != nil && relay.Migration.AsPrinted:
		return bind(sc, setup, definePDES(pdes.Migration, "migration as printed"))
	case relay.Migration != nil:
		return bind(sc, setup, definePDES(pdes.Migration, "migration"))
	case setup.Kernel == scenario.Optimistic && relay.Unflushed:
		return bind(sc, setup, definePDES(pdes.TimeWarp, "optimistic, gvt: unflushed"))
	case setup.Kernel == scenario.Optimistic:
		return bind(sc, setup, definePDES(pdes.TimeWarp, "optimistic"))
	case setup.Kernel == scenario.Conservative:
		return bind(sc, setup, defineConservative)
	}
	return nil, errors.New("the sequential kernel has no protocol to check; give the scenario a conservative or an optimistic one")
}

func definePDES[S any](model func(*scenario.PDES) (spec.Model[S], error), what string) func(*scenario.PDES) (subject.Definition[S], error) {
	return func(setup *scenario.PDES) (d subject.Definition[S], err error) {
		d.Model, err = model(setup)
		d.Summary = summarizePDES(setup) + ", " + what
		return d, err
	}
}

func defineConservative(setup *scenario.PDES) (subject.Definition[pdes.Buffers], error) {
	d, err := definePDES(pdes.Conservative, "conservative")(setup)
	d.Advise = func(property string) []report.Advice { return adviseLookahead(setup, property) }
	return d, err
}

func summarizePDES(setup *scenario.PDES) string {
	lps := report.Count(setup.LPs(), "LP")
	switch {
	case setup.PHOLD != nil:
		return "PHOLD on " + lps
	case setup.Banyan != nil:
		return fmt.Sprintf("a Banyan switch of %s in %s", lps, report.Count(setup.Banyan.Stages, "stage"))
	case setup.MM1 != nil:
		return fmt.Sprint("an M/M/1 queue at load ", setup.MM1.Load)
	}
	return "a relay of " + lps
}

// adviseLookahead names the links whose lookahead is more than they can keep, or none although they could have some.
func adviseLookahead(setup *scenario.PDES, property string) (advice []report.Advice) {
	hangs := property == "deadlock-free" || property == "progress"
	for _, l := range setup.Relay.Links {
		if name := setup.Relay.LPs[l.From] + "->" + setup.Relay.LPs[l.To]; l.From != l.To && ((hangs && l.Lookahead == 0 && l.Delay > 0) || (!hangs && l.Lookahead > l.Delay)) {
			advice = append(advice, report.Advice{
				Of: name, Key: "lookahead", Value: l.Delay, Text: fmt.Sprintf("give %s a lookahead of %s, which is its delay", name, setup.Time.Format(l.Delay)),
			})
		}
	}
	return advice
}
