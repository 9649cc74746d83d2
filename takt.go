package takt

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Main runs the process's command line, such as "check --engine random", "replay
// trace.json" or "explore", on m, and exits with takt's statuses. The name appears
// in help, reports and traces.
func Main[S any](name string, m spec.Model[S]) {
	noSettings := flag.NewFlagSet(name, flag.ContinueOnError)
	MainWith(name, noSettings, func() (spec.Model[S], error) { return m, nil })
}

// MainWith is [Main] for a model with settings. They become flags of the commands
// and fields of the explorer, and are saved in traces. Whenever they have been set,
// build is called, and must copy what it needs of them.
func MainWith[S any](name string, settings *flag.FlagSet, build func() (spec.Model[S], error)) {
	source := cli.Source{Name: name, About: "Check the model " + name + ".", Settings: settings}
	source.Open = func(*scenario.Scenario) (subject.Subject, error) {
		m, err := build()
		if err != nil {
			return nil, err
		}
		return subject.New(subject.Definition[S]{
			Model:   m,
			Origin:  tracefile.Origin{Model: name, Scenario: source.SavedSettings()},
			Summary: describeSettings(settings),
		})
	}
	cli.Main(source)
}

// describeSettings lists the settings with their values, for the first line of a report.
func describeSettings(settings *flag.FlagSet) string {
	var parts []string
	settings.VisitAll(func(f *flag.Flag) { parts = append(parts, f.Name+" "+f.Value.String()) })
	return strings.Join(parts, ", ")
}

// Choice defines a setting that is one of these options, by default the first.
func Choice(settings *flag.FlagSet, name, usage string, options ...string) *string {
	c := &choice{value: options[0], options: options}
	settings.Var(c, name, usage+": "+strings.Join(options, ", "))
	return &c.value
}

// choice is a [flag.Value]. The explorer shows its Choices as a menu.
type choice struct {
	value   string
	options []string
}

func (c *choice) String() string    { return c.value }
func (c *choice) Choices() []string { return c.options }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.options, value) {
		return fmt.Errorf("choose from %s", strings.Join(c.options, ", "))
	}
	c.value = value
	return nil
}
