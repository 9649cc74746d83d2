package dsaam

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestWhatIsDecidedDespiteAnOverflowIsRight(t *testing.T) {
	seen := map[spec.Status]int{}
	seeded.Check(t, 1000, func(t *rapid.T) {
		setup := genSystem(t, 4, 5)
		want := must.Get(theorem.DSAAM(setup)).Result

		// No verdict depends on a cost, but this one makes the tick too fine for the other times.
		setup.Time = spec.Timebase{Tick: big.NewRat(1, 1), Unit: "s"}
		setup.Flows[0].Cost = 99
		source := strings.Replace(setup.YAML(), "99s", "1e-20s", 1)
		_, err := scenario.Read("test", strings.NewReader(source))
		if err == nil {
			return // Every other time is 0.
		}
		overflow, overflows := errors.AsType[*scenario.OverflowError](err)
		if !overflows {
			t.Fatal(err)
		}

		got := checks.Decide(t, must.Get(Protocol{}.OpenOverflow(overflow)), "proof").Result
		seen[got.Verdict()]++
		for _, f := range got.Findings {
			if f.Status != spec.Inconclusive && f.Status != want.Finding(f.Name).Status {
				t.Fatalf("%s is %v in\n%s", f.Name, f.Status, source)
			}
		}
	})
	if len(seen) != 3 {
		t.Errorf("the verdicts were %v", seen)
	}
}
