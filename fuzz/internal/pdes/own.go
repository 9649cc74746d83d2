package pdes

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	impl "github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// own puts package impl/pdes, on a scenario's workload, behind these requests:
//
//	init       starts the Scenario with the seed Value, on the sequential kernel
//	resume     saves a checkpoint, and restores it with another Kernel
//	run        advances to Time, and answers with a digest of what has been executed
//	interrupt  starts to advance to Time, but stops as soon as the kernel can
type own struct {
	setup *setups.PDES
	run   *workload.Run
	// reported is the part of the run's effort that earlier replies have had.
	reported impl.Effort
}

// Handle implements [wire.Adapter].
func (o *own) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		return wire.Acknowledge(o.start(r.Scenario, uint64(r.Value)))
	case "resume":
		return wire.Acknowledge(o.resume(r.Kernel))
	}

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if r.Op == "interrupt" {
		cancel()
	}
	if err := o.run.Advance(ctx, r.Time); err != nil && !errors.Is(err, context.Canceled) {
		return wire.Acknowledge(err)
	}

	reply := wire.Reply{OK: true, Exercised: o.newEffort()}
	if r.Op == "run" {
		reply.Value = o.digest()
	}
	return reply
}

func (o *own) start(scenario string, seed uint64) error {
	setup, err := suite.ReadSetup[*setups.PDES](scenario)
	if err != nil {
		return err
	}

	o.setup = setup
	o.reported = impl.Effort{}
	o.run, err = workload.New(setup, seed, workload.Options{})
	return err
}

func (o *own) resume(k *wire.Kernel) error {
	state, err := suite.ThroughSnapshot(o.run.State())
	if err != nil {
		return err
	}

	o.reported = impl.Effort{}
	o.run, err = workload.Restore(o.setup, state, workload.Options{Options: o.options(k)})
	return err
}

func (o *own) options(k *wire.Kernel) impl.Options {
	opts := impl.Options{
		Kernel:     impl.Kernel(slices.Index(setups.KernelNames(), k.Name)),
		Workers:    k.Workers,
		Window:     k.Window,
		SaveEvery:  k.SaveEvery,
		Interleave: k.Interleave,
	}
	if k.Migrates {
		opts.Migrate = shuffleNowAndThen(o.setup.LPs(), k.Interleave)
	}
	return opts
}

// shuffleNowAndThen returns an [impl.Options.Migrate] that places all LPs anew at one chance in eight.
func shuffleNowAndThen(lps int, seed uint64) func(spec.Ticks) []int {
	random := rand.New(rand.NewPCG(seed, 1))
	return func(spec.Ticks) []int {
		if random.IntN(8) != 0 {
			return nil
		}
		return random.Perm(lps)
	}
}

// newEffort returns what the run has gone through since the last call, by its label in a report.
func (o *own) newEffort() map[string]int {
	before := o.reported
	now := o.run.Effort()
	o.reported = now

	return map[string]int{
		"a rollback":                  int(now.Rollbacks - before.Rollbacks),
		"an anti-message":             int(now.AntiMessages - before.AntiMessages),
		"an event is executed again":  int(now.Repeated - before.Repeated),
		"a null message":              int(now.NullMessages - before.NullMessages),
		"an LP migrates":              int(now.Migrations - before.Migrations),
		"the workers agree on a time": int(now.Rounds - before.Rounds),
	}
}

// events returns how many have been executed.
func (o *own) events() int64 {
	var total int64
	for lp := range o.setup.LPs() {
		events, _ := o.run.LP(lp)
		total += events
	}
	return total
}

// digest sums up the events of every LP, and the statistics if there are any.
func (o *own) digest() int64 {
	digest := digestOfLPs(o.setup.LPs(), o.run.LP)
	if s := o.run.Statistics(); s.Samples > 0 {
		digest ^= int64(math.Float64bits(s.Mean)>>1) + s.Samples
	}
	return digest
}
