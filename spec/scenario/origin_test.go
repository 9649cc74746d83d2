package scenario_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec/scenario"
)

const setupWithoutOrigin = "protocol: countup\ncore: {step: 2, max_delay: 4, assets: [{name: a, step: 3}]}\n"

func TestAnOriginIsReadAsItWasWritten(t *testing.T) {
	want := &scenario.Origin{
		Tool:       "Some: tool",
		Assumes:    []string{`"quoted" \ # no comment`, "null", "*alias"},
		Refused:    []string{"a.json:3: [箱庭] \x1b[2J\u2028\x7f"},
		Unmodelled: []string{"- {a: b}"},
		Notes:      []string{"12"},
	}
	for _, settings := range [][]scenario.Setting{nil, {{Path: "a.step", Value: "1"}}} {
		first, err := scenario.ReadWith("s", strings.NewReader(setupWithoutOrigin+want.YAML()), settings)
		if err != nil {
			t.Fatal(err)
		}
		// Traces and workers get only the source.
		again, err := scenario.Read("s", strings.NewReader(first.Source))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, again.Origin); diff != "" {
			t.Errorf("with the settings %v:\n%s", settings, diff)
		}
	}
}

func TestAnOriginGivesNotesOfOneLine(t *testing.T) {
	for origin, want := range map[string][]string{
		``:                                   nil,
		`origin: {tool: T, assumes: [a]}`:    nil,
		`origin: {tool: T, notes: ["a\nb"]}`: {"a b"},
		`origin: {tool: T, refused: [a]}`:    {"T itself would refuse this set-up"},
		`origin: {tool: T, unmodelled: [a]}`: {"not all of the T set-up is modelled"},
	} {
		sc, err := scenario.Read("s", strings.NewReader(setupWithoutOrigin+origin))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, sc.Notes); diff != "" {
			t.Errorf("%s:\n%s", origin, diff)
		}
	}
}

func TestOnlyAnOriginMayStandWithoutASetup(t *testing.T) {
	const origin = "origin: {tool: T, unmodelled: [all]}\n"
	for source, want := range map[string]bool{
		"protocol: countup\n" + origin:                 true,
		"protocol: dsaam\n$schema: s\n" + origin:       true,
		"protocol: countup\n":                          false,
		"protocol: countup\nguard: current\n" + origin: false,
	} {
		_, err := scenario.Read("s", strings.NewReader(source))
		noSetup, got := errors.AsType[*scenario.NoSetupError](err)
		if err == nil || got != want || (got && noSetup.Origin.Unmodelled[0] != "all") {
			t.Errorf("%q gives %v", source, err)
		}
	}
}

func TestAMistakeInAnOriginIsNotPassedOver(t *testing.T) {
	for origin, want := range map[string]string{
		`origin: {tool: T, unmodeled: [a]}`:       `"unmodelled"`,
		`origin: {refused: [a]}`:                  "tool",
		`origin: {tool: T, refused: a}`:           "list",
		`origin: {tool: T, unmodelled: [{a: b}]}`: "each of unmodelled",
		`origin: T`: "origin",
	} {
		_, err := scenario.Read("s", strings.NewReader(setupWithoutOrigin+origin))
		if err == nil || !strings.HasPrefix(err.Error(), "s:3:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", origin, err)
		}
	}
}
