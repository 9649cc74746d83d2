package scenario_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func read(source string) (*scenario.Scenario, error) {
	return scenario.Read("f.yaml", strings.NewReader(source))
}

func countup(source string) *setups.Countup {
	return must.Get(read(source)).Setup.(*setups.Countup)
}

// refusal is a file, or its end, and a part of the error that it must cause.
type refusal struct{ source, want string }

func requireRefusal(t *testing.T, source, want string) {
	t.Helper()
	_, err := read(source)
	if _, placed := errors.AsType[*spec.InputError](err); !placed || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200q:\n got %v\nwant %s", source, err, want)
	}
}

func TestQuantitiesShareOneExactTick(t *testing.T) {
	for times, want := range map[[3]string]string{
		{"10ms", "20ms", "10 ms"}:       "1 ms: 10 20 10",
		{"16667us", "40ms", "33333 µs"}: "1 us: 16667 40000 33333",
		{"60Hz", "40ms", "1/30s"}:       "1/3 ms: 50 120 100",
		{"128Hz", "1Hz", "0.5 kHz"}:     "0.0000625 s: 125 16000 32",
		{"1.5 ms", "0.1s", "1e-3s"}:     "0.5 ms: 3 200 2",
		{"1min", "1h", "0.1min"}:        "0.1 min: 10 600 1",
		{"2 Hours", "1 day", "30 mins"}: "1 min: 120 1440 30",
		{"30 fps", "1 sec", "5 millis"}: "1/3 ms: 100 3000 15",
		{"2d", "7 days", "1 DAY"}:       "1 d: 2 7 1",
		{"0.9", "100.0", "0.1"}:         "0.1: 9 1000 1",
		{"1.5", "3", "1/3"}:             "1/6: 9 18 2",
		{"2.0", "4e1", "6"}:             "1: 2 40 6",
		{"29.97Hz", "1s", "1001/30 ms"}: "1/29970 ms: 1000000 29970000 999999",
	} {
		const file = "{protocol: countup, core: {step: %s, max_delay: %s, assets: [{step: %s}]}}"
		c := countup(fmt.Sprintf(file, times[0], times[1], times[2]))
		core, asset := c.Members[0], c.Members[1]
		got := fmt.Sprintf("%s: %d %d %d", c.Time.Format(1), core.Step, core.MaxDelay, asset.Step)
		if got != want {
			t.Errorf("%v: got %s, want %s", times, got, want)
		}
	}
}

func TestBadInputNamesThePlaceAndTheCause(t *testing.T) {
	const head = "protocol: countup\ncore:\n  step: 1ms\n  max_delay: 4ms\n  assets:\n"
	for _, c := range []refusal{
		{"", "f.yaml:1: the file is empty"},
		{"# nothing\n---\n", "the file is empty"},
		{"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"},
		{"[1, 2]", "1:1: a scenario must be a mapping"},
		{"core: {}", `1:1: a scenario needs the key "protocol"`},
		{"protocol: count-up", `1:11: unknown protocol "count-up"; did you mean "countup"?`},
		{"```yaml\nprotocol: countup", "line 1 is a Markdown fence"},
		{"protocol:\u00a0countup\ncore: {}", "line 1 has a no-break"},
		{"protocol: countup", `needs the key "core"`},
		{"protocol: countup\ncore:", "2:6: a core must be a mapping"},
		{"protocol: countup\nguard: x", `2:8: unknown guard "x"; expected one of: projected, current`},
		{"protocol: countup\n\tcore: 1", "indent with spaces"},
		{
			"protocol: countup\ncore: {step: 1, maxDelay: 2}",
			`2:17: unknown key "maxDelay" in a core; did you mean "max_delay"?`,
		},
		{"protocol: countup\ncore: {step: 1}", `2:7: a core needs the key "max_delay"`},
		{"protocol: countup\ncore: {step: 1, max_delay: 0}", "2:28: max_delay must be greater than zero"},
		{"protocol: countup\ncore: {step: 1.5, max_delay: 2s}", "mix bare ticks with units"},
		{"protocol: countup\ncore: {step: 5m, max_delay: 2s}", "write min for minutes, or ms for milliseconds"},
		{"protocol: countup\ncore: {step: 5mHz, max_delay: 2s}", `unknown unit "mHz"`},
		{"%YAML 2.0\n---\nprotocol: countup", "incompatible YAML document"},
		{head + "  - {step: 1ms, name: null}", "6:23: name has no value: a name that is spelled null needs quotes"},
		{head + "  - {step: 1ms, name: ~}", "6:23: name has no value"},
		{`{"protocol": "dsaam", "flows": [{"from": "a", "to": [null], "period": 1}]}`, "1:54: to has no value"},
		{
			"protocol: countup\ncore: {step: 1, max_delay: 9223372036854775808}",
			"2:28: max_delay 9223372036854775808 is too large",
		},
		{"protocol: countup\ncore: &c {step: 1, max_delay: 2, federates: [*c]}", "2:46: the alias *c contains itself"},
		{head + "  - {step: 0ms}", "6:12: step must be greater than zero"},
		{head + "  - {step: -1ms}", "6:12: step must be greater than zero, not -1ms"},
		{head + "  - {step: 0Hz}", "must be greater than zero"},
		{head + "  - {step: 1/0s}", "divides by zero"},
		{head + "  - {step: 5}", "6:12: step 5 and step 1ms on line 3 mix bare ticks with units"},
		{head + "  - {step: 5 parsecs}", `unknown unit "parsecs"`},
		{head + "  - step: 1,5ms", "has a comma"},
		{head + "  - {step: .inf}", "is not a time"},
		{head + "  - {step: 1e999999999s}", "is not a time"},
		{head + "  - {step: 1e-30s}", "3:9: step 1ms is too large: the file's times need a common tick"},
		{head + "  - {step: 1e-99s}", "6:12: step 1e-99s and the times before it need a common tick too small"},
		{head + "  - {step: }", "step has no value"},
		{head + "  - {step: [1ms]}", "must be a single value"},
		{head + "  - {step:1ms}", "put a space after the colon"},
		{head + "  - {step: 1ms, step: 2ms}", `6:17: the key "step" is given twice`},
		{head + "  - {step: 1ms, count: 0}", "count must be a whole number from 1"},
		{head + "  - {step: 1ms, count: 99999999999999999999}", "the limit of 1000000"},
		{head + "  - {step: 1ms, count: 1000000}", "6:5: there are more members than the limit"},
		{head + "  - {step: 1ms, name: \"\\e[2J\"}", "control character"},
		{head + "  - {step: 1ms\n", "starts on line 6"},
		{head + "  - {step: 1ms}\n---\nprotocol: countup", "8:1: a second document"},
		{head + "    step: 1ms", "6:5: assets must be a list"},
		{
			head + "  - {step: 1ms, name: a, count: 2}\n  - {step: 1ms, name: a-2}",
			`7:23: duplicate name "a-2": it is already used on line 6`,
		},
	} {
		requireRefusal(t, c.source, c.want)
	}
}

