package suite

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/own"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/impl/pdes/workload"
	"github.com/taktsim/takt/model/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// PDES takes a run through kernels, workers, migrations and checkpoints. A relay must
// stay equal to the model's sequential run, and any other workload to the sequential kernel.
type PDES struct{}

// Setup implements [Suite].
func (PDES) Setup(src Source, pinned scenario.Setup) scenario.Setup {
	if pinned != nil {
		return pinned
	}
	p := &scenario.PDES{Kernel: scenario.Conservative, Until: 1000}
	switch ticks := func(most int) spec.Ticks { return spec.Ticks(src.IntN(most + 1)) }; src.IntN(6) {
	default:
		p.Relay = drawRelay(src)
		return p
	case 3:
		p.PHOLD = &scenario.PHOLD{LPs: 1 + src.IntN(12), Events: 1 + src.IntN(4), Remote: pick(src, 1, 0.25), Lookahead: ticks(2), Mean: 1 + ticks(2)}
	case 4:
		p.Banyan = &scenario.Banyan{Stages: 1 + src.IntN(3), Load: pick(src, 0.5, 0.9), Cell: 1 + ticks(2), Link: ticks(3)}
	case 5:
		p.MM1 = &scenario.MM1{Load: pick(src, 0.5, 0.9), Service: 1 + ticks(2)}
	}
	p.Statistics = pick(src, nil, &scenario.Statistics{Batch: 5, Confidence: 0.9}, &scenario.Statistics{Warmup: 3, Interval: 7, Confidence: 0.9})
	if oneIn(src, 4) {
		p.Placement = &scenario.Placement{Machine: scenario.Machine{Shape: []int{2, 3}}, After: 5}
	}
	return p
}

// drawRelay has many ties, and links without delay or lookahead.
func drawRelay(src Source) *scenario.Relay {
	n, scale := &scenario.Relay{}, pick[spec.Ticks](src, 1, 1, 1, 37)
	lps := 2 + src.IntN(6)
	for from := range lps {
		n.LPs = append(n.LPs, string(rune('a'+from)))
		// A ring comes first, so that a file mentions the LPs in their order.
		n.Links = append(n.Links, scenario.Link{From: from, To: (from + 1) % lps})
	}
	for range src.IntN(2 * lps) {
		if l := (scenario.Link{From: src.IntN(lps), To: src.IntN(lps)}); !slices.Contains(n.Links, l) {
			n.Links = append(n.Links, l)
		}
	}
	for i := range n.Links {
		l := &n.Links[i]
		if l.Delay = spec.Ticks(1+src.IntN(3)) * scale; l.From < l.To && oneIn(src, 6) {
			l.Delay = 0
		}
		l.Lookahead = pick(src, l.Delay, l.Delay, l.Delay, min(l.Delay, 1), 0)
	}
	for range 1 + src.IntN(8) {
		n.Events = append(n.Events, scenario.FirstEvent{LP: src.IntN(lps), At: spec.Ticks(src.IntN(3))})
	}
	return n
}

// Schedule implements [Suite]. Its length counts pairs of events.
func (PDES) Schedule(src Source, setup scenario.Setup, length int) (ops []Op) {
	end, threads := timeOfEvents(setup, 2*int64(length)), oneIn(src, 8)
	legs := spec.Ticks(1 + src.IntN(4))
	for leg := range legs {
		kernel := &wire.Kernel{
			Name: pick(src, "optimistic", "conservative", "optimistic", "conservative", "sequential"), Workers: pick(src, 2, 2, 3, 5, 1),
			Window: pick(src, 0, 64, 4), SaveEvery: pick(src, 1, 3, 0), Migrates: oneIn(src, 2),
		}
		if !threads {
			kernel.Interleave = uint64(1 + src.IntN(1000))
		}
		ops = append(ops, Op{Request: wire.Request{Op: "resume", Kernel: kernel}})
		if until := max(end/legs*(leg+1), 1); leg < legs-1 && oneIn(src, 2) {
			ops = append(ops, Op{Request: wire.Request{Op: "interrupt", Time: until}})
		} else {
			ops = append(ops, Op{Request: wire.Request{Op: "run", Time: until}})
		}
	}
	return ops
}

// timeOfEvents returns about when a sequential run has had this many events, or its end.
func timeOfEvents(setup scenario.Setup, events int64) spec.Ticks {
	var sequential own.PDES
	reply, until := wire.Safely(sequential.Handle, wire.Request{Op: "init", Scenario: setup.YAML()}), setup.(*scenario.PDES).Until
	t := spec.Ticks(1)
	for ; reply.OK && t < until && sequential.Events() < events; reply = wire.Safely(sequential.Handle, wire.Request{Op: "run", Time: t}) {
		t = min(t+t/2+1, until)
	}
	return t
}

