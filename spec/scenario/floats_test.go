package scenario_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

func TestAPastedFloatIsToldAsWhatItNearlyIs(t *testing.T) {
	for text, want := range map[string]string{
		"0.016666666666666677s":  "is 1/60 s plus 1e-17 s; write 1/60s",
		"0.30000000000000004s":   "is 0.3 s plus 4e-17 s; write 0.3s",
		"0.009999999776482582s":  "is 0.01 s minus 2.2e-10 s; write 0.01s",
		"0.01666666753590107s":   "is 1/60 s plus 8.7e-10 s; write 1/60s",
		"16.666666666666668ms":   "is 1/60 s plus 1.3e-18 s; write 1/60s",
		"59.99999999999999Hz":    "is 1/60 s plus 2.8e-18 s; write 1/60s",
		"0.033366666666666667s":  "is 1001/30000 s plus 3.3e-19 s",
		"0.14285714285714285":    "is 1/7 minus 7.1e-18; write 1/7 if",
		"0.0314159265358979312s": "",
		"1/60s":                  "",
		"0.016667s":              "",
	} {
		source := fmt.Sprintf("{protocol: countup, core: {step: %s, max_delay: %[1]s, assets: [step: %[1]s]}}", text)
		sc, err := scenario.Read("test", strings.NewReader(source))
		if err != nil {
			t.Fatal(err)
		}
		notes := strings.Join(sc.Notes, "\n")
		if !strings.Contains(notes, want) || (want == "" && strings.Contains(notes, "if that is meant")) {
			t.Errorf("%s: got %q, want %q", text, notes, want)
		}
	}
}

func TestTimesThatOverflowComeAsRanks(t *testing.T) {
	const source = `{protocol: countup, core: {step: 1e-18s, max_delay: %s, federates: [
	  {step: 1s, max_delay: 1000ms, assets: [step: 1e-18s]}]}}`
	// The first is too large by itself, and the second only in the sum over the tiers.
	for delay, ticks := range map[string]string{"20s": "20000000000000000000", "1.1s": "1100000000000000000"} {
		_, err := scenario.Read("test", strings.NewReader(fmt.Sprintf(source, delay)))
		overflow, overflows := errors.AsType[*scenario.OverflowError](err)
		if _, isInputError := errors.AsType[*spec.InputError](err); !overflows || !isInputError {
			t.Fatalf("%s: got %v", delay, err)
		}

		if got, want := fmt.Sprint(overflow.Times), "[0 1 1000000000000000000 "+ticks+"]"; got != want {
			t.Errorf("the times are %s, want %s", got, want)
		}
		want := []setups.Member{
			{Name: "core", Step: 1, MaxDelay: 3, Parent: -1},
			{Name: "federate-1", Step: 2, MaxDelay: 2},
			{Name: "asset-1", Step: 1, Parent: 1},
		}
		if got := overflow.Ranked.Setup.(*setups.Countup).Members; !slices.Equal(got, want) {
			t.Errorf("the members are %+v", got)
		}
	}
}
