package pdes

import (
	"slices"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Setup implements [suite.Suite]. Half of the set-ups are relays, since only those have a model.
func (kernels) Setup(src draw.Source, pinned setups.Setup) setups.Setup {
	if pinned != nil {
		return pinned
	}

	p := &setups.PDES{Kernel: setups.Conservative, Until: 1000}
	switch draw.Pick(src, "relay", "relay", "relay", "phold", "banyan", "mm1") {
	case "relay":
		p.Relay = drawRelay(src)
		return p
	case "phold":
		p.PHOLD = &setups.PHOLD{
			LPs:       draw.Between(src, 1, 12),
			Events:    draw.Between(src, 1, 4),
			Remote:    draw.Pick(src, 1, 0.25),
			Lookahead: draw.Ticks(src, 0, 2),
			Mean:      draw.Ticks(src, 1, 3),
		}
	case "banyan":
		p.Banyan = &setups.Banyan{
			Stages: draw.Between(src, 1, 3),
			Load:   draw.Pick(src, 0.5, 0.9),
			Cell:   draw.Ticks(src, 1, 3),
			Link:   draw.Ticks(src, 0, 3),
		}
	case "mm1":
		p.MM1 = &setups.MM1{
			Load:    draw.Pick(src, 0.5, 0.9),
			Service: draw.Ticks(src, 1, 3),
		}
	}

	byCount := &setups.Statistics{Batch: 5, Confidence: 0.9}
	byTime := &setups.Statistics{Warmup: 3, Interval: 7, Confidence: 0.9}
	p.Statistics = draw.Pick(src, nil, byCount, byTime)
	if draw.OneIn(src, 4) {
		p.Placement = &setups.Placement{Machine: setups.Machine{Shape: []int{2, 3}}, After: 5}
	}
	return p
}

// drawRelay draws a relay with many ties, and with links that have no delay or no lookahead.
func drawRelay(src draw.Source) *setups.Relay {
	scale := draw.Pick[spec.Ticks](src, 1, 1, 1, 37)
	lps := draw.Between(src, 2, 7)

	// A ring comes first, so that a file mentions the LPs in their order.
	relay := &setups.Relay{}
	for lp := range lps {
		relay.LPs = append(relay.LPs, string(rune('a'+lp)))
		relay.Links = append(relay.Links, setups.Link{From: lp, To: (lp + 1) % lps})
	}
	for range src.IntN(2 * lps) {
		link := setups.Link{From: src.IntN(lps), To: src.IntN(lps)}
		if !slices.Contains(relay.Links, link) {
			relay.Links = append(relay.Links, link)
		}
	}

	for i := range relay.Links {
		link := &relay.Links[i]
		link.Delay = draw.Ticks(src, 1, 3) * scale
		// Only links to a later LP may take no time, so that no cycle does.
		if link.From < link.To && draw.OneIn(src, 6) {
			link.Delay = 0
		}
		link.Lookahead = draw.Pick(src, link.Delay, link.Delay, link.Delay, min(link.Delay, 1), 0)
	}

	for range draw.Between(src, 1, 8) {
		relay.Events = append(relay.Events, setups.FirstEvent{LP: src.IntN(lps), At: draw.Ticks(src, 0, 2)})
	}
	return relay
}

// Schedule implements [suite.Suite]. Its length counts pairs of events. The last leg always runs to
// its end, so that there is a digest to compare.
func (kernels) Schedule(src draw.Source, setup setups.Setup, length int) []suite.Op {
	end := timeOfEvents(setup.(*setups.PDES), 2*int64(length))
	onThreads := draw.OneIn(src, 8)
	legs := draw.Between(src, 1, 4)

	var ops []suite.Op
	for leg := 1; leg <= legs; leg++ {
		resume := wire.Request{Op: "resume", Kernel: drawKernel(src, onThreads)}

		advance := wire.Request{Op: "run", Time: max(end/spec.Ticks(legs)*spec.Ticks(leg), 1)}
		if leg < legs && draw.OneIn(src, 2) {
			advance.Op = "interrupt"
		}
		ops = append(ops, suite.Op{Request: resume}, suite.Op{Request: advance})
	}
	return ops
}

func drawKernel(src draw.Source, onThreads bool) *wire.Kernel {
	kernel := &wire.Kernel{
		Name:      draw.Pick(src, "optimistic", "conservative", "optimistic", "conservative", "sequential"),
		Workers:   draw.Pick(src, 2, 2, 3, 5, 1),
		Window:    draw.Pick(src, 0, 64, 4),
		SaveEvery: draw.Pick(src, 1, 3, 0),
		Migrates:  draw.OneIn(src, 2),
	}
	if !onThreads {
		kernel.Interleave = uint64(draw.Between(src, 1, 1000))
	}
	return kernel
}

// timeOfEvents returns about when a sequential run has had this many events, or else its end.
func timeOfEvents(setup *setups.PDES, events int64) spec.Ticks {
	var sequential own
	reply := wire.Safely(sequential.Handle, wire.Request{Op: "init", Scenario: setup.YAML()})

	t := spec.Ticks(1)
	for reply.OK && t < setup.Until && sequential.events() < events {
		t = min(t+t/2+1, setup.Until)
		reply = wire.Safely(sequential.Handle, wire.Request{Op: "run", Time: t})
	}
	return t
}
