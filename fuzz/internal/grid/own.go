package grid

import (
	"errors"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/grid/swarm"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// own puts package impl/grid, on a scenario's swarm, behind these requests:
//
//	init      starts the Scenario with the seed Value
//	seed      starts it again, with the seed Value
//	snapshot  saves the run, and restores it
//	run       steps up to Time, and answers with the step that it reached and a digest of its state
type own struct {
	setup *setups.Grid
	run   *swarm.Run
}

// Handle implements [wire.Adapter].
func (o *own) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		setup, err := suite.ReadSetup[*setups.Grid](r.Scenario)
		if err != nil {
			return wire.Acknowledge(err)
		}
		o.setup = setup
		return wire.Acknowledge(o.restart(uint64(r.Value)))
	case "seed":
		return wire.Acknowledge(o.restart(uint64(r.Value)))
	case "snapshot":
		return wire.Acknowledge(o.saveAndRestore())
	default:
		return o.runUntil(int(r.Time))
	}
}

func (o *own) restart(seed uint64) error {
	var err error
	o.run, err = swarm.New(o.setup, seed, impl.Options{})
	return err
}

func (o *own) saveAndRestore() error {
	state, err := suite.ThroughSnapshot(o.run.State())
	if err != nil {
		return err
	}
	o.run, err = swarm.Restore(o.setup, state, impl.Options{})
	return err
}

// runUntil steps the run. A full history is no failure: the reply then has an earlier step.
func (o *own) runUntil(until int) wire.Reply {
	exercised := map[string]int{}
	before := o.run.Effort()

	for o.run.Now() < until {
		comparison, err := o.run.Step()
		exercised["a cell is marked"] += int(comparison.Marked)
		exercised["a cell really differs"] += int(comparison.Differing)
		exercised["an entity is lost for a time"] += int(comparison.Lost)
		exercised["an entity is doubled for a time"] += int(comparison.Doubled)

		if _, isFull := errors.AsType[*impl.HistoryFull](err); isFull {
			break
		}
		if err != nil {
			return wire.Acknowledge(err)
		}
	}

	after := o.run.Effort()
	exercised["a correction runs logic again"] = int(after.Rerun - before.Rerun)
	exercised["a correction reuses a result"] = int(after.Reused - before.Reused)
	return wire.Reply{OK: true, Time: spec.Ticks(o.run.Now()), Value: o.digest(), Exercised: exercised}
}

func (o *own) digest() int64 {
	var f facts
	for e := range o.run.Entities() {
		f.addEntity(*e)
	}
	for cell, age := range o.run.Marks() {
		f.addMark(cell, age)
	}
	for shard := range countShards(o.setup) {
		f.addHistory(shard, o.run.Held(shard))
	}
	return f.digest()
}
