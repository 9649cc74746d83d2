// Package protocols is where a protocol is registered: it joins a scenario's
// set-up with its model, its theorems and its implementation.
package protocols

import (
	"fmt"

	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Open returns the subject that sc describes.
func Open(sc *scenario.Scenario) (subject.Subject, error) {
	switch setup := sc.Setup.(type) {
	case *scenario.Countup:
		if setup.Links == scenario.Delayed {
			return bind(sc, setup, defineLinked)
		}
		return bind(sc, setup, defineCountup)
	case *scenario.DSAAM:
		return bind(sc, setup, defineDSAAM)
	case *scenario.Grid:
		return bind(sc, setup, defineGrid)
	case *scenario.PDES:
		return openPDES(sc, setup)
	default:
		return nil, fmt.Errorf("the protocol %s has no model", sc.Protocol)
	}
}

// Runnable returns the run that sc describes.
func Runnable(sc *scenario.Scenario) (run.Runnable, error) {
	switch setup := sc.Setup.(type) {
	case *scenario.Countup:
		return run.Countup(setup, summarizeCountup(setup)), nil
	case *scenario.DSAAM:
		return run.DSAAM(setup, summarizeDSAAM(setup)), nil
	case *scenario.Grid:
		return run.Grid(setup, summarizeGrid(setup)), nil
	case *scenario.PDES:
		return run.PDES(setup, summarizePDES(setup)), nil
	default:
		return nil, fmt.Errorf("the protocol %s has no implementation", sc.Protocol)
	}
}

func bind[Setup, S any](sc *scenario.Scenario, setup Setup, define func(Setup) (subject.Definition[S], error)) (subject.Subject, error) {
	d, err := define(setup)
	if err != nil {
		return nil, err
	}
	d.Origin = tracefile.Origin{Model: sc.Protocol, Scenario: sc.Source}
	d.Notes = append(d.Notes, sc.Notes...)
	return subject.New(d)
}
