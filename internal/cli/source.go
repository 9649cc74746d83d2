package cli

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Source is where a program's subjects come from: scenario files, or one model that is built in.
type Source struct {
	// Name is the program's, and About is the first line of its help.
	Name  string
	About string
	// Example and Version may be empty.
	Example string
	Version string

	// ReadsScenarios makes commands take a FILE. Otherwise Open is given nil.
	ReadsScenarios bool
	Open           func(*scenario.Scenario) (subject.Subject, error)
	// OpenOverflow is Open for a scenario whose times do not fit into ticks. Its subject can only prove.
	OpenOverflow func(*scenario.OverflowError) (subject.Subject, error)
	// Settings are those of a built-in model.
	Settings *flag.FlagSet
	// Figures are the assets of every picture that a subject may draw, for the explorer.
	Figures []page.Assets

	// DefineCheckInput, if set, adds flags to check, and returns how that is to read its FILE.
	DefineCheckInput func(*Program, *cobra.Command) ScenarioReader
	// Groups, if set, returns further commands.
	Groups func(*Program) []Group
	// ReplayCalls, if set, replays the record of a fuzzing failure.
	ReplayCalls func(*Program, CallReplay) error
}

// ScenarioReader returns the scenario for a path.
type ScenarioReader func(path string) (*scenario.Scenario, error)

// IsNoSetup reports whether an error is for an imported scenario of which nothing could be modelled.
func IsNoSetup(err error) bool {
	_, is := errors.AsType[*scenario.NoSetupError](err)
	return is
}

// IsOverflow reports whether an error is for a scenario that check takes, although its times do not fit
// into ticks.
func IsOverflow(err error) bool {
	_, is := errors.AsType[*scenario.OverflowError](err)
	return is
}

// scenarioOf returns what Open needs to give the model of a trace. For a built-in model that is nil,
// and the settings are changed to those of the trace.
func (s Source) scenarioOf(name string, f *tracefile.File) (*scenario.Scenario, error) {
	if !s.ReadsScenarios {
		return nil, s.adoptSettings(name, f)
	}
	if f.Scenario == "" {
		return nil, fmt.Errorf("%s: the trace carries no scenario; "+
			"replay it with the program that defines the model %.40q", name, f.Model)
	}
	sc, err := scenario.Read(name+" (its scenario)", strings.NewReader(f.Scenario))
	if err != nil {
		return nil, err
	}
	return sc, requireModel(name, f, sc.Protocol)
}

func requireModel(name string, f *tracefile.File, model string) error {
	if f.Model != model {
		return fmt.Errorf("%s: the trace is of the model %.40q, not of %q", name, f.Model, model)
	}
	return nil
}

// adoptSettings gives the built-in model the settings that a trace of it carries.
func (s Source) adoptSettings(name string, f *tracefile.File) error {
	if err := requireModel(name, f, s.Name); err != nil {
		return err
	}
	if f.Scenario == "" {
		return nil
	}
	var values map[string]string
	err := json.Unmarshal([]byte(f.Scenario), &values)
	if err == nil {
		err = s.applySettings(values)
	}
	if err != nil {
		return fmt.Errorf("%s: its settings: %w", name, err)
	}
	return nil
}

// SavedSettings returns the settings as a trace carries them, or "" if there are none.
func (s Source) SavedSettings() string {
	values := map[string]string{}
	s.Settings.VisitAll(func(f *flag.Flag) { values[f.Name] = f.Value.String() })
	if len(values) == 0 {
		return ""
	}
	text, _ := json.Marshal(values) // Strings always have a JSON form.
	return string(text)
}

func (s Source) applySettings(values map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := s.Settings.Set(name, values[name]); err != nil {
			return fmt.Errorf("%s cannot be %.40q: %w", name, values[name], err)
		}
	}
	return nil
}

func (s Source) addSettingsTo(cmd *cobra.Command) {
	if s.Settings != nil {
		cmd.Flags().AddGoFlagSet(s.Settings)
	}
}
