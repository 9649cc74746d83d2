package own

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// PDES is package impl/pdes on a scenario's workload. It starts with the sequential kernel.
type PDES struct {
	setup *scenario.PDES
	run   *workload.Run
	// reported is the part of the run's effort that earlier replies have had.
	reported pdes.Effort
}

// Handle implements [wire.Adapter].
func (p *PDES) Handle(r wire.Request) wire.Reply {
	switch r.Op {
	case "init":
		setup, err := setupOf[*scenario.PDES](r)
		if p.setup, p.reported = setup, (pdes.Effort{}); err == nil {
			p.run, err = workload.New(setup, uint64(r.Value), workload.Options{})
		}
		return outcome(err)
	case "resume":
		state, err := throughSnapshot(p.run.State())
		if p.reported = (pdes.Effort{}); err == nil {
			p.run, err = workload.Restore(p.setup, state, workload.Options{Options: p.options(r.Kernel)})
		}
		return outcome(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if r.Op == "interrupt" {
		cancel()
	}
	if err := p.run.Advance(ctx, r.Time); err != nil && !errors.Is(err, context.Canceled) {
		return outcome(err)
	}
	now, before := p.run.Effort(), p.reported
	p.reported = now
	reply := wire.Reply{OK: true, Exercised: map[string]int{
		"a rollback":                  int(now.Rollbacks - before.Rollbacks),
		"an anti-message":             int(now.AntiMessages - before.AntiMessages),
		"an event is executed again":  int(now.Repeated - before.Repeated),
		"a null message":              int(now.NullMessages - before.NullMessages),
		"an LP migrates":              int(now.Migrations - before.Migrations),
		"the workers agree on a time": int(now.Rounds - before.Rounds),
	}}
	if r.Op == "run" {
		reply.Value = p.digest()
	}
	return reply
}

func setupOf[T scenario.Setup](init wire.Request) (setup T, err error) {
	sc, err := scenario.Read("init", strings.NewReader(init.Scenario))
	if err == nil {
		setup, _ = sc.Setup.(T)
	}
	return setup, err
}

// Events returns how many have been executed.
func (p *PDES) Events() (events int64) {
	for id := range p.setup.LPs() {
		handled, _ := p.run.LP(id)
		events += handled
	}
	return events
}

func (p *PDES) digest() int64 {
	digest := DigestOfLPs(p.setup.LPs(), p.run.LP)
	if s := p.run.Statistics(); s.Samples > 0 {
		digest ^= int64(math.Float64bits(s.Mean)>>1) + s.Samples
	}
	return digest
}

// DigestOfLPs folds each LP's number of events and their hash.
func DigestOfLPs(lps int, of func(id int) (events int64, hash uint64)) int64 {
	var digest uint64
	for id := range lps {
		events, hash := of(id)
		digest = workload.Fold(digest^hash, spec.Ticks(events), id, 0)
	}
	return int64(digest >> 12)
}

func (p *PDES) options(k *wire.Kernel) pdes.Options {
	opts := pdes.Options{
		Kernel:  pdes.Kernel(slices.Index(scenario.KernelNames(), k.Name)),
		Workers: k.Workers, Window: k.Window, SaveEvery: k.SaveEvery, Interleave: k.Interleave,
	}
	if k.Migrates {
		random := rand.New(rand.NewPCG(k.Interleave, 1))
		opts.Migrate = func(spec.Ticks) (placement []int) {
			if random.IntN(8) == 0 {
				placement = random.Perm(p.setup.LPs())
			}
			return placement
		}
	}
	return opts
}
