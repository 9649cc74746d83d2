package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/spec/internal/units"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

// withStep returns a file in which every time is this one. top has more keys, each with its comma.
func withStep(top, step string) string {
	return fmt.Sprintf("{protocol: countup, %s core: {step: %s, max_delay: %[2]s, assets: [{step: %[2]s}]}}", top, step)
}

func TestTheSchemaTakesTheTimesThatTheReaderDoes(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	must.Do(compiler.AddResource("s.json", must.Get(jsonschema.UnmarshalJSON(strings.NewReader(scenario.Schema)))))
	schema := must.Get(compiler.Compile("s.json"))

	isValid := map[string]bool{
		"{protocol: dsaam, resolution: us, flows: [{from: a, to: b, period: 60Hz}]}":      true,
		"{protocol: dsaam, flows: [{from: a, to: [null], period: 1}]}":                    false,
		"{protocol: dsaam, flows: [{from: 'null', to: [true], period: 0.5, start: 0.0}]}": true,
		"{protocol: pdes, resolution: 1ns, until: 1s, mm1: {load: 0.5, service: 1ms}}":    true,
		withStep("resolution: parsecs,", "1s"):                                            false,
		withStep("resolution: 0,", "1"):                                                   false,
	}
	for _, step := range []string{"0.1", "1/3", "1e-3", "2.0", "1\u00a0s"} {
		isValid[withStep("", step)] = true
	}
	for _, step := range []string{"0", "0.0", "-0.5", "5m", "5 mHz", "5 dayss", "seconds"} {
		isValid[withStep("", step)] = false
	}
	for _, unit := range units.Spellings() {
		isValid[withStep("", "2 "+unit)] = true
		isValid[withStep("resolution: "+unit+",", "2")] = true
	}

	for source, want := range isValid {
		var document any
		must.Do(yaml.Unmarshal([]byte(source), &document))
		_, err := read(source)
		if bySchema := schema.Validate(document); (err == nil) != want || (bySchema == nil) != want {
			t.Errorf("%s, valid %v: the reader says %v, the schema %v", source, want, err, bySchema)
		}
	}
}

func TestBareDecimalsStayBare(t *testing.T) {
	base := countup(withStep("", "0.9")).Time
	got := fmt.Sprint(base.Format(15), ", ", base.Moment(15), ", ", base.InUnit(5), ", ", must.Get(base.Parse("2")))
	if want := "1.5, time 1.5, 0.5, 20"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if ticks, err := base.Parse("2s"); err == nil {
		t.Errorf("2s is read as %d ticks", ticks)
	}
}

func TestARoundedRateIsNotedWithItsDrift(t *testing.T) {
	for step, want := range map[string]string{
		"833us":       "1200Hz rounded, and drifts from that by 1.44 s an hour; if it is, write 1200Hz",
		"7812us":      "128Hz cut short, and drifts from that by 0.23 s an hour",
		"7813us":      "128Hz rounded, and drifts from that by 0.23 s an hour",
		"16667us":     "60Hz rounded, and drifts from that by 72 ms an hour",
		"16666us":     "60Hz cut short, and drifts from that by 0.144 s an hour",
		"33334us":     "30Hz rounded up, and drifts from that by 72 ms an hour",
		"0.01666666s": "60Hz cut short, and drifts from that by 1.44 ms an hour",
		"16.7ms":      "60Hz rounded, and drifts from that by 7.2 s an hour",
		"33ms":        "30Hz rounded, and drifts from that by 36 s an hour",
		"976us":       "1024Hz cut short",
		"22.676us":    "44100Hz rounded",
		"16667":       "60Hz rounded, and drifts from that by 72 ms an hour, if the numbers are microseconds",
		"0.016667":    "60Hz rounded, and drifts from that by 72 ms an hour, if the numbers are seconds",
	} {
		notes := must.Get(read(withStep("", step))).Notes
		if len(notes) != 1 || !strings.Contains(notes[0], want) {
			t.Errorf("%s: got %q, want %s", step, notes, want)
		}
	}

	for _, top := range []string{"resolution: us,", "implementation: hakoniwa,", "origin: {tool: other},"} {
		sc := must.Get(read(withStep(top, "16667us")))
		if !strings.HasSuffix(sc.Notes[0], "72 ms an hour") || len(sc.RateAdvice) > 0 {
			t.Errorf("%s an exact rate cannot be written, but the notes are %q", top, sc.Notes)
		}
	}
}

