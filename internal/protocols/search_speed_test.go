package protocols

import (
	"fmt"
	"testing"

	"github.com/taktsim/takt/check"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/test/must"
)

// BenchmarkSearch is for profiles. The comparison with other checkers is in the folder bench.
func BenchmarkSearch(b *testing.B) {
	for name, only := range map[string][]string{"six-assets": {"c.3", "deadlock-free"}, "five-nodes": {"rule-1", "rule-2", "rule-3", "deadlock-free"}} {
		for workers := 1; workers <= 2; workers++ {
			b.Run(fmt.Sprint(name, "/", workers), func(b *testing.B) {
				for b.Loop() {
					c := must.Get(example("../bench/"+name).Check(b.Context(), subject.Request{Engine: "exhaustive", Only: only, Options: check.Options{Workers: workers}}))
					b.ReportMetric(float64(c.Result.States), "states")
				}
			})
		}
	}
}
