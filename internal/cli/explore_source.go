package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// exploredSource is a program's source as an [explore.Source]. Its settings are a scenario's text, or
// those of a built-in model.
type exploredSource struct {
	source Source
	// scenario is the text of the last scenario that was opened.
	scenario string
}

func (s *exploredSource) Figures() []page.Assets { return s.source.Figures }

func (s *exploredSource) Settings() []explore.Setting {
	if s.source.ReadsScenarios {
		const help = "Changes here do not touch the file."
		return []explore.Setting{{Name: "scenario", Kind: "text", Value: s.scenario, Help: help}}
	}
	var settings []explore.Setting
	s.source.Settings.VisitAll(func(f *flag.Flag) { settings = append(settings, settingOf(f)) })
	return settings
}

func settingOf(f *flag.Flag) explore.Setting {
	setting := explore.Setting{Name: f.Name, Help: f.Usage, Value: f.Value.String()}
	if value, canTell := f.Value.(interface{ IsBoolFlag() bool }); canTell && value.IsBoolFlag() {
		setting.Kind = "bool"
		return setting
	}
	if value, isChoice := f.Value.(interface{ Choices() []string }); isChoice {
		setting.Choices = value.Choices()
	}
	return setting
}

func (s *exploredSource) Build(values map[string]string) (explore.Model, error) {
	if !s.source.ReadsScenarios {
		if err := s.source.applySettings(values); err != nil {
			return nil, err
		}
	}
	return s.build("scenario", values["scenario"])
}

// build opens a scenario's text, which errors call name, or else the built-in model.
func (s *exploredSource) build(name, text string) (explore.Model, error) {
	if !s.source.ReadsScenarios {
		return s.source.Open(nil)
	}
	sc, err := scenario.Read(name, strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	s.scenario = sc.Source
	return s.source.Open(sc)
}

func (s *exploredSource) Open(ctx context.Context, name string, r io.Reader) (explore.Model, *spec.Trace, error) {
	file, err := tracefile.Read(name, r)
	if err != nil {
		return nil, nil, err
	}
	if file.Calls != nil {
		return nil, nil, fmt.Errorf("%s records an implementation's replies, which the model cannot follow; "+
			"see it with replay --html", name)
	}
	sc, err := s.source.scenarioOf(name, file)
	if err != nil {
		return nil, nil, err
	}
	model, err := s.source.Open(sc)
	if err != nil {
		return nil, nil, err
	}
	replay, err := model.Replay(ctx, file, false)
	// A replay that was interrupted has no trace, and no error of its own.
	if err != nil || replay.Trace == nil {
		return nil, nil, errors.Join(err, context.Cause(ctx))
	}
	s.scenario = file.Scenario
	return model, replay.Trace, nil
}
