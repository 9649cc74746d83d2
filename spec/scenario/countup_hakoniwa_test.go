package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func hakoniwaCore(core string) string {
	return "{protocol: countup, implementation: hakoniwa, core: {" + core + "}}"
}

func TestHakoniwaHoldsWholeMicroseconds(t *testing.T) {
	for _, c := range []struct {
		step, maxDelay string
		want           spec.Ticks
		shown          string
		isRounded      bool
	}{
		{"10ms", "20ms", 10_000, "10 ms", false},
		{"0.5s", "20ms", 500_000, "500 ms", false},
		{"16667", "20000", 16_667, "16667 us", false},
		{"50Hz", "20ms", 20_000, "20000 us", false},
		{"60Hz", "20ms", 16_667, "16667 us", true},
		{"30Hz", "20ms", 33_333, "33333 us", true},
		{"1500ns", "20ms", 2, "2 us", true},
		{"0.016666666666666666s", "1s", 16_667, "0.016667 s", true},
	} {
		core := fmt.Sprintf("step: %s, max_delay: %s, assets: [{step: %[1]s}]", c.step, c.maxDelay)
		sc := must.Get(read(hakoniwaCore(core)))
		setup := sc.Setup.(*setups.Countup)
		step := setup.Members[0].Step
		if step != c.want || setup.Time.Format(step) != c.shown || setup.Guard != setups.Current {
			t.Errorf("%s is %d, shown as %s, under the guard %s", c.step, step, setup.Time.Format(step), setup.Guard)
		}
		if noted := strings.Contains(strings.Join(sc.Notes, ""), "counts as "+c.shown); noted != c.isRounded {
			t.Errorf("%s has the notes %q", c.step, sc.Notes)
		}
		if again := countup(setup.YAML()); again.YAML() != setup.YAML() || again.Members[0].Step != step {
			t.Errorf("%s is written as\n%s", c.step, setup.YAML())
		}
	}
}

func TestHakoniwaNotesWhatItsDefaultBuildCannotTake(t *testing.T) {
	for members, want := range map[string]string{
		"assets: [{step: 1, count: 16}]":                            "",
		"assets: [{step: 1, count: 17}]":                            "core has 17 members, but a default build",
		"federates: [{step: 1, max_delay: 1, assets: [{step: 1}]}]": "only a single core has been compared",
	} {
		notes := strings.Join(must.Get(read(hakoniwaCore("step: 1, max_delay: 1, "+members))).Notes, "")
		if !strings.Contains(notes, want) || (want == "" && notes != "") {
			t.Errorf("%s has the notes %q", members, notes)
		}
	}
}

func TestWhatHakoniwaCannotBeIsRefused(t *testing.T) {
	requireRefusal(t, hakoniwaCore("step: 400ns, max_delay: 1ms"), "1:60: step 400ns rounds to 0")
	requireRefusal(t, "protocol: countup\nimplementation: hakoniwa\nguard: projected\ncore: {step: 1, max_delay: 1}",
		"3:8: the guard of Hakoniwa is current")
	requireRefusal(t, "protocol: countup\nimplementation: hakoniva\ncore: {step: 1, max_delay: 1}", "2:17: ")

	setup := countup(hakoniwaCore("step: 1, max_delay: 1"))
	setup.Guard = setups.Projected
	if setup.Validate() == nil {
		t.Error("a set-up that was built in code may have the paper's guard")
	}
}
