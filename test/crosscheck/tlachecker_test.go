//go:build peers

package crosscheck

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

// tla-checker takes one module, cannot override constants, and does not know
// <<A>>_v. So it gets the export flattened, and checks all but progress.
func TestTLAChecker(t *testing.T) {
	if os.Getenv("TLA_CHECKER") == "" {
		t.Fatal("set TLA_CHECKER to the folder of the npm package")
	}
	// It interprets slowly, and keeps a whole trace as text.
	const mostStates = 5000
	for _, e := range exports(t) {
		if e.result.States > mostStates {
			continue
		}
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			e.compare(t, false, func(config string) answer { return runTLAChecker(t, e.flattened(), config) })
		})
	}
}

var (
	constants = regexp.MustCompile(`(?m)^CONSTANTS\n(    .*\n)+`)
	framing   = regexp.MustCompile(`(?m)^(-+ MODULE .*|====+|EXTENDS .*)\n`)
)

// flattened returns the export as one module without constants. MC.tla defines MCName for each
// constant Name, so without that prefix its definitions take the constants' place.
func (e export) flattened() string {
	definitions := strings.ReplaceAll(e.files["MC.tla"], "\nMC", "\n")
	body := definitions + e.files["CountupRules.tla"] + e.files[e.module+".tla"]
	body = framing.ReplaceAllString(body, "")
	body = constants.ReplaceAllString(body, "")
	return "---- MODULE MC ----\nEXTENDS Integers, Sequences, TLC\n" + body + "====\n"
}

func runTLAChecker(t *testing.T, module, config string) answer {
	config = constants.ReplaceAllString(config, "")
	config = strings.Replace(config, "SPECIFICATION Spec", "INIT Init\nNEXT Next", 1)

	cmd := exec.CommandContext(t.Context(), "node", "testdata/tla-checker.mjs")
	cmd.Stdin = bytes.NewReader(must.Get(json.Marshal(map[string]string{"module": module, "config": config})))
	cmd.Stderr = t.Output()
	var reply struct {
		Success bool
		Error   string `json:"error_type"`
		Message string `json:"error_message"`
		States  int64  `json:"states_explored"`
		Trace   []string
	}
	must.Do(json.Unmarshal(must.Get(cmd.Output()), &reply))
	if !reply.Success && reply.Error != "Deadlock" && reply.Error != "InvariantViolation" {
		t.Fatalf("tla-checker gave no answer: %s: %s", reply.Error, reply.Message)
	}
	statesInTrace := strings.Count(strings.Join(reply.Trace, "\n"), "State ")
	return answer{violated: !reply.Success, states: reply.States, steps: int64(statesInTrace) - 1}
}
