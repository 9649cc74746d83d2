package countup

import (
	"context"
	"fmt"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Open implements [protocol.Protocol].
func (Protocol) Open(sc *scenario.Scenario) (subject.Subject, error) {
	setup := sc.Setup.(*setups.Countup)
	if setup.Links == setups.Delayed {
		return subject.OfScenario(sc, withToolCures(sc.Origin, defineLinked))
	}
	return subject.OfScenario(sc, withToolCures(sc.Origin, define))
}

// define returns the model in which every member reads the others' clocks as they are.
func define(setup *setups.Countup) (subject.Definition[model.Clocks], error) {
	m, err := model.New(setup)
	if err != nil {
		return subject.Definition[model.Clocks]{}, err
	}
	return subject.Definition[model.Clocks]{
		Model:   m,
		Summary: describe(setup),
		Theory: &subject.Theory{
			Prove:    func(context.Context) (*spec.Result, error) { return theorem.Countup(setup) },
			Confirm:  func(t *spec.Trace) spec.Status { return theorem.ConfirmCountup(setup, t) },
			StepCost: len(setup.Members),
		},
		Picture: &subject.Picture[model.Clocks]{
			Begin: func(clocks *model.Clocks) *page.Story {
				return newTreeFigure(setup, *clocks).newStory()
			},
			// The model's actions have the indices of the members.
			Detail:   func(member int, clocks *model.Clocks) any { return clockChange{clock: (*clocks)[member]} },
			FirstVar: len(setup.Members),
		},
		Advise: func(property string) []report.Advice { return advise(setup, property) },
	}, nil
}

// defineLinked returns the model in which members read copies that may be late. It has no theorems,
// because its use is to have a search confirm that the delays change no verdict.
func defineLinked(setup *setups.Countup) (subject.Definition[model.Linked], error) {
	m, err := model.NewLinked(setup)
	if err != nil {
		return subject.Definition[model.Linked]{}, err
	}
	return subject.Definition[model.Linked]{
		Model:   m,
		Summary: describe(setup) + ", links: delayed",
		Advise:  func(property string) []report.Advice { return advise(setup, property) },
	}, nil
}

// advise returns the cure for a deadlock: a larger max_delay for each core that can hang.
func advise(setup *setups.Countup, property string) []report.Advice {
	if property != "deadlock-free" {
		return nil
	}
	var advice []report.Advice
	for _, cure := range theorem.CureCountup(setup) {
		core := setup.Members[cure.Core].Name
		quality := "the least that cannot hang"
		if !cure.Least {
			quality = "which is enough, though less may do"
		}
		text := fmt.Sprintf("give %s a max_delay of %s, %s", core, setup.Time.Format(cure.MaxDelay), quality)
		if setup.Implementation == setups.Hakoniwa {
			text += "; " + hakoniwa.SetMaxDelay(setup.Members[cure.Core].Step, cure.MaxDelay)
		}
		advice = append(advice, report.Advice{
			Text:  text,
			Of:    core,
			Key:   "max_delay",
			Value: cure.MaxDelay,
		})
	}
	return advice
}