func TestLimits(t *testing.T) {
	requireRefusal(t, strings.Repeat("[", 5000)+strings.Repeat("]", 5000), "deeper than the limit of 1000")
	requireRefusal(t, strings.Repeat("[", 500_000), "exceeded max depth")
	requireRefusal(t, "["+strings.Repeat("1,", 9_000_000)+"]", "more than the limit of 8000000 keys and values")

	bomb := "protocol: countup\ncore:\n  step: 1\n  max_delay: 2\n  federates:\n  - &f0 {step: 1, max_delay: 2}\n"
	for i := 1; i < 40; i++ {
		bomb += fmt.Sprintf("  - &f%d {step: 1, max_delay: 2, federates: [*f%d, *f%[2]d, *f%[2]d]}\n", i, i-1)
	}
	requireRefusal(t, bomb, "with its aliases expanded")

	if _, err := scenario.Read("endless", endless{}); err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
		t.Errorf("got %v", err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("#"), len(p))), nil }

func TestFilesAreReadHoweverTheyWereSaved(t *testing.T) {
	file := func(name string) string {
		return "protocol: countup\ncore:\n  step: 1ms\n  max_delay: 4ms\n" +
			"  assets:\n    - {step: 2ms, name: " + name + "}\n"
	}
	in := func(e encoding.Encoding) func(string) string {
		return func(s string) string { return must.Get(e.NewEncoder().String(s)) }
	}
	for form, c := range map[string]struct {
		name string
		save func(string) string
	}{
		"BOM":          {"é", in(unicode.UTF8BOM)},
		"UTF-16LE":     {"箱庭", in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
		"UTF-16BE":     {"箱庭", in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))},
		"bare UTF-16":  {"箱庭", in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
		"UTF-32":       {"箱庭", in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))},
		"Shift_JIS":    {"ドローン表", in(japanese.ShiftJIS)},
		"Windows-1252": {"caméra café", in(charmap.Windows1252)},
		"CRLF":         {"a", func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }},
		"CR":           {"a", func(s string) string { return strings.ReplaceAll(s, "\n", "\r") }},
		"directive":    {"a", func(s string) string { return "# A comment.\r\n\r\n%YAML 1.2\r\n---\r\n" + s }},
		"markers":      {"a", func(s string) string { return "---\n" + s + "---\n" }},
		"JSON": {"😀/", func(string) string {
			return "{\n\t" + `"protocol":"countup","core":{"step":"1ms","max_delay":"4ms",` +
				`"assets":[{"step":"2ms","name":"\ud83d\ude00\/"}]}}`
		}},
		"gzip": {"a", func(s string) string {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			must.Get(io.WriteString(w, s))
			must.Do(w.Close())
			return packed.String()
		}},
	} {
		got, err := read(c.save(file(c.name)))
		if err != nil {
			t.Errorf("%s: %v", form, err)
			continue
		}
		want := countup(file(c.name)).Members
		diff := cmp.Diff(want, got.Setup.(*setups.Countup).Members) + cmp.Diff(want, countup(got.Source).Members)
		if diff != "" {
			t.Errorf("%s: %s", form, diff)
		}
		guessed := form == "Shift_JIS" || form == "Windows-1252"
		if guessed != strings.Contains(fmt.Sprint(got.Notes), form) {
			t.Errorf("%s: notes %q", form, got.Notes)
		}
	}
}

