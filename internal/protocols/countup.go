package protocols

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/tla"
)

func openCountup(sc *scenario.Scenario, setup *scenario.Countup) (subject.Subject, error) {
	if setup.Links == scenario.Delayed {
		return bind(sc, setup, defineLinked)
	}
	return bind(sc, setup, defineCountup)
}

func defineCountup(setup *scenario.Countup) (subject.Definition[countup.Clocks], error) {
	model, err := countup.New(setup)
	if err != nil {
		return subject.Definition[countup.Clocks]{}, err
	}
	return subject.Definition[countup.Clocks]{
		Model:   model,
		Summary: summarizeCountup(setup),
		Theory: &subject.Theory{
			Prove:    func(context.Context) (*spec.Result, error) { return theorem.Countup(setup) },
			StepCost: len(setup.Members),
			Confirm:  func(t *spec.Trace) spec.Status { return theorem.ConfirmCountup(setup, t) },
		},
		Picture: &subject.Picture[countup.Clocks]{
			Begin: func(c *countup.Clocks) *page.Story { return page.NewTree(setup, *c) },
			Step: func(story *page.Story, i int, c *countup.Clocks) page.Step {
				return story.Countup(setup.Members[i].Name, (*c)[i])
			},
			FirstVar: len(setup.Members),
		},
		Exports: map[string]func() (map[string]string, error){
			"tla": func() (map[string]string, error) { return tla.Countup(setup) },
		},
		Advise: func(property string) []report.Advice { return cureDeadlock(setup, property) },
	}, nil
}

// defineLinked has no theory: its use is to put the claims to a search.
func defineLinked(setup *scenario.Countup) (subject.Definition[countup.Linked], error) {
	model, err := countup.NewLinked(setup)
	return subject.Definition[countup.Linked]{
		Model: model, Summary: summarizeCountup(setup) + ", links: delayed",
		Advise: func(property string) []report.Advice { return cureDeadlock(setup, property) },
	}, err
}

func summarizeCountup(setup *scenario.Countup) string {
	cores, tiers := 0, make([]int, len(setup.Members))
	for i, m := range setup.Members {
		if m.IsCore() {
			if cores, tiers[i] = cores+1, 1; i > 0 {
				tiers[i] += tiers[m.Parent]
			}
		}
	}
	text := report.Count(cores, "core") + " and " + report.Count(len(setup.Members)-cores, "asset")
	if cores > 1 {
		text += " in " + report.Count(slices.Max(tiers), "tier")
	}
	if setup.Guard != scenario.Projected {
		text += ", guard: " + setup.Guard.String()
	}
	if setup.Advance != scenario.Fixed {
		text += ", advance: " + setup.Advance.String()
	}
	if setup.Report != scenario.Clock {
		text += ", report: " + setup.Report.String()
	}
	return text
}

func cureDeadlock(setup *scenario.Countup, property string) []report.Advice {
	if property != "deadlock-free" {
		return nil
	}
	var advice []report.Advice
	for _, cure := range theorem.CureCountup(setup) {
		core, quality := setup.Members[cure.Core], "the least that cannot hang"
		if !cure.Least {
			quality = "which is enough, though less may do"
		}
		advice = append(advice, report.Advice{
			Of: core.Name, Key: "max_delay", Value: cure.MaxDelay,
			Text: fmt.Sprintf("give %s a max_delay of %s, %s", core.Name, setup.Time.Format(cure.MaxDelay), quality),
		})
	}
	return advice
}
