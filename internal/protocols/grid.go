package protocols

import (
	"fmt"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec/scenario"
)

func defineGrid(setup *scenario.Grid) (d subject.Definition[grid.State], err error) {
	d.Model, err = grid.New(setup)
	switch d.Summary = summarizeGrid(setup); {
	case setup.Loss == nil || setup.Loss.Rate == 0:
		d.Notes = []string{"there is only one run to check; add a loss to have every choice of lost messages explored"}
	case setup.Loss.Most > 0:
		d.Summary += fmt.Sprintf(", up to %s lost", report.Count(setup.Loss.Most, "message"))
	}
	if setup.Detached {
		d.Summary += ", correction: detached"
	}
	d.Advise = func(property string) []report.Advice {
		switch {
		case property == "deadlock-free":
			return []report.Advice{{Key: "history", Value: setup.Until, Text: fmt.Sprintf("a history of %d outlasts any fault of this run", setup.Until)}}
		case setup.Detached && property != "progress":
			return []report.Advice{{Key: "correction", Value: "lockstep", Text: "correct in lockstep, so that no generation is computed on a border that is out of date"}}
		}
		return nil
	}
	return d, err
}

func summarizeGrid(setup *scenario.Grid) string {
	entities := report.Number(setup.Entities) + " entities"
	if setup.Entities == 1 {
		entities = "1 entity"
	}
	return fmt.Sprintf("%s on %d×%d shards", entities, setup.Shards.X, setup.Shards.Y)
}
