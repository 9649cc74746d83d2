package fuzz_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func init() { leastLabels["dsaam"] = 15 }

func TestExampleDSAAMAdapter(t *testing.T) {
	if testing.Short() {
		t.Skip("runs a program")
	}
	if _, err := exec.LookPath("python3"); err != nil && os.Getenv("CI") == "" {
		t.Skip("needs python3")
	}

	command := []string{"python3", "../examples/adapters/dsaam.py"}
	for _, setup := range []setups.Setup{nil, setupIn("../examples/dsaam/robot.yaml")} {
		r := must.Get(fuzz.Run(t.Context(), fuzz.Config{Protocol: "dsaam", Setup: setup, Cases: 150, Command: command}))
		if r.Verdict != spec.Holds || r.Coverage["two inputs tie"]+r.Coverage["a period varies"] == 0 {
			t.Errorf("%+v", r)
		}
	}
}
