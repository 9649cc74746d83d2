package pdes

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// Open implements [protocol.Protocol]. It chooses the model by what the scenario asks for.
func (Protocol) Open(sc *scenario.Scenario) (subject.Subject, error) {
	setup := sc.Setup.(*setups.PDES)
	relay := setup.Relay
	switch {
	case relay == nil:
		return nil, errors.New("this workload draws random numbers, so it is for run and fuzz; " +
			"the kernels' models are checked on a relay, as in examples/pdes")
	case relay.Migration != nil && relay.Migration.AsPrinted:
		return subject.OfScenario(sc, definer(model.Migration, "migration as printed"))
	case relay.Migration != nil:
		return subject.OfScenario(sc, definer(model.Migration, "migration"))
	case setup.Kernel == setups.Optimistic && relay.Unflushed:
		return subject.OfScenario(sc, definer(model.TimeWarp, "optimistic, gvt: unflushed"))
	case setup.Kernel == setups.Optimistic:
		return subject.OfScenario(sc, definer(model.TimeWarp, "optimistic"))
	case setup.Kernel == setups.Conservative:
		return subject.OfScenario(sc, defineConservative)
	}
	return nil, errors.New("the sequential kernel has no protocol to check; " +
		"give the scenario a conservative or an optimistic one")
}

// definer returns the definition of a model that has no theorems and no advice. Reports say which
// variant it is.
func definer[S any](
	newModel func(*setups.PDES) (spec.Model[S], error), variant string,
) func(*setups.PDES) (subject.Definition[S], error) {
	return func(setup *setups.PDES) (subject.Definition[S], error) {
		m, err := newModel(setup)
		return subject.Definition[S]{Model: m, Summary: describe(setup) + ", " + variant}, err
	}
}

func defineConservative(setup *setups.PDES) (subject.Definition[model.Buffers], error) {
	define := definer(model.Conservative, "conservative")
	d, err := define(setup)
	d.Advise = func(property string) []report.Advice { return adviseLookahead(setup, property) }
	return d, err
}

// adviseLookahead names the links whose lookahead should equal their delay. After a hang, those are the
// links that have none and could have some. After anything else, they are those that promise more
// than they can keep.
func adviseLookahead(setup *setups.PDES, property string) []report.Advice {
	isAtFault := func(link setups.Link) bool { return link.Lookahead > link.Delay }
	if property == "deadlock-free" || property == "progress" {
		isAtFault = func(link setups.Link) bool { return link.Lookahead == 0 && link.Delay > 0 }
	}

	var advice []report.Advice
	for _, link := range setup.Relay.Links {
		if link.From == link.To || !isAtFault(link) {
			continue
		}
		name := setup.Relay.LPs[link.From] + "->" + setup.Relay.LPs[link.To]
		advice = append(advice, report.Advice{
			Text:  fmt.Sprintf("give %s a lookahead of %s, which is its delay", name, setup.Time.Format(link.Delay)),
			Of:    name,
			Key:   "lookahead",
			Value: link.Delay,
		})
	}
	return advice
}
