package own

import (
	"errors"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Grid is package impl/grid on a scenario's swarm.
type Grid struct {
	setup *scenario.Grid
	run   *swarm.Run
}

// Handle implements [wire.Adapter]. A run answers with the step that it reached, and a
// digest of its entities, its marks and how much history each shard holds.
func (g *Grid) Handle(r wire.Request) wire.Reply {
	var err error
	switch r.Op {
	case "init", "seed":
		if r.Op == "init" {
			g.setup, err = setupOf[*scenario.Grid](r)
		}
		if err == nil {
			g.run, err = swarm.New(g.setup, uint64(r.Value), grid.Options{})
		}
		return outcome(err)
	case "snapshot":
		state, err := throughSnapshot(g.run.State())
		if err == nil {
			g.run, err = swarm.Restore(g.setup, state, grid.Options{})
		}
		return outcome(err)
	}
	before, exercised := g.run.Effort(), map[string]int{}
	for err == nil && g.run.Now() < int(r.Time) {
		var c swarm.Comparison
		c, err = g.run.Step()
		for label, n := range map[string]int64{"a cell is marked": c.Marked, "a cell really differs": c.Differing, "an entity is lost for a time": c.Lost, "an entity is doubled for a time": c.Doubled} {
			exercised[label] += int(n)
		}
	}
	if _, isFull := errors.AsType[*grid.HistoryFull](err); err != nil && !isFull {
		return outcome(err)
	}
	exercised["a correction runs logic again"], exercised["a correction reuses a result"] = int(g.run.Effort().Rerun-before.Rerun), int(g.run.Effort().Reused-before.Reused)
	return wire.Reply{OK: true, Time: spec.Ticks(g.run.Now()), Value: g.digest(), Exercised: exercised}
}

func (g *Grid) digest() int64 {
	var facts []any
	for e := range g.run.Entities() {
		facts = append(facts, *e)
	}
	for cell, age := range g.run.Marks() {
		facts = append(facts, []any{cell, age})
	}
	for shard := range g.setup.Shards.X * g.setup.Shards.Y {
		facts = append(facts, []int{shard, g.run.Held(shard)})
	}
	return DigestOfFacts(facts)
}

// DigestOfFacts hashes how these values print, in any order.
func DigestOfFacts(facts []any) int64 {
	var lines []string
	for _, fact := range facts {
		lines = append(lines, fmt.Sprintln(fact))
	}
	h := fnv.New64a()
	for _, line := range slices.Sorted(slices.Values(lines)) {
		_, _ = h.Write([]byte(line))
	}
	return int64(h.Sum64() >> 12)
}
