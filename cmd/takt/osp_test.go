package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// libcosimRun is what one sink saw of one source under the real libcosim, in seconds.
type libcosimRun struct {
	Base, Source, Sink string
	// Via is the function between them, if any. The other input of a Sum comes from a third simulator.
	Via, Other string
	Refresh    string
	MinAge     string `json:"min_age"`
	MaxAge     string `json:"max_age"`
}

func (r libcosimRun) structure() string {
	simulator := func(name, step string) string {
		return fmt.Sprintf(`<Simulator name="%s" source="absent.fmu" stepSize="%s"/>`, name, step)
	}
	signal := func(name, simulator string) string {
		return fmt.Sprintf(`<SignalConnection><Signal function="f" name="%s"/><Variable simulator="%s" name="v"/>
			</SignalConnection>`, name, simulator)
	}
	simulators := simulator("source", r.Source) + simulator("sink", r.Sink)
	function := ""
	connections := `<VariableConnection><Variable simulator="source" name="v"/><Variable simulator="sink" name="v"/>
		</VariableConnection>`
	switch r.Via {
	case "LinearTransformation":
		function = `<LinearTransformation name="f"/>`
		connections = signal("in", "source") + signal("out", "sink")
	case "Sum":
		simulators += simulator("other", r.Other)
		function = `<Sum name="f" inputCount="2"/>`
		connections = signal("in[0]", "source") + signal("in[1]", "other") + signal("out", "sink")
	}
	return fmt.Sprintf(`<OspSystemStructure><BaseStepSize>%s</BaseStepSize><Algorithm>fixedStep</Algorithm>
		<Simulators>%s</Simulators><Functions>%s</Functions><Connections>%s</Connections></OspSystemStructure>`,
		r.Base, simulators, function, connections)
}

func TestOSPAgesAreThoseOfTheRealLibcosim(t *testing.T) {
	path := filepath.Join(t.TempDir(), "OspSystemStructure.xml")
	recorded := must.Get(os.ReadFile("../../internal/foreign/osp/testdata/libcosim.jsonl"))
	for line := range strings.Lines(string(recorded)) {
		var run libcosimRun
		must.Do(json.Unmarshal([]byte(line), &run))
		must.Do(os.WriteFile(path, []byte(run.structure()), 0o600))
		output, status := takt("", "check", "--json", path)
		var got struct {
			Tick        string
			Connections []report.Connection
		}
		if err := json.Unmarshal([]byte(output), &got); err != nil || status != 0 || len(got.Connections) == 0 {
			t.Fatalf("%s: exit %d, %v:\n%s", line, status, err, output)
		}

		tick := must.Get(spec.ParseSeconds(got.Tick))
		is := func(ticks *spec.Ticks, seconds string) bool {
			want, _ := new(big.Rat).SetString(seconds)
			return ticks != nil && want.Cmp(new(big.Rat).Mul(tick, big.NewRat(int64(*ticks), 1))) == 0
		}
		c := got.Connections[0]
		agesAgree := is(c.MinAge, run.MinAge) && is(c.MaxAge, run.MaxAge)
		if c.From != "source" || c.To != "sink" || !is(c.Refresh, run.Refresh) || !agesAgree {
			t.Errorf("libcosim gave %s and takt\n%s", line, output)
		}
	}
}

func TestAStaleOSPConnectionGetsACureThatWorks(t *testing.T) {
	const example = "../../examples/osp/OspSystemStructure.xml"
	output, status := takt("", "check", example, "--max-age", "15ms")
	if status != 1 || !strings.Contains(output, `give camera stepSize="0.02"`) {
		t.Errorf("exit %d:\n%s", status, output)
	}
	cured := filepath.Join(t.TempDir(), "cured.xml")
	text := strings.Replace(string(must.Get(os.ReadFile(example))), "0.033", "0.02", 1)
	must.Do(os.WriteFile(cured, []byte(text), 0o600))
	if output, status := takt("", "check", cured, "--max-age", "15ms"); status != 0 {
		t.Errorf("exit %d:\n%s", status, output)
	}
}
