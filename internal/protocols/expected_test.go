package protocols

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/checks"
	"github.com/taktsim/takt/test/must"
)

// testdata/expected.jsonl has the results of an independent brute-force search.
func TestIndependentResultsAreReproduced(t *testing.T) {
	for line := range bytes.Lines(must.Get(os.ReadFile("../../test/testdata/expected.jsonl"))) {
		var c struct {
			Name     string
			Scenario json.RawMessage
			Expect   map[string]any
		}
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		for _, engine := range []string{"exhaustive", "reduced", "proof", "auto"} {
			t.Run(c.Name+"/"+engine, func(t *testing.T) {
				r := checks.Decide(t, must.Get(Open(checks.Parse(string(c.Scenario)))), engine).Result
				got := map[string]any{}
				for key, want := range c.Expect {
					property, isSteps := strings.CutSuffix(key, "_steps")
					if property == "deadlock" {
						property = "deadlock-free"
					}
					switch {
					case key == "states" && engine != "exhaustive":
						got[key] = want
					case key == "states":
						got[key] = float64(r.States)
					case key == "max_lag":
						got[key] = float64(r.Readings[0].Value)
					case isSteps:
						got[key] = float64(checks.Steps(r.Finding(property)))
					case r.Finding(key).Status != spec.Inconclusive:
						got[key] = r.Finding(key).Status == spec.Holds
					}
				}
				if diff := cmp.Diff(c.Expect, got); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}