// Simpler implements [Suite].
func (PDES) Simpler(setup scenario.Setup) iter.Seq[scenario.Setup] {
	p, _ := setup.(*scenario.PDES)
	var simpler []scenario.Setup
	vary := func(change func(*scenario.PDES)) {
		other := *p
		change(&other)
		// A file drops the LPs that no link mentions, and numbers the others anew.
		if other.Validate() == nil {
			if sc, err := readSetup(&other); err == nil {
				simpler = append(simpler, sc)
			}
		}
	}
	vary(func(p *scenario.PDES) { p.Placement = nil })
	vary(func(p *scenario.PDES) { p.Statistics = nil })
	switch n, h, b := p.Relay, p.PHOLD, p.Banyan; {
	case n != nil:
		for i := range n.Events {
			vary(func(p *scenario.PDES) {
				p.Relay = &scenario.Relay{LPs: n.LPs, Links: n.Links, Events: slices.Concat(n.Events[:i], n.Events[i+1:])}
			})
		}
		for i := range n.Links {
			vary(func(p *scenario.PDES) {
				p.Relay = &scenario.Relay{LPs: n.LPs, Events: n.Events, Links: slices.Concat(n.Links[:i], n.Links[i+1:])}
			})
		}
	case h != nil:
		vary(func(p *scenario.PDES) { p.PHOLD = new(*h); p.PHOLD.LPs-- })
		vary(func(p *scenario.PDES) { p.PHOLD = new(*h); p.PHOLD.Events-- })
	case b != nil:
		vary(func(p *scenario.PDES) { p.Banyan = new(*b); p.Banyan.Stages-- })
	}
	return slices.Values(simpler)
}

// Run implements [Suite].
func (PDES) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	p, _ := c.Setup.(*scenario.PDES)
	j := &pdesJudge{setup: p, coverage: Coverage{}}
	for _, op := range c.Ops {
		if k := op.Kernel; op.Op == "resume" && k != nil {
			j.threads = j.threads || (k.Interleave == 0 && k.Name != "sequential")
		} else {
			j.end = max(j.end, min(op.Time, p.Until))
		}
	}
	// A set-up that no kernel takes is the user's to mend, and no deviation.
	if reply := wire.Safely(j.sequential.Handle, j.start()); !reply.OK {
		return Outcome{}, errors.New(reply.Error)
	}
	if p.Relay != nil {
		shorter := *p
		shorter.Until = max(j.end, 1)
		var err error
		if j.events, err = pdes.Sequential(&shorter, 10_000_000); err != nil {
			return Outcome{}, err
		}
	}
	j.coverage.note("a case on real threads", j.threads)
	out, err := converse(ctx, j, c.Ops, target, j.coverage)
	delete(out.Coverage, longRun)
	out.Varies, out.Cost = j.threads, 200
	return out, err
}

type pdesJudge struct {
	setup    *scenario.PDES
	coverage Coverage
	// events are those of a relay's LPs in the model. Other workloads are held to sequential.
	events     [][]pdes.Event
	sequential own.PDES
	// threads reports that the seed does not decide what the kernels go through.
	threads  bool
	now, end spec.Ticks
}

func (j *pdesJudge) start() wire.Request {
	return wire.Request{Op: "init", Scenario: j.setup.YAML(), Value: 1}
}

func (j *pdesJudge) prepare(r wire.Request) (wire.Request, bool) {
	if r.Op == "resume" {
		return r, r.Kernel != nil
	}
	j.now = max(j.now, min(r.Time, j.end))
	r.Time = j.now
	return r, r.Op == "run" || r.Op == "interrupt"
}

func (*pdesJudge) canFollow(_, _ wire.Request) bool { return true }

func (j *pdesJudge) check(r wire.Request, got wire.Reply) *Deviation {
	for label, n := range got.Exercised {
		if j.coverage.note(label, false); !j.threads {
			j.coverage[label] += n
		}
	}
	j.coverage.note("a checkpoint is resumed", r.Op == "resume")
	if j.coverage.note("a run is interrupted", r.Op == "interrupt"); r.Op != "run" {
		return nil
	}
	want, oracle := j.expected(r)
	if j.coverage.note("a digest is held to "+oracle, true); got.Value == want {
		return nil
	}
	return &Deviation{
		Expected: fmt.Sprint("digest ", want), Actual: fmt.Sprint("digest ", got.Value), Rule: "sequential",
		Why: fmt.Sprintf("before time %d, each LP must execute the events that it does in %s", r.Time, oracle),
	}
}

func (j *pdesJudge) expected(r wire.Request) (digest int64, oracle string) {
	if j.events == nil {
		return wire.Safely(j.sequential.Handle, r).Value, "the sequential kernel"
	}
	return own.DigestOfLPs(len(j.events), func(id int) (events int64, hash uint64) {
		for _, e := range j.events[id] {
			if e.Time < r.Time {
				events, hash = events+1, workload.Fold(hash, e.Time, e.From, e.Token)
			}
		}
		return events, hash
	}), "the model"
}