func TestSeveralRoundedRatesShareANote(t *testing.T) {
	sc := must.Get(read("{protocol: dsaam, flows: [{from: a, to: b, period: [16667us, 10ms]}, " +
		"{from: b, to: a, period: 50Hz, polled_every: 833us}, {from: b, to: c, period: 16667us}]}"))
	const want = "16667 us drifts from 60Hz by 72 ms an hour, 833 us from 1200Hz by 1.44 s"
	if sc.Notes[0] != want || len(sc.RateAdvice) != 2 {
		t.Errorf("got the notes %q and the advice %q", sc.Notes, sc.RateAdvice)
	}
}

func TestOrdinaryStepsGetNoNote(t *testing.T) {
	steps := strings.Fields("60Hz 128Hz 1200Hz 29.97Hz 1/60s 7812.5us 15.625ms 31.25ms 62.5ms 3.125ms 6.25ms " +
		"1.25ms 12.5ms 0.125s 1.75ms 2.25ms 37.5ms 1.024ms 2.048ms 4.096ms 16.384ms 128us 256us 512us 1min 1h 1d")
	for n := 1; n <= 1000; n++ {
		steps = append(steps, fmt.Sprint(n), fmt.Sprint(n*100), fmt.Sprint(n, "s"), fmt.Sprint(n*25, "us"))
		isFrame := n == 17 || n == 33 || n == 166 || n == 167 || n == 333
		if !isFrame {
			steps = append(steps, fmt.Sprint(n, "ms"))
		}
	}

	var noted []string
	for _, step := range steps {
		if len(must.Get(read(withStep("", step))).Notes) > 0 {
			noted = append(noted, step)
		}
	}
	// Each of these is a common rate's period to its last digit, from 512Hz to 45Hz.
	const want = "1950us 4200us 5550us 6900us 7800us 8300us 11100us 13300us 13800us 13900us 14200us 14300us " +
		"15600us 16600us 16700us 17000us 20800us 22200us"
	if got := strings.Join(noted, " "); got != want {
		t.Errorf("got notes on %s, want them on %s", got, want)
	}
}

func TestAResolutionRoundsWhatTheSimulatorsHold(t *testing.T) {
	for _, c := range []struct {
		resolution, step, want string
		isNoted                bool
	}{
		{"us", "60Hz", "16667 us", true},
		{"1us", "30Hz", "33333 us", true},
		{"microseconds", "128Hz", "7813 us", true},
		{"us", "10ms", "10000 us", false},
		{"ms", "2400us", "2 ms", true},
		{"ms", "20", "20 ms", false},
		{"100ns", "60Hz", "16666700 ns", true},
		{"1024Hz", "1ms", "0.0009765625 s", true},
		{"0.25", "0.6", "0.5", true},
		{"5", "12", "10", true},
	} {
		sc := must.Get(read(withStep("resolution: "+c.resolution+",", c.step)))
		setup := sc.Setup.(*setups.Countup)
		isNoted := strings.Contains(fmt.Sprint(sc.Notes), "counts as "+c.want)
		if got := setup.Time.Format(setup.Members[0].Step); got != c.want || isNoted != c.isNoted {
			t.Errorf("%v: got %s, with the notes %q", c, got, sc.Notes)
		}
		if again := countup(setup.YAML()); again.Members[0] != setup.Members[0] {
			t.Errorf("%v is read back in other ticks: %v", c, again.Members[0])
		}
	}

	requireRefusal(t, withStep("resolution: ms,", "400us"), "step 400us rounds to 0, since time is held in whole ms")
	requireRefusal(t, withStep("resolution: 0.1,", "1s"), "step 1s has a unit, so the resolution needs one too")
	requireRefusal(t, withStep("resolution: ms, implementation: hakoniwa,", "1s"), "the resolution of Hakoniwa is 1us")
}

// A bound that was rounded up would let data pass that is too old.
func TestAResolutionLeavesBoundsAndWallTimesExact(t *testing.T) {
	const source = "{protocol: dsaam, resolution: ms, flows: " +
		"[{from: a, to: b, period: 1.6ms, max_age: 1.6ms, cost: 100us}]}"
	setup := must.Get(read(source)).Setup.(*setups.DSAAM)
	flow := setup.Flows[0]
	got := fmt.Sprint(setup.Time.Format(1), ": ", flow.Periods[0], *flow.MaxAge, flow.Cost)
	if want := "1 us: 2000 1600 100"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
