package helics_test

import (
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/foreign/helics"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
)

type files map[string]string

// enter writes the files to a new folder, and makes that the current one.
func (f files) enter(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, content := range f {
		err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(content), 0o600))
		if err != nil {
			t.Fatal(err)
		}
	}
}

// imported returns the text of a scenario, which must be valid, and its origin.
func imported(t *testing.T, opts foreign.Options, paths ...string) (string, *scenario.Origin) {
	t.Helper()
	text, err := helics.Tool{}.Import(paths, opts)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Read("imported", strings.NewReader(text))
	if empty, ok := errors.AsType[*scenario.NoSetupError](err); ok {
		return text, empty.Origin
	}
	if err != nil {
		t.Fatal(err, text)
	}
	return text, s.Origin
}

func importFiles(t *testing.T, f files) (string, *scenario.Origin) {
	t.Helper()
	f.enter(t)
	return imported(t, foreign.Options{}, ".")
}

func requireIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func requireModelled(t *testing.T, origin *scenario.Origin) {
	t.Helper()
	if len(origin.Unmodelled)+len(origin.Refused) > 0 {
		t.Errorf("unmodelled: %q, refused: %q", origin.Unmodelled, origin.Refused)
	}
}

const (
	source = `{"name": "a", "period": 1, "publications": [{"key": "v"}]}`
	waits  = `"wait_for_current_time_update": true`
)

// sink is a federate that reads from source. Its settings are on line 2.
func sink(settings string) string {
	return `{"name": "b", "subscriptions": [{"key": "a/v"}],` + "\n" + settings + "}"
}

// member is a federate that publishes NAME/v, and reads those of some others.
func member(name, settings string, sources ...string) string {
	var subscriptions []string
	for _, other := range sources {
		subscriptions = append(subscriptions, `{"key": "`+other+`/v"}`)
	}
	const format = `{"name": %q, %s, "publications": [{"key": "v"}], "subscriptions": [%s]}`
	return fmt.Sprintf(format, name, settings, strings.Join(subscriptions, ", "))
}

func TestSpellingsOfTimesAndFlags(t *testing.T) {
	const (
		plain   = "step: 1s, start: 0s, reads: earlier"
		waiting = "step: 1s, start: 0s, reads: current"
	)
	for settings, want := range map[string]string{
		`"period": 0.1`:                                                     "step: 100ms,",
		`"time_period": "15s"`:                                              "step: 15s,",
		`"timeperiod": "2.5 MS "`:                                           "step: 2500us,",
		`"period": "1e-3"`:                                                  "step: 1ms,",
		`"period": "2 minutes"`:                                             "step: 120s,",
		`"period": {"value": 3, "unit": "hr"}`:                              "step: 10800s,",
		`"period": {"value": 1.5, "units": "day"}`:                          "step: 129600s,",
		`"period": "4000ps"`:                                                "step: 4ns,",
		`"period": 0.016666666666666666`:                                    "step: 16666667ns,",
		`"period": 7, "period": 2`:                                          "step: 2s,",
		`"period": 2, /* "offset": 1, */ "x": "//"`:                         "step: 2s, start: 0s",
		`"period": 2, "time_offset": "5 s"`:                                 "step: 2s, start: 5s",
		`"period": 1, "Offset": 5, "timeDelta": 1`:                          plain,
		`"helics": {"period": 1, "flags": "10"}`:                            waiting,
		`"period": 1, "waitForCurrentTimeUpdate": true`:                     waiting,
		`"period": 1, "WAITFORCURRENTTIMEUPDATE": 1`:                        waiting,
		`"period": 1, "waitforcurrenttimeupdate": "no"`:                     waiting,
		`"period": 1, "waitforcurrenttimeupdate": "Off"`:                    plain,
		`"period": 1, "waitforcurrenttimeupdate": false`:                    plain,
		`"period": 1, "flags": ["slow", "waitForCurrentTimeUpdate"]`:        waiting,
		`"period": 1, "flags": "slow,wait_for_current_time_update"`:         waiting,
		`"period": 1, "flags": ["WaitForCurrentTimeUpdate"]`:                plain,
		`"period": 1, "flags": ["-wait_for_current_time_update"], ` + waits: plain,
	} {
		t.Run("", func(t *testing.T) {
			text, origin := importFiles(t, files{"a.json": source, "b.json": sink(settings)})
			requireIn(t, text, "{name: b, "+want)
			requireModelled(t, origin)
		})
	}
}

