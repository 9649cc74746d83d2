package scenario

import (
	"slices"

	"github.com/taktsim/takt/spec/internal/yamldoc"
)

func decodePDES(root yamldoc.Node) (Setup, []string, error) {
	p, f := &PDES{Kernel: Conservative}, newForm()
	top := f.open(root, "a pdes scenario", p, "protocol until! kernel relay phold banyan mm1 statistics placement $schema")
	choose(top, "kernel", kernelNames, &p.Kernel)
	top.time("until", &p.Until)
	p.Relay = optional(top, "relay", Relay{}, "links! events! gvt migration", readRelay)
	p.PHOLD = optional(top, "phold", PHOLD{Events: 1, Remote: 1}, "lps! events remote lookahead! mean!", func(s section, h *PHOLD) {
		s.count("lps", &h.LPs)
		s.count("events", &h.Events)
		s.fraction("remote", &h.Remote)
		s.time("lookahead", &h.Lookahead)
		s.time("mean", &h.Mean)
	})
	p.Banyan = optional(top, "banyan", Banyan{}, "stages! load! cell! link!", func(s section, b *Banyan) {
		s.count("stages", &b.Stages)
		s.fraction("load", &b.Load)
		s.time("cell", &b.Cell)
		s.time("link", &b.Link)
	})
	p.MM1 = optional(top, "mm1", MM1{}, "load! service!", func(s section, q *MM1) {
		s.fraction("load", &q.Load)
		s.time("service", &q.Service)
	})
	p.Statistics = optional(top, "statistics", Statistics{Confidence: 0.9}, "warmup batch interval confidence precision", func(s section, t *Statistics) {
		s.time("warmup", &t.Warmup)
		s.count("batch", &t.Batch)
		s.time("interval", &t.Interval)
		s.fraction("confidence", &t.Confidence)
		s.fraction("precision", &t.Precision)
	})
	p.Placement = optional(top, "placement", Placement{}, "topology! shape! cost after!", func(s section, place *Placement) {
		choose(s, "topology", topologyNames, &place.Topology)
		choose(s, "cost", costNames, &place.Cost)
		s.time("after", &place.After)
		place.Shape, s.places[&place.Shape] = s.numbers("shape"), s.Get("shape")
	})
	p.Time = f.resolve()
	var notes []string
	if n := p.Relay; n != nil && f.err == nil {
		notes = typos(n.LPs, func(lp int) bool { return slices.ContainsFunc(n.Links, func(l Link) bool { return l.From == lp }) })
	}
	if p.Relay != nil && !slices.ContainsFunc(p.Relay.Events, func(e FirstEvent) bool { return e.At < p.Until }) {
		notes = append(notes, "no event comes before until, so nothing happens")
	}
	if p.Placement != nil && p.Placement.After >= p.Until {
		notes = append(notes, "the placement is not made before until")
	}
	return p, notes, f.validate(p, root)
}

func readRelay(s section, n *Relay) {
	numbers := map[string]int{}
	lp := func(s section, key string, isNew bool) int {
		if !s.has(key) {
			return 0
		}
		name, err := readName(s.Get(key), key)
		if _, known := numbers[name]; err == nil && !known {
			if numbers[name], n.LPs = len(n.LPs), append(n.LPs, name); !isNew {
				err = s.Get(key).Errorf("no link mentions the LP %q", name)
			}
		}
		s.fail(err)
		return numbers[name]
	}
	n.Links = list(s, "links", "a link", "from! to! delay! lookahead", func(s section, l *Link) {
		l.From, l.To = lp(s, "from", true), lp(s, "to", true)
		s.time("delay", &l.Delay)
		s.time("delay", &l.Lookahead)
		s.time("lookahead", &l.Lookahead)
	})
	n.Events = list(s, "events", "an event", "lp! at", func(s section, e *FirstEvent) {
		e.LP = lp(s, "lp", false)
		s.time("at", &e.At)
	})
	n.Unflushed = s.is("gvt", "flushed", "unflushed")
	n.Migration = optional(s, "migration", Migration{}, "moves! handshake", func(s section, m *Migration) {
		m.AsPrinted = s.is("handshake", "mended", "printed")
		m.Moves = list(s, "moves", "a move", "lp! to!", func(s section, move *Move) { *move = Move{lp(s, "lp", false), lp(s, "to", false)} })
	})
}

// YAML implements [Setup].
func (p *PDES) YAML() string {
	w := &writer{base: p.Time}
	w.printf("protocol: pdes\nkernel: %s\nuntil: %s\n", p.Kernel, w.time(p.Until))
	switch h, b, q := p.PHOLD, p.Banyan, p.MM1; {
	case h != nil:
		w.printf("phold: {lps: %d, events: %d, remote: %v, lookahead: %s, mean: %s}\n", h.LPs, h.Events, h.Remote, w.time(h.Lookahead), w.time(h.Mean))
	case b != nil:
		w.printf("banyan: {stages: %d, load: %v, cell: %s, link: %s}\n", b.Stages, b.Load, w.time(b.Cell), w.time(b.Link))
	case q != nil:
		w.printf("mm1: {load: %v, service: %s}\n", q.Load, w.time(q.Service))
	default:
		w.relay(p.Relay)
	}
	if s := p.Statistics; s != nil {
		w.printf("statistics: {warmup: %s, batch: %d, interval: %s, confidence: %v, precision: %v}\n", w.time(s.Warmup), s.Batch, w.time(s.Interval), s.Confidence, s.Precision)
	}
	if m := p.Placement; m != nil {
		w.printf("placement: {topology: %s, shape: %s, cost: %s, after: %s}\n", m.Topology, listOf(m.Shape), m.Cost, w.time(m.After))
	}
	return w.String()
}

func (w *writer) relay(n *Relay) {
	w.printf("relay:\n  links:\n")
	for _, l := range n.Links {
		if w.printf("    - {from: %s, to: %s, delay: %s", quoted(n.LPs[l.From]), quoted(n.LPs[l.To]), w.time(l.Delay)); l.Lookahead != l.Delay {
			w.printf(", lookahead: %s", w.time(l.Lookahead))
		}
		w.printf("}\n")
	}
	w.printf("  events:\n")
	for _, e := range n.Events {
		w.printf("    - {lp: %s, at: %s}\n", quoted(n.LPs[e.LP]), w.time(e.At))
	}
	if n.Unflushed {
		w.printf("  gvt: unflushed\n")
	}
	if n.Migration == nil {
		return
	}
	if w.printf("  migration:\n"); n.Migration.AsPrinted {
		w.printf("    handshake: printed\n")
	}
	w.printf("    moves:\n")
	for _, move := range n.Migration.Moves {
		w.printf("      - {lp: %s, to: %s}\n", quoted(n.LPs[move.LP]), quoted(n.LPs[move.To]))
	}
}
