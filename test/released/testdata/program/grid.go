package main

import (
	"fmt"
	"image"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	model "github.com/taktsim/takt/model/grid"
	"github.com/taktsim/takt/spec/scenario"
)

func init() {
	parts["grid"] = func() {
		setup := &scenario.Grid{
			Shards:     image.Pt(2, 1),
			Cells:      image.Pt(4, 1),
			Radius:     30,
			Entities:   20,
			Until:      6,
			History:    scenario.DefaultHistory,
			Runs:       1,
			Partitions: []scenario.Partition{{Shards: []int{0}, From: 1, Until: 3}},
		}
		fmt.Print(read(setup.YAML()).YAML())

		runSwarm(setup)
		runWalker(setup)
		fuzzAdapter("grid", nil)
	}
}

func runSwarm(setup *scenario.Grid) {
	modelled := model.NewRun(setup, 1)
	run := must(swarm.New(setup, 1, grid.Options{Workers: 2}))
	for run.Now() < setup.Until {
		modelled.Step()
		entities, marks, _ := modelled.Shard(0)
		fmt.Printf("swarm: %d entities and %d marks, %+v\n", len(entities), len(marks), must(run.Step()).Divergence)
	}
}

// runWalker has one entity cross the border while no message does.
func runWalker(setup *scenario.Grid) {
	type none struct{}
	walkers := []grid.Entity[none, int, none]{{ID: 7, At: image.Pt(100, 5)}}
	walk := func(turn *grid.Turn[none, int, none]) {
		turn.State++
		turn.Move(image.Pt(turn.Reach, 0))
	}
	options := grid.Options{Drops: func(t scenario.Transmission) bool { return setup.Drops(1, t) }}

	simulation := must(grid.New(setup, 1, walkers, walk, options))
	for simulation.Now() < 4 {
		stopOn(simulation.Step())
		for walker := range simulation.Entities() {
			fmt.Println("walker:", walker.At, "after", walker.State)
		}
	}
}