func TestTOMLIsReadWithItsLines(t *testing.T) {
	text, origin := importFiles(t, files{
		"a.toml": "\ufeffname = 'a'\r\nperiod = 00:01:30\r\noffset = 1_0\r\n[[publications]]\r\nkey = 'v'\r\n" +
			"[[publications]]\r\nkey = 'w'\r\nglobal = true\r\n",
		"b.toml": "name = 'b' # the sink\nperiod.value = 5\nperiod.unit = 'ms'\n" +
			"flags = ['waitforcurrenttimeupdate']\nsubscriptions = [\n  {key = 'w'},\n]\n",
	})
	requireModelled(t, origin)
	requireIn(t, text,
		"{name: a, step: 90s, start: 10s, reads: earlier}  # period: a.toml:2; offset: a.toml:3",
		"{name: b, step: 5ms, start: 0s, reads: current}  # period: b.toml:2; wait_for_current_time_update: b.toml:4",
		"to: [b], kind: state, period: 90s, start: 10s}  # to b: b.toml:6")
}

func TestWaysToConnect(t *testing.T) {
	const local = `"publications": [{"key": "v"}]`
	for _, ends := range [][2]string{
		{local, `"subscriptions": [{"name": "a/v"}]`},
		{local, `"subscriptions": [{"target": "a/v"}]`},
		{local, `"inputs": [{"key": "in", "targets": ["a/v"]}]`},
		{local, `"inputs": [{"source_publication": "a/v"}]`},
		{local, `"inputs": [{"sourceTargets": "a/v"}]`},
		{local, `"interfaces": {"subscriptions": [{"key": "a/v"}]}`},
		{local, `"helics": {"subscriptions": [{"key": "a/v"}]}`},
		{local, `"subscriptions": [{"key": "y"}], "aliases": [["x", "y"], ["a/v", "x"]]`},
		{local, `"subscriptions": [{"key": "x"}], "aliases": {"x": "a/v"}`},
		{local + `, "separator": "."`, `"subscriptions": [{"key": "a.v"}]`},
		{local + `, "defaultglobal": true`, `"subscriptions": [{"key": "v"}]`},
		{`"publications": [{"key": "v", "alias": "x"}]`, `"subscriptions": [{"key": "x"}]`},
		{`"publications": [{"target": "b/in"}]`, `"inputs": [{"key": "in"}]`},
		{`"publications": [{"destination_inputs": ["in"]}]`, `"inputs": [{"key": "in", "global": true}]`},
		{`"publications": [{"key": "v", "unit": "kW"}]`, `"subscriptions": [{"key": "a/v", "units": "W"}]`},
	} {
		t.Run("", func(t *testing.T) {
			text, origin := importFiles(t, files{
				"a.json": `{"name": "a", "period": 1, ` + ends[0] + "}",
				"b.json": `{"name": "b", "period": 1, ` + ends[1] + "}",
			})
			requireIn(t, text, "from: a, to: [b]")
			requireModelled(t, origin)
		})
	}
}

