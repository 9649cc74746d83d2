package tla_test

import (
	"strings"
	"testing"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/tla"
)

func TestTimesInFullBuffersFitTLC(t *testing.T) {
	const ring = "{from: b, to: a, period: 100000001ns}"
	for flows, want := range map[string]string{
		"{from: a, to: b, period: 100000000ns, buffer: 32}":             "A time of 1 here is 100000000 ns",
		"{from: a, to: b, period: 100000000ns, buffer: 2}":              "A time of 1 here is 1 ns",
		"{from: a, to: b, period: 100000000ns, buffer: 32, start: 1ns}": "too large for TLC",
		"{from: a, to: b, period: 100000000ns, buffer: 32}, " + ring:    "TLC stops with an overflow",
	} {
		sc := must.Get(scenario.Read("f.yaml", strings.NewReader("{protocol: dsaam, flows: ["+flows+"]}")))
		files, err := tla.DSAAM(sc.Setup.(*setups.DSAAM))
		got := files["MC.tla"]
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", flows, got, want)
		}
	}
}
