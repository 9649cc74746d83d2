//go:build unix

package distributed

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/taktsim/takt/test/must"
)

func TestWorkersGiveTheLocalResultThoughOneIsKilled(t *testing.T) {
	for name, args := range map[string][]string{
		"fuzz": {"fuzz", "countup", "--json", "--seed", "3", "--cases", "1500"},
		"sweep": {
			"sweep", "examples/ten-assets.yaml", "--json", "--runs", "2",
			"--vary", "asset.step=1..20ms", "--vary", "max_delay=10..50ms:4",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := start(t, args...).exits(0)
			n := newNetwork(t)
			doomed := n.start("work").says("ready")
			spread := n.start(args...)
			// Its results and acknowledgements show that the first worker is in the midst of the job.
			n.carries(map[string]int64{"fuzz": 30_000, "sweep": 200_000}[name])
			doomed.kill()
			if spread.ended.Load() {
				t.Fatal("the job was over before the worker was killed")
			}
			n.start("work")
			n.carries(10_000)
			n.restart()
			if got := spread.exits(0); got != want {
				t.Errorf("got %.2000s\nwant %.2000s", got, want)
			}
		})
	}
}

func TestAWorkerRunsOnlyItsOwnAdapter(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs Python")
	}
	t.Parallel()
	n := newNetwork(t)
	trace := filepath.Join(t.TempDir(), "trace.json")
	adapter := []string{"--", "python3", "examples/adapters/countup.py", "--hakoniwa"}
	args := append([]string{"fuzz", "countup", "--json", "--trace", trace}, adapter...)
	want := start(t, args...).exits(1)
	must.Do(os.Remove(trace))

	// These workers would find nothing wrong, and must not get the cases.
	n.start("work")
	n.start(append([]string{"work"}, adapter[:3]...)...)
	spread := n.start(args...).says("waiting for a worker")
	n.start(append([]string{"work"}, adapter...)...)
	if got := spread.exits(1); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	must.Get(os.Stat(trace))
}

func TestWorkersHoldToTheImplementation(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.start("work")
	// The first has a long case. The second goes through the queue that older workers share.
	for _, flags := range [][]string{{"--implementation", "hakoniwa"}, {"--cases", "40"}} {
		args := append([]string{"fuzz", "countup", "--json"}, flags...)
		want := start(t, args...).exits(0)
		if got := n.start(args...).exits(0); got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestStateThatOutlivesABatchIsNoPass(t *testing.T) {
	t.Parallel()
	// This adapter goes wrong from its 20th init on.
	const leaky = `n=0; while read -r line; do case $line in *'"init"'*) n=$((n+1));; esac
if [ $n -ge 20 ]; then printf '%s\n' "$line" | sed 's/"step":/"step":1/'
else printf '%s\n' "$line"; fi; done | "$0" adapter countup`
	n := newNetwork(t)
	adapter := []string{"--", "sh", "-c", leaky, binary}
	n.start(append([]string{"work"}, adapter...)...)
	campaign := n.start(append([]string{"fuzz", "countup", "--cases", "48"}, adapter...)...)
	campaign.says("a worker saw a deviation").exits(3)
}