func TestWhatCouldChangeTheVerdictIsNamedWithItsLine(t *testing.T) {
	for settings, want := range map[string]string{
		`"time_delta": 2`:                                               "time_delta of 2s",
		`"inputDelay": "1ms"`:                                           "input_delay of 1ms",
		`"output_delay": 1`:                                             "output_delay of 1s",
		`"offset": -1`:                                                  "negative",
		`"time_period": 2`:                                              "also set",
		`"maxIterations": 5`:                                            "iterates",
		`"flags": ["restrictive_time_policy"]`:                          "restrictive_time_policy",
		`"eventTriggered": true`:                                        "event_triggered",
		`"source_only": true`:                                           "does not fit",
		`"translators": [{}]`:                                           "translators",
		`"potential_interfaces": {}`:                                    "during the run",
		`"coreInit": "--globaltime"`:                                    "another way to keep time",
		`"endpoints": [{}], ` + waits:                                   "endpoints",
		`"filters": [{}], ` + waits:                                     "filters",
		`"endpoints": [{"required": true}]`:                             "requires a connection",
		`"inputs": [{"target": "v"}]`:                                   `declares its target "v"`,
		`"inputs": [{"key": "in"}]`:                                     `connects its input "b/in"`,
		`"publications": [{"key": "w", "required": true}]`:              "that it requires",
		`"publications": [{"key": "a/v", "global": true}]`:              "also declared at a.json:1",
		`"inputs": [{"target": "a/v", "timeRestricted": 5}]`:            "time_restricted",
		`"inputs": [{"target": "a/v", "connections": 2}]`:               "that it requires",
		`"inputs": [{"target": "a/v", "unit": "A"}]`:                    `the units "V" and "A"`,
		`"inputs": [{"target": "a/v", "type": "blob"}]`:                 `the types "double" and "blob"`,
		`"inputs": [{"key": "i"}], "publications": [{"target": "b/i"}]`: "its own publication",
	} {
		t.Run("", func(t *testing.T) {
			_, origin := importFiles(t, files{
				"a.json": strings.Replace(source, `"v"`, `"v", "type": "double", "unit": "V"`, 1),
				"b.json": sink(`"period": 1, ` + settings),
			})
			if len(origin.Unmodelled) != 1 {
				t.Fatalf("%s: unmodelled: %q", settings, origin.Unmodelled)
			}
			requireIn(t, origin.Unmodelled[0], "b.json:2: b: ", want)
		})
	}
}

func TestWhatCannotChangeTheVerdictIsANote(t *testing.T) {
	for _, settings := range []string{
		`"endpoints": [{}]`, `"filters": [{}]`, `"time_delta": 0.5`, `"observer": true`, `"onlyUpdateOnChange": true`,
		`"timeOffset": 1`,
	} {
		t.Run("", func(t *testing.T) {
			_, origin := importFiles(t, files{"a.json": source, "b.json": sink(`"period": 1, ` + settings)})
			requireModelled(t, origin)
			requireIn(t, strings.Join(origin.Notes, "\n"), "b.json:2: b: ")
		})
	}
}

func TestAStepIsAskedForAndNeverInvented(t *testing.T) {
	text, origin := importFiles(t, files{"a.json": source, "b.json": sink(`"period": "1ns"`)})
	requireIn(t, strings.Join(origin.Unmodelled, "\n"), "b.json:1: b: it has no period", "--step b=TIME")
	if strings.Contains(text, "flows:") {
		t.Error(text)
	}

	text, origin = imported(t, foreign.Options{Steps: map[string]*big.Rat{"b": big.NewRat(1, 4)}}, ".")
	requireIn(t, text, "{name: b, step: 250ms,")
	requireModelled(t, origin)

	_, err := helics.Tool{}.Import([]string{"."}, foreign.Options{Steps: map[string]*big.Rat{"c": big.NewRat(1, 1)}})
	requireIn(t, fmt.Sprint(err), `no federate is named "c"; the files have: a, b`)
}

func TestARingOfWaitersSharesTimeZeroWhateverItsTimes(t *testing.T) {
	text, _ := importFiles(t, files{
		"a.json": member("a", `"period": 2, `+waits, "c"),
		"b.json": member("b", `"period": 2, "offset": 1, `+waits, "a"),
		"c.json": member("c", waits, "b"),
	})
	requireIn(t, text,
		"to: [b], kind: observation, period: 2s, start: 0s", "to: [c], kind: observation, period: 2s, start: 0s",
		"from: c, to: [a], kind: observation")
}

func TestARefusalNeedsNoPeriodsButCertainFederates(t *testing.T) {
	pair := files{"a.json": member("a", waits, "b"), "b.json": member("b", waits, "a")}
	_, origin := importFiles(t, pair)
	if len(origin.Refused) != 1 {
		t.Fatal(origin.Refused)
	}
	requireIn(t, origin.Refused[0], "a (a.json:1) and b (b.json:1)")

	pair["b2.json"] = member("b", `"period": 1`, "a")
	text, origin := importFiles(t, pair)
	requireIn(t, strings.Join(origin.Unmodelled, "\n"), "b2.json:1: b: b.json:1 has this name too")
	if len(origin.Refused) > 0 || strings.Contains(text, "flows:") {
		t.Error(text)
	}
}

