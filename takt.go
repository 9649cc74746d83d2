// Package takt gives a model of your own the commands and reports of the takt
// program. To define a model, see package [spec]. To check one from Go code, such
// as a test, see package check.
package takt

import (
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Main runs the process's command line, such as "check --engine random" or
// "replay trace.json", on m, and exits with takt's statuses. The name appears in
// help, reports and traces.
func Main[S any](name string, m spec.Model[S]) {
	cli.Main(cli.Source{
		Name:  name,
		About: "Check the model " + name + ".",
		Open: func(*scenario.Scenario) (subject.Subject, error) {
			return subject.New(subject.Definition[S]{Model: m, Origin: tracefile.Origin{Model: name}})
		},
	})
}