func examples() []string {
	top := must.Get(filepath.Glob("../../examples/*.yaml"))
	nested := must.Get(filepath.Glob("../../examples/*/*.yaml"))
	return append(top, nested...)
}

func TestTheSchemaAgreesWithTheReader(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	parsed := must.Get(jsonschema.UnmarshalJSON(strings.NewReader(scenario.Schema)))
	must.Do(compiler.AddResource("schema.json", parsed))
	schema := must.Get(compiler.Compile("schema.json"))
	for _, path := range examples() {
		original := string(must.Get(os.ReadFile(path)))
		for source, valid := range map[string]bool{original: true, original + "colour: red\n": false} {
			var document any
			must.Do(yaml.Unmarshal([]byte(source), &document))
			if _, err := read(source); (err == nil) != valid || (schema.Validate(document) == nil) != valid {
				t.Errorf("%s, valid %v: the reader says %v, the schema %v", path, valid, err, schema.Validate(document))
			}
		}
	}
}

func TestWrittenScenariosReadBackTheSame(t *testing.T) {
	sources := []string{
		`{protocol: countup, jitter: 10%, guard: current, advance: catch-up, report: tail,
	  core: {name: "a: [b] #'\"😀", step: 60Hz, max_delay: 1s, interval: 1ms,
	    assets: [{name: "null", step: 1ms, jitter: 0}]}}`,
		"{protocol: countup, core: {step: 0.5, max_delay: 2, assets: [{step: 1/3}]}}",
	}
	for _, path := range examples() {
		sources = append(sources, string(must.Get(os.ReadFile(path))))
	}
	for _, source := range sources {
		want := must.Get(read(source)).Setup
		sameTick := cmp.Comparer(func(a, b spec.Timebase) bool { return fmt.Sprint(a.Tick) == fmt.Sprint(b.Tick) })
		if diff := cmp.Diff(want, must.Get(read(want.YAML())).Setup, sameTick); diff != "" {
			t.Errorf("%s\n%s", want.YAML(), diff)
		}
	}
}

// Each protocol brings its own definitions, and a second one of a name would hide the first.
func TestTheSchemaDefinesEachNameOnce(t *testing.T) {
	defined := map[string]bool{}
	definition := regexp.MustCompile(`(?m)^    ("\w+"):`)
	for _, match := range definition.FindAllStringSubmatch(scenario.Schema, -1) {
		if defined[match[1]] {
			t.Errorf("%s is defined twice", match[1])
		}
		defined[match[1]] = true
	}
	if !defined[`"duration"`] {
		t.Errorf("the shared definitions are not among %v", defined)
	}
}

// requireTyposAreNoted reads a file in which pilot1 sends to SINK, with various names for that.
func requireTyposAreNoted(t *testing.T, source string) {
	t.Helper()
	for sink, noted := range map[string]bool{
		"pilto1": true, "pilott1": true, "plot1": true, "Pilot1": true,
		"pilot2": false, "pilot12": false, "pilot": false, "logger": false,
	} {
		notes := must.Get(read(strings.Replace(source, "SINK", sink, 1))).Notes
		if (len(notes) > 0) != noted {
			t.Errorf("%s: %q", sink, notes)
		}
	}
}

func TestATraceIsToldFromAScenario(t *testing.T) {
	requireRefusal(t, `{"format": "takt-trace", "steps": []}`, "replay or explore")
}

func FuzzRead(f *testing.F) {
	for _, path := range examples() {
		f.Add(string(must.Get(os.ReadFile(path))))
	}
	f.Fuzz(func(t *testing.T, source string) {
		sc, err := read(source)
		if _, placed := errors.AsType[*spec.InputError](err); err != nil && !placed {
			t.Fatalf("an error without a place: %v", err)
		}
		if err == nil {
			if again, err := read(sc.Source); err != nil || again.Source != sc.Source || sc.Setup.Validate() != nil {
				t.Fatalf("the scenario does not survive its own Source: %v", err)
			}
			if again, err := read(sc.Setup.YAML()); err != nil || again.Setup.YAML() != sc.Setup.YAML() {
				t.Fatalf("the scenario does not survive being written: %v\n%s", err, sc.Setup.YAML())
			}
		}
	})
}