func runner(commands ...string) string {
	const first = `{"name": "a", "directory": "sub", "exec": "touch executed"}`
	entries := []string{first}
	for _, c := range commands {
		entries = append(entries, fmt.Sprintf(`{"name": "b", "exec": %q}`, c))
	}
	return `{"federates": [` + strings.Join(entries, ",\n") + "]}"
}

func withRunner(commands ...string) files {
	return files{
		"run.json": runner(commands...), "sub/config.json": source,
		"b 1.json": sink(`"period": 3`), "b2.json": sink(`"period": 4`),
	}
}

func TestARunnerChoosesItsFiles(t *testing.T) {
	withRunner("helics_broker -f 2", `python b.py --config="b 1.json"`).enter(t)
	for _, paths := range [][]string{{"run.json"}, {"."}, {"run.json", "b 1.json", "./sub/config.json"}} {
		text, origin := imported(t, foreign.Options{}, paths...)
		requireIn(t, text, "{name: b, step: 3s,", "from: a, to: [b]")
		requireModelled(t, origin)
	}
	if len(must.Get(os.ReadDir("sub"))) != 1 {
		t.Error("a command was executed")
	}
}

func TestWhatARunnerLeavesOpenIsNamed(t *testing.T) {
	for want, commands := range map[string][]string{
		"has this name too":        {"python b.py"},
		"names gone.json, which":   {"python b.py gone.json"},
		"--period=2 on its":        {"b b2.json --period=2"},
		"--name on its":            {"b b2.json --name c"},
		"requests times of its":    {"helics_recorder b2.json"},
		"waits for 3 federates":    {"b b2.json", "helics_broker --federates=3"},
		"another way to keep time": {"b b2.json", "helics_broker --global_time"},
	} {
		t.Run(want, func(t *testing.T) {
			withRunner(commands...).enter(t)
			_, origin := imported(t, foreign.Options{}, "run.json")
			requireIn(t, strings.Join(origin.Unmodelled, "\n"), want)
		})
	}
}

