//go:build unix

package distributed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

// writeFile returns the path of a new file with this text.
func writeFile(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	must.Do(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestTheLogsOfThreeTiersPassTheAudit(t *testing.T) {
	for _, options := range []string{"", "report: tail\nadvance: catch-up\n"} {
		t.Run(options, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			logs := t.TempDir()
			tree := must.Get(os.ReadFile("examples/federates.yaml"))
			file := writeFile(t, "tree.yaml", options+string(tree))

			var parts []*process
			for i, claim := range []string{"--part gripper", "--part cell", "--federate site-b", "--federate hub"} {
				log := filepath.Join(logs, fmt.Sprint(i, ".jsonl"))
				run := []string{"run", file, "--until", "20s", "--peer-timeout", "30s", "--log", log}
				parts = append(parts, n.start(with(run, strings.Fields(claim)...)...))
			}

			n.disturb()
			for _, p := range parts {
				p.says("gripper  20000 ms").exits(0)
			}
			start(t, "audit", file, logs).says("holds (12").exits(0)
		})
	}
}

func TestAnAssetInPythonJoins(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs Python")
	}
	t.Parallel()
	n := newNetwork(t)
	run := []string{"run", "examples/paced.yaml", "--until", "10s", "--run", "a b"}
	core := n.start(with(run, "--part", "core", "--part", "physics", "--part", "network")...)

	address := strings.TrimPrefix(n.url, "nats://")
	asset := func(step string) *process {
		return start(t, "python3", "examples/nats/asset.py", address, "a b", "renderer", step, "core")
	}
	asset("25").says("a step of 20 ticks, not 25").exits(1)
	asset("20").says("renderer ended at 10000").exits(0)
	core.says("renderer  10000 ms").exits(0)
}

func TestTheLogOfAStaleCatchUpPassesWithDelayedLinks(t *testing.T) {
	t.Parallel()
	const tree = "protocol: countup\nadvance: catch-up\ncore: {step: 1, max_delay: 4, assets: [{name: a, step: 3}]}\n"
	instant := writeFile(t, "instant", tree)
	delayed := writeFile(t, "delayed", "links: delayed\n"+tree)
	log := writeFile(t, "log", `{"member":"core","time":1}
{"member":"core","time":2}
{"member":"a","time":1}
`)
	start(t, "audit", instant, log).exits(1)
	start(t, "audit", delayed, log).exits(0)

	run := start(t, "run", instant, "--transport", "nats", "--until", "2000", "--log", log)
	run.says(`"links: delayed"`).exits(0)
	start(t, "audit", delayed, log).exits(0)
}
