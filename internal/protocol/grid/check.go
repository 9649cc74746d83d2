package grid

import (
	"fmt"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// Open implements [protocol.Protocol].
func (Protocol) Open(sc *scenario.Scenario) (subject.Subject, error) {
	return subject.OfScenario(sc, define)
}

func define(setup *setups.Grid) (subject.Definition[model.State], error) {
	m, err := model.New(setup)
	if err != nil {
		return subject.Definition[model.State]{}, err
	}
	d := subject.Definition[model.State]{
		Model:   m,
		Summary: describe(setup),
		Advise:  func(property string) []report.Advice { return advise(setup, property) },
	}
	switch {
	case setup.Loss == nil || setup.Loss.Rate == 0:
		d.Notes = []string{"there is only one run to check; add a loss to have every choice of lost messages explored"}
	case setup.Loss.Most > 0:
		d.Summary += fmt.Sprintf(", up to %s lost", report.Count(setup.Loss.Most, "message"))
	}
	if setup.Detached {
		d.Summary += ", correction: detached"
	}
	return d, nil
}

func advise(setup *setups.Grid, property string) []report.Advice {
	switch {
	case property == "deadlock-free":
		// Only a full history stops a grid.
		text := fmt.Sprintf("a history of %d outlasts any fault of this run", setup.Until)
		return []report.Advice{{Text: text, Key: "history", Value: setup.Until}}
	case setup.Detached && property != "progress":
		text := "correct in lockstep, so that no generation is computed on a border that is out of date"
		return []report.Advice{{Text: text, Key: "correction", Value: "lockstep"}}
	}
	return nil
}
