// Package protocols is where a protocol is registered: it joins a scenario's
// set-up with its model, its theorems and its implementation.
package protocols

import (
	"embed"
	"maps"
	"slices"

	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

type protocol struct {
	open     func(*scenario.Scenario) (subject.Subject, error)
	runnable func(*scenario.Scenario) run.Runnable
	// runFlags are those flags of takt run that it has and some other protocol lacks.
	runFlags []string
}

// registered has every protocol that package scenario reads. Each also has a file under starters.
var registered = map[string]protocol{
	"countup": register(openCountup, run.Countup, summarizeCountup, "log"),
	"dsaam":   register(only(defineDSAAM), run.DSAAM, summarizeDSAAM, "log"),
	"pdes":    register(openPDES, run.PDES, summarizePDES, "kernel", "verify-rollback", "effort"),
	"grid":    register(only(defineGrid), run.Grid, summarizeGrid, "no-faults"),
}

//go:embed starters
var starters embed.FS

// opener chooses a model for a scenario, whose set-up is also given with its type.
type opener[Setup any] = func(*scenario.Scenario, Setup) (subject.Subject, error)

func register[Setup any](open opener[Setup], plan func(Setup, string) run.Runnable, summarize func(Setup) string, runFlags ...string) protocol {
	return protocol{
		open:     func(sc *scenario.Scenario) (subject.Subject, error) { return open(sc, sc.Setup.(Setup)) },
		runnable: func(sc *scenario.Scenario) run.Runnable { return plan(sc.Setup.(Setup), summarize(sc.Setup.(Setup))) },
		runFlags: runFlags,
	}
}

// only is the opener of a protocol that has one model.
func only[Setup, S any](define func(Setup) (subject.Definition[S], error)) opener[Setup] {
	return func(sc *scenario.Scenario, setup Setup) (subject.Subject, error) { return bind(sc, setup, define) }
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

// Names returns those of all protocols, in order.
func Names() []string { return slices.Sorted(maps.Keys(registered)) }

// Open returns the subject that sc describes.
func Open(sc *scenario.Scenario) (subject.Subject, error) { return registered[sc.Protocol].open(sc) }

// Runnable returns the run that sc describes.
func Runnable(sc *scenario.Scenario) run.Runnable { return registered[sc.Protocol].runnable(sc) }

// WithRunFlag returns the protocols that have a flag of takt run, or nil if all do.
func WithRunFlag(flag string) []string {
	if names := slices.DeleteFunc(Names(), func(name string) bool { return !slices.Contains(registered[name].runFlags, flag) }); len(names) > 0 {
		return names
	}
	return nil
}

// Starter returns a commented scenario of a protocol that Names has.
func Starter(name string) string {
	text, _ := starters.ReadFile("starters/" + name + ".yaml")
	return string(text)
}
