// Package hakoniwaruns reads the record of some live runs of the real Hakoniwa, which is in
// test/testdata/hakoniwa-runs. They were made with hakoniwa-core-pro 945ad77 and hakoniwa-core-cpp 91119b2.
package hakoniwaruns

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// Run is one run, in microseconds.
type Run struct {
	Name     string
	Step     spec.Ticks
	MaxDelay spec.Ticks `json:"max_delay"`
	// Assets has the step of each asset.
	Assets map[string]spec.Ticks
	// Froze is true if the clocks stood still at the end.
	Froze bool
	// Core and Clocks are the last times of the core and of the assets.
	Core   spec.Ticks
	Clocks map[string]spec.Ticks
	// Killed is the asset that was killed 3 s before the end, if any.
	Killed string
	// Memory is the path of the shared memory at the end, compressed, and zeroed after its first 8 KiB.
	Memory string
}

// All returns the runs. Root is the path of the checkout.
func All(root string) []Run {
	dir := filepath.Join(root, "test", "testdata", "hakoniwa-runs")
	var runs []Run
	for line := range bytes.Lines(must.Get(os.ReadFile(filepath.Join(dir, "runs.jsonl")))) {
		var run Run
		must.Do(json.Unmarshal(line, &run))
		run.Memory = filepath.Join(dir, run.Name+".mmap.gz")
		runs = append(runs, run)
	}
	return runs
}

// Scenario returns the run's set-up as a scenario file.
func (r Run) Scenario() string {
	var assets []string
	for _, name := range slices.Sorted(maps.Keys(r.Assets)) {
		assets = append(assets, fmt.Sprintf("{name: %s, step: %dus}", name, r.Assets[name]))
	}
	const format = "protocol: countup\nimplementation: hakoniwa\ncore: {step: %dus, max_delay: %dus, assets: [%s]}\n"
	return fmt.Sprintf(format, r.Step, r.MaxDelay, strings.Join(assets, ", "))
}
