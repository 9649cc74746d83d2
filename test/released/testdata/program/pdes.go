package main

import (
	"fmt"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/impl/pdes/workload"
	model "github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

func init() {
	parts["pdes"] = func() {
		setup := &scenario.PDES{
			Kernel: scenario.Conservative,
			Until:  8,
			Relay: &scenario.Relay{
				LPs: []string{"a", "b"},
				Links: []scenario.Link{
					{From: 0, To: 1, Delay: 1, Lookahead: 1},
					{From: 1, To: 0, Delay: 2, Lookahead: 2},
				},
				Events: []scenario.FirstEvent{{LP: 0}},
			},
		}
		fmt.Print(read(setup.YAML()).YAML())

		fmt.Println("events:", must(model.Sequential(setup, 100)))
		search(must(model.Conservative(setup)))
		runWorkload(setup)
		for kernel := range scenario.KernelNames() {
			runTokenRing(scenario.Kernel(kernel))
		}
		placeOnTorus()
		fuzzAdapter("pdes", nil)
	}
}

func runWorkload(setup *scenario.PDES) {
	run := must(workload.New(setup, 1, workload.Options{Options: pdes.Options{Kernel: pdes.Optimistic, Workers: 2}}))
	stopOn(run.Advance(ctx, setup.Until))
	events, digest := run.LP(1)
	fmt.Printf("workload: %d events, %x\n", events, digest)
}

func runTokenRing(kernel pdes.Kernel) {
	const size = 3
	ring := pdes.Model[int, int]{
		LPs:       size,
		Lookahead: 1,
		Init: func(lp *pdes.LP[int], _ *int) {
			if lp.ID() == 0 {
				lp.Send(0, 0, 1)
			}
		},
		Handle: func(lp *pdes.LP[int], sum *int, token int) {
			pdes.Set(lp, sum, *sum+token)
			lp.Output(*sum)
			lp.Send((lp.ID()+1)%size, 1+spec.Ticks(lp.Rand().IntN(3)), token+1)
		},
		Output: func(_ int, at spec.Ticks, sum int) { fmt.Printf(" %d@%d", sum, at) },
	}

	fmt.Printf("%s:", kernel)
	stopOn(must(pdes.New(ring, 1, pdes.Options{Kernel: kernel, Workers: 2})).Run(ctx, 15))
	fmt.Println()
}

func placeOnTorus() {
	machine := scenario.Machine{Topology: scenario.Torus, Shape: []int{4}, Cost: scenario.Hops}
	traffic := []placement.Traffic{{From: 0, To: 2, Events: 10}, {From: 1, To: 3, Events: 10}}
	result := must(placement.Improve(ctx, machine, []int{0, 1, 2, 3}, traffic))
	fmt.Println("placement:", result.Placement, result.Before.Cost, result.After.Cost)
}
