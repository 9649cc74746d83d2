package countup

import (
	"context"
	"fmt"
	"math/big"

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
		Advise:   func(property string) []report.Advice { return advise(setup, property) },
		HangTime: func() *big.Int { return hangTime(setup) },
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
		Model:    m,
		Summary:  describe(setup) + ", links: delayed",
		Advise:   func(property string) []report.Advice { return advise(setup, property) },
		HangTime: func() *big.Int { return hangTime(setup) },
	}, nil
}

// advise returns the cure for a deadlock: a larger max_delay for each core that can hang.
func advise(setup *setups.Countup, property string) []report.Advice {
	if property != "deadlock-free" {
		return nil
	}
	var advice []report.Advice
	for _, cure := range theorem.CureCountup(setup) {
		change := raiseMaxDelay(setup, cure.Core, big.NewInt(int64(cure.MaxDelay)), cure.Least)
		change.Value = cure.MaxDelay
		if setup.Implementation == setups.Hakoniwa {
			change.Text += "; " + hakoniwa.SetMaxDelay(setup.Members[cure.Core].Step, cure.MaxDelay)
		}
		advice = append(advice, change)
	}
	if advice != nil || setup.Time.Tick == nil || setup.Implementation == setups.Hakoniwa {
		return advice
	}

	// The cure is more ticks than a set-up can have, but a file may.
	proof, err := theorem.CountupBig(setup, nil)
	if err != nil {
		return nil
	}
	return adviseBig(setup, proof)
}

// raiseMaxDelay words one cure. It may round up, since a larger max_delay never brings a hang about.
func raiseMaxDelay(setup *setups.Countup, core int, delay *big.Int, isLeast bool) report.Advice {
	time, isRounded := report.AtLeast(setup.Time, delay)
	quality := "the least that cannot hang"
	if !isLeast {
		quality = "which is enough, though less may do"
	} else if isRounded {
		quality += ", rounded up"
	}
	name := setup.Members[core].Name
	text := fmt.Sprintf("give %s a max_delay of %s, %s", name, time, quality)
	return report.Advice{Text: text, Of: name, Key: "max_delay", Value: delay}
}

// hangTime returns the time of the root when a tree hangs, or nil if that is not known.
func hangTime(setup *setups.Countup) *big.Int {
	proof, err := theorem.CountupBig(setup, nil)
	if err != nil {
		return nil
	}
	return proof.Hang
}