func TestAPartOfAFederationDoesNotPassForTheWhole(t *testing.T) {
	b := sink(`"period": 1`)
	for want, f := range map[string]files{
		"the only federate":   {"a.json": source},
		"starts only brokers": {"run.json": `{"federates": [{"exec": "helics_broker"}]}`},
		"2 runner files":      {"a.json": source, "b.json": b, "1.json": runner(), "2.json": runner()},
		"might be a federate": {"a.json": source, "b.json": b, "c.json": `{"name": "c", "per`},
		"may register them":   {"a.json": source, "b.json": b, "c.json": `{"name": "c", "period": 1}`},
		"connector makes":     {"a.json": source, "b.json": b, "c.json": `{"connections": [["a/v", "b/in"]]}`},
	} {
		t.Run(want, func(t *testing.T) {
			_, origin := importFiles(t, f)
			requireIn(t, strings.Join(origin.Unmodelled, "\n"), want)
		})
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `x], kind: event} # "no`
	text, origin := importFiles(t, files{
		"a.json": source, "b\n.json": member(name, `"period": 1`, "a"),
	})
	requireIn(t, text, fmt.Sprintf("to: [%q]", name))
	requireModelled(t, origin)
}

func TestBadFilesAreRecognizedAndRefusedWithPlaceAndCause(t *testing.T) {
	const toml = "name = 'b'\nperiod = 1\n"
	for _, c := range []struct{ path, content, want string }{
		{"b.json", sink(`"period": 1,`), "b.json:2: this is not JSON"},
		{"b.json", sink(`"period": [1`)[:60], "b.json:2: this is not JSON"},
		{"b.json", sink(`"period": 1`) + "\n{}", "b.json:3: this is not JSON"},
		{"b.json", sink(`/* "period": 1`), "b.json:2: this comment is never closed"},
		{"b.json", sink(`"period": "2 days"`), `b.json:2: period: HELICS has no unit "days"`},
		{"b.json", sink(`"period": true`), "b.json:2: period must be a time"},
		{"b.json", sink(`"period": 1e999999999`), "b.json:2: period is beyond"},
		{"b.json", sink(`"inputs": ["a/v"]`), "b.json:2: inputs must be a list of entries"},
		{"b.json", sink(`"inputs": [{"target": 1}]`), "b.json:2: a target must be a string"},
		{"b.json", sink(`"aliases": ["a"]`), "b.json:2: aliases must be pairs"},
		{"b.json", sink(`"name": "\u001b"`), "b.json:2: the name"},
		{"b.json", sink(`"observer": null`), "b.json:2: observer must be true or false"},
		{"b.json", sink(`"x": ` + strings.Repeat("[", 1e6)), "b.json:2: nesting is deeper than the limit of 100"},
		{"b.json", sink(strings.Repeat(" ", 17<<20)), "limit"},
		{"b.json", `{"federates": [{"exec": " "}]}`, "b.json:1: the command line is empty"},
		{"b.toml", toml + "x = = 1\n", "b.toml:3: this is not TOML"},
		{"b.toml", toml + "x = [1,", "b.toml:3: this is not TOML"},
		{"b.toml", toml + "period = 2\n", `b.toml:3: this is not TOML: "period" is set twice`},
		{"b.toml", toml + strings.Repeat("a.", 1e4) + "a = 1\n", "b.toml:3: nesting is deeper"},
		{"b.toml", toml + "x = " + strings.Repeat("[", 1e6), "b.toml:3: "},
	} {
		t.Run("", func(t *testing.T) {
			files{c.path: c.content}.enter(t)
			if !(helics.Tool{}).Recognizes(c.path) {
				t.Error("not recognized")
			}
			_, err := helics.Tool{}.Import([]string{c.path}, foreign.Options{})
			requireIn(t, fmt.Sprint(err), c.want)
		})
	}
}

func TestOtherFilesAreNotRecognized(t *testing.T) {
	files{
		"scenario.json":  `{"protocol": "dsaam", "flows": [{"from": "a", "to": "b", "period": 1}]}`,
		"loose.json":     `{"flows": [{from: a, to: b, "period": 1}], protocol: dsaam}`,
		"package.json":   `{"name": "x", "version": "1"}`,
		"fncs.json":      `{"name": "x", "time_delta": "1s", "broker": "tcp://localhost:5570", "values": {}}`,
		"list.json":      `[1]`,
		"pyproject.toml": "[project]\nname = 'x'\n",
		"a.txt":          source,
	}.enter(t)
	if (helics.Tool{}).Recognizes(".") {
		t.Error("recognized")
	}
}

func TestACureSuggestsWaitingOnlyWhereThatHelpsAndRuns(t *testing.T) {
	const period = `"period": 2`
	b := member("b", period, "a", "c")
	for _, c := range []struct {
		a, c  string
		helps bool
	}{
		{member("a", period, "b"), member("c", period), true},
		{member("a", period+`, "offset": 1`), member("c", period), false},
		{member("a", period+", "+waits, "b"), member("c", period), false},
		{member("a", period, "b", "c"), member("c", period+", "+waits, "a"), false},
	} {
		t.Run("", func(t *testing.T) {
			text, _ := importFiles(t, files{"a.json": c.a, "b.json": b, "c.json": c.c})
			setup := must.Get(scenario.Read("imported", strings.NewReader(text))).Setup
			cure := helics.Tool{}.Cure(setup, foreign.Problem{Property: "fresh", Of: "a", Sink: "b"})
			if strings.Contains(cure, "wait_for_current_time_update in b") != c.helps {
				t.Error(cure)
			}
		})
	}
}

func TestACureGivesAPeriodThatMeetsTheBound(t *testing.T) {
	text, _ := importFiles(t, files{"a.json": source, "b.json": sink(`"period": 1`)})
	text = strings.Replace(text, "kind: state", "kind: state, max_age: 250ms", 1)
	setup := must.Get(scenario.Read("imported", strings.NewReader(text))).Setup
	cure := helics.Tool{}.Cure(setup, foreign.Problem{Property: "fresh", Of: "a", Sink: "b"})
	requireIn(t, cure, "set period in a to 250 ms or less")
}
