package foreign

import (
	"math/big"
	"strings"
	"testing"

	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// namedTool has nothing but a name.
type namedTool struct{ Tool }

func (namedTool) Name() string { return "Tool" }

// draftOfOneAsset reads a draft that has text in every place where a file's text can go.
func draftOfOneAsset(name, step, text string) (*scenario.Scenario, error) {
	d := NewDraft(namedTool{}, "countup", []string{text})
	d.Line("", text)
	d.Line("core:", text)
	d.Line("  step: 1s", text)
	d.Line("  max_delay: 1s", "")
	d.Line("  assets: [{name: "+Name(name)+", step: "+step+"}]", text)
	d.Origin.Assumes = []string{text}
	return scenario.Read("draft", strings.NewReader(d.String()))
}

func TestANameStaysAName(t *testing.T) {
	for _, name := range []string{
		"plain-1", "null", "No", "~", "12", "1e3", "0x1F", "<<", "*a", "&a", "!!int", "a: b", "a #b", "a, step: 9s",
		"}]", `"`, `\n`, "'", "%TAG", "---", "箱庭", "a\u00a0b", "🚁",
	} {
		sc, err := draftOfOneAsset(name, "1s", "text")
		if err != nil {
			t.Errorf("%q: %v", name, err)
			continue
		}
		if got := sc.Setup.(*setups.Countup).Members[1].Name; got != name {
			t.Errorf("%q became %q", name, got)
		}
	}
}

func TestACommentStaysAComment(t *testing.T) {
	for _, separator := range []string{"\n", "\r", "\u0085", "\u2028", "\u2029", "\x00", "\x1b", "\xff", "\ufeff"} {
		sc, err := draftOfOneAsset("a", "1s", "x"+separator+"guard: current")
		if err != nil {
			t.Errorf("%q: %v", separator, err)
			continue
		}
		if sc.Setup.(*setups.Countup).Guard == setups.Current || len(sc.Origin.Assumes) != 1 {
			t.Errorf("%q ends a comment:\n%s", separator, sc.Source)
		}
	}
}

func TestTimeIsExact(t *testing.T) {
	for fraction, want := range map[string]string{
		"120": "120s", "3/2": "1500ms", "0.033333": "33333us", "1e-9": "1ns", "1.5e-9": "0.0000000015s",
		"1/60": "1/60s",
	} {
		seconds, _ := new(big.Rat).SetString(fraction)
		got := Time(seconds)
		if got != want {
			t.Errorf("%s s is spelled %s, want %s", fraction, got, want)
		}
		sc, err := draftOfOneAsset("a", got, "text")
		if err != nil {
			t.Fatal(err)
		}
		setup := sc.Setup.(*setups.Countup)
		read := new(big.Rat).Mul(setup.Time.Tick, big.NewRat(int64(setup.Members[1].Step), 1))
		if read.Cmp(seconds) != 0 {
			t.Errorf("%s is read as %s s", got, read)
		}
	}
}
