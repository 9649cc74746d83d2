package dsaam

import (
	"strings"
	"testing"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func TestATinyLookaheadShortensTheDefaultRunOnlyInACircuitOfEvents(t *testing.T) {
	const (
		periodic = "{from: a, to: b, period: 1s}, "
		back     = "{from: b, to: a, kind: event, lookahead: 1ns}, "
		onward   = "{from: b, to: c, kind: event, lookahead: 1ns}, "
	)
	for flows, want := range map[string]string{
		periodic + back: "10000 s",
		periodic + onward + "{from: c, to: a, kind: event, lookahead: 0}":   "10000 s",
		periodic + onward + "{from: c, to: b, kind: event, lookahead: 1ns}": "1 s",
	} {
		sc := must.Get(scenario.Read("f.yaml", strings.NewReader("{protocol: dsaam, flows: ["+flows+"]}")))
		setup := sc.Setup.(*setups.DSAAM)
		if got := scaleOf(setup).RunUntil(); got != must.Get(setup.Time.Parse(want)) {
			t.Errorf("%s: got %s, want %s", flows, setup.Time.Format(got), want)
		}
	}
}
