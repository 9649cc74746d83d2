package hakoniwa

import (
	"errors"
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

const topologyFile = `{
  "mode": "rd",
  "connection_pairs": [
    {"client_node_id": "left", "server_node_id": "hub-1"},
    {"client_node_id": "right", "server_node_id": "hub-2"}
  ],
  "execution_units": ["arm", {"name": "eye", "eu_type": "Eye"}],
  "conductor_defaults": {
    "delta_time_usec": 16667,
    "max_delay_time_usec": 2.0e4,
    "simtime_publish_interval_usec": 50001
  }
}`

const clientFile = `{
	"asset_name": "proxy",
	"core_ipaddr": "127.0.0.1",
	"delta_msec": 20,
	"max_delay_msec": 100
}`

// inFolder makes a new working directory with some files.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// importWithArm imports a path with one step. It describes the members, if there are any, in microseconds.
func importWithArm(t *testing.T, path string) (members string, origin *scenario.Origin) {
	t.Helper()
	opts := foreign.Options{Steps: map[string]*big.Rat{"arm": big.NewRat(33333, 1e6)}}
	text, err := Tool{}.Import([]string{path}, opts)
	if err != nil {
		t.Fatal(err)
	}
	sc, err := scenario.Read("imported", strings.NewReader(text))
	if noSetup, isEmpty := errors.AsType[*scenario.NoSetupError](err); isEmpty {
		return "", noSetup.Origin
	}
	if err != nil {
		t.Fatal(err, "\n", text)
	}
	if sc.Setup.(*setups.Countup).Implementation != setups.Hakoniwa {
		t.Errorf("this is not under Hakoniwa's rule:\n%s", text)
	}
	times, _ := NewScenario(sc.Setup)
	return fmt.Sprint(times.core, times.steps), sc.Origin
}

func TestEachKindOfConductorFileIsRead(t *testing.T) {
	for _, c := range []struct {
		file, members string
		// unmodelled has how each item begins.
		unmodelled []string
	}{
		{topologyFile, "{16667 20000} map[arm:33333]", []string{
			`a.json:7: the execution unit "eye"`,
			`a.json:4: the link over RPC between the conductors "left" and "hub-1"`,
			`a.json:5: the link over RPC between the conductors "right" and "hub-2"`,
			`a.json:2: runtime delegation`,
			`a.json:11: simtime_publish_interval_usec 50001`,
		}},
		{clientFile, "{20000 100000} map[arm:33333]", []string{"a.json:3: the link over RPC to the server"}},
		{
			`{"node_id": "left", "server_machine_id": "hub", "delta_time_usec": 5, "max_delay_time_usec": 7}`,
			"{5 7} map[arm:33333]",
			[]string{`a.json:1: the link over RPC between the conductors "left" and "hub"`},
		},
		{
			"\n\n" + `{"clients": [], "delta_time_usec": 5, "max_delay_time_usec": 7}`,
			"{5 7} map[arm:33333]",
			[]string{"a.json:3: the links to other conductors"},
		},
		{
			`{"conductor_defaults": {"delta_time_usec": 5}}`,
			"",
			[]string{"a.json:1: the links", "a.json:1: the core, since max_delay_time_usec is not set"},
		},
	} {
		inFolder(t, map[string]string{"a.json": c.file})
		members, origin := importWithArm(t, "a.json")
		if members != c.members {
			t.Errorf("%s\nhas the members %s, want %s", c.file, members, c.members)
		}
		beginsAlike := cmp.Comparer(func(a, b string) bool {
			return strings.HasPrefix(a, b) || strings.HasPrefix(b, a)
		})
		if diff := cmp.Diff(c.unmodelled, origin.Unmodelled, beginsAlike); diff != "" {
			t.Errorf("%s\n%s", c.file, diff)
		}
	}
}

func TestAConductorFileIsReadHoweverItWasSaved(t *testing.T) {
	windows := "\ufeff" + strings.ReplaceAll(clientFile, "\n", "\r\n")
	var wide []byte
	for _, unit := range utf16.Encode([]rune(windows)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, text := range []string{windows, string(wide)} {
		inFolder(t, map[string]string{"A.JSON": text})
		members, origin := importWithArm(t, ".")
		if members != "{20000 100000} map[arm:33333]" || !strings.HasPrefix(origin.Unmodelled[0], "A.JSON:3:") {
			t.Errorf("%q gives %s and %q", text, members, origin.Unmodelled)
		}
	}
}

func TestOneCoreStandsOnlyForConductorsThatAgree(t *testing.T) {
	inFolder(t, map[string]string{"a.json": clientFile, "b.json": clientFile, "other.json": "{"})
	if members, origin := importWithArm(t, "."); members == "" || len(origin.Unmodelled) != 2 {
		t.Errorf("two alike give %q and %q", members, origin.Unmodelled)
	}
	inFolder(t, map[string]string{"a.json": clientFile, "b.json": strings.Replace(clientFile, "100", "10", 1)})
	members, origin := importWithArm(t, ".")
	if members != "" || !strings.HasPrefix(origin.Unmodelled[0], "b.json:1: a core with other settings") {
		t.Errorf("two that differ give %q and %q", members, origin.Unmodelled)
	}
}

func TestOnlyConductorsFilesAreRecognized(t *testing.T) {
	ours := map[string]string{"cut.json": clientFile[:len(clientFile)-9], "eu-input.json": "", "a.json": topologyFile}
	others := map[string]string{
		"schema.json":   `{"properties": {"conductor_defaults": {}}}`,
		"scenario.json": `{"protocol": "countup", "origin": {"notes": ["\"delta_msec\": 1"]}}`,
		"list.json":     `[{"delta_msec": 1}]`,
		"client.txt":    clientFile,
	}
	for want, files := range map[bool]map[string]string{true: ours, false: others} {
		inFolder(t, files)
		for name := range files {
			if got := (Tool{}).Recognizes(name); got != want {
				t.Errorf("%s is recognized: %t", name, got)
			}
		}
		if got := (Tool{}).Recognizes("."); got != want {
			t.Errorf("the folder of %v is recognized: %t", files, got)
		}
	}
}

func TestABadConductorFileGetsItsPlaceAndCause(t *testing.T) {
	withStep := func(step string) string { return strings.Replace(clientFile, "20", step, 1) }
	const notWhole = ":4: delta_msec must be a whole number"
	for text, want := range map[string]string{
		"":                                      ":1: this is not valid JSON",
		"[]":                                    ":1: the file must be an object",
		"{}":                                    ":1: a conductor's file has one of the keys",
		withStep("20,"):                         ":4: this is not valid JSON",
		withStep(`20, "max_delay_msec": 1`):     `:5: the key "max_delay_msec" is on line 4 already`,
		withStep("0"):                           notWhole,
		withStep("-20"):                         notWhole,
		withStep("16.7"):                        notWhole,
		withStep(`"20"`):                        notWhole,
		withStep("null"):                        notWhole,
		withStep("1e999999999"):                 notWhole,
		withStep("9223372036854776"):            notWhole,
		`{"connection_pairs": {}}`:              ":1: connection_pairs must be a list",
		`{"connection_pairs": [1]}`:             ":1: each of connection_pairs must be an object",
		`{"conductor_defaults": null}`:          ":1: conductor_defaults must be an object",
		strings.Repeat("[", 20_000):             "exceeded max depth",
		strings.Repeat(" ", maxConductorFile+1): "4 MiB",
		clientFile:                              `:2: "proxy" is the conductor itself`,
	} {
		inFolder(t, map[string]string{"eu-input.json": text})
		_, err := Tool{}.Import([]string{"."}, foreign.Options{Steps: map[string]*big.Rat{"proxy": big.NewRat(1, 1)}})
		if err == nil || !strings.HasPrefix(err.Error(), "eu-input.json") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q gives %v, want %s", text, err, want)
		}
	}
}
