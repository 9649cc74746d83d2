package cli

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// Source is where a program's subjects come from: scenario files, or one model
// that is built in.
type Source struct {
	Name, About string
	// Example and Version may be empty.
	Example, Version string
	// ReadsScenarios makes commands take a FILE. Otherwise Open is given nil.
	ReadsScenarios bool
	Open           func(*scenario.Scenario) (subject.Subject, error)
	// Settings are those of a built-in model.
	Settings *flag.FlagSet
	// Groups, if set, returns further commands.
	Groups func(*Program) []Group
	// ReplayCalls, if set, replays the record of a fuzzing failure.
	ReplayCalls func(*Program, CallReplay) error
}

// scenarioArgs returns the arguments by which a command is told its subject.
func (s Source) scenarioArgs() []string {
	if s.ReadsScenarios {
		return []string{"FILE"}
	}
	return nil
}

// Open returns the subject that args name, and what to call its file.
func (p *Program) Open(args []string) (subject.Subject, string, error) {
	if !p.Source.ReadsScenarios {
		s, err := p.Source.Open(nil)
		return s, "", err
	}
	sc, err := ReadInput(p, args[0], scenario.Read)
	if err != nil {
		return nil, "", err
	}
	s, err := p.Source.Open(sc)
	return s, InputName(args[0]), err
}

// scenarioOf returns the scenario of a trace, which is nil for a built-in model.
func (p *Program) scenarioOf(name string, f *tracefile.File) (sc *scenario.Scenario, err error) {
	model := p.Source.Name
	if p.Source.ReadsScenarios {
		if f.Scenario == "" {
			return nil, fmt.Errorf("%s: the trace carries no scenario; replay it with the program that defines the model %.40q", name, f.Model)
		}
		if sc, err = scenario.Read(name+" (its scenario)", strings.NewReader(f.Scenario)); err != nil {
			return nil, err
		}
		model = sc.Protocol
	}
	if f.Model != model {
		return nil, fmt.Errorf("%s: the trace is of the model %.40q, not of %q", name, f.Model, model)
	}
	if p.Source.ReadsScenarios || f.Scenario == "" {
		return sc, nil
	}
	var values map[string]string
	if err = json.Unmarshal([]byte(f.Scenario), &values); err == nil {
		err = p.Source.apply(values)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: its settings: %w", name, err)
	}
	return nil, nil
}

func (s Source) addSettingsTo(cmd *cobra.Command) {
	if s.Settings != nil {
		cmd.Flags().AddGoFlagSet(s.Settings)
	}
}

// SavedSettings returns the settings as a trace carries them, or "" if there are none.
func (s Source) SavedSettings() string {
	values := map[string]string{}
	s.Settings.VisitAll(func(f *flag.Flag) { values[f.Name] = f.Value.String() })
	if len(values) == 0 {
		return ""
	}
	text, _ := json.Marshal(values)
	return string(text)
}

func (s Source) apply(values map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := s.Settings.Set(name, values[name]); err != nil {
			return fmt.Errorf("%s cannot be %.40q: %w", name, values[name], err)
		}
	}
	return nil
}
