package workload_test

import (
	"testing"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec/setups"
)

func BenchmarkPHOLD(b *testing.B) {
	phold := &setups.PHOLD{LPs: 1024, Events: 16, Remote: 0.25, Lookahead: 1, Mean: 1}
	setup := &setups.PDES{Until: 200, PHOLD: phold}
	for _, kernel := range []pdes.Kernel{pdes.Sequential, pdes.Conservative, pdes.Optimistic} {
		b.Run(kernel.String(), func(b *testing.B) {
			var events int64
			for b.Loop() {
				r, err := workload.New(setup, 1, workload.Options{Options: pdes.Options{Kernel: kernel, Workers: 2}})
				if err != nil || r.Advance(b.Context(), setup.Until) != nil {
					b.Fatal("the run failed", err)
				}
				for id := range setup.LPs() {
					handled, _ := r.LP(id)
					events += handled
				}
			}
			b.ReportMetric(float64(events)/1e6/b.Elapsed().Seconds(), "Mevents/s")
		})
	}
}
