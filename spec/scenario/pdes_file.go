package scenario

import (
	"slices"

	"github.com/taktsim/takt/spec/internal/yamldoc"
)

func decodePDES(root yamldoc.Node) (Setup, []string, error) {
	p, f := &PDES{Kernel: Conservative}, newForm()
	top := f.open(root, "a pdes scenario", p, "protocol until! kernel relay phold banyan mm1 statistics placement $schema")
	choose(top, "kernel", KernelNames(), &p.Kernel)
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
		choose(s, "topology", namesOf(HyperCrossbar, Torus, Hypercube), &place.Topology)
		choose(s, "cost", namesOf(Weighted, Hops, Contention), &place.Cost)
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
		m.Moves = list(s, "moves", "a move", "lp! to!", func(s section, move *Move) { *move = Move{LP: lp(s, "lp", false), To: lp(s, "to", false)} })
	})
}
