package scenario

import (
	_ "embed"
	"slices"

	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

//go:embed pdes_schema.json
var pdesSchema string

var pdesReader = reader{
	protocol: "pdes",
	read:     readPDES,
	schema:   pdesSchema,
	sections: []string{"phold", "banyan", "mm1", "statistics", "placement"},
}

func readPDES(root yamldoc.Node) (Setup, []string, error) {
	p := &setups.PDES{Kernel: setups.Conservative}
	f := newForm(root)
	top := f.open(root, "a pdes scenario", p, "protocol", "resolution",
		"until", "kernel", "relay", "phold", "banyan", "mm1", "statistics", "placement", "$schema")
	top.require("until")
	if n, ok := top.lookUp("resolution"); ok {
		f.keepFirst(f.times.readResolution(n, "until", "mean", "service", "warmup", "interval", "after"))
	}

	readChoice(top, "kernel", &p.Kernel, setups.Sequential, setups.Conservative, setups.Optimistic)
	top.readTime("until", &p.Until)
	p.Relay = readOptional(top, "relay", readRelay)
	p.PHOLD = readOptional(top, "phold", readPHOLD)
	p.Banyan = readOptional(top, "banyan", readBanyan)
	p.MM1 = readOptional(top, "mm1", readMM1)
	p.Statistics = readOptional(top, "statistics", readStatistics)
	p.Placement = readOptional(top, "placement", readPlacement)
	p.Time = f.resolveTimes()

	if err := f.validate(p); err != nil {
		return nil, nil, err
	}
	return p, append(pdesNotes(p), f.times.resolutionNotes(p.Time)...), nil
}

func pdesNotes(p *setups.PDES) []string {
	var notes []string
	if p.Relay != nil {
		sends := func(lp int) bool {
			return slices.ContainsFunc(p.Relay.Links, func(link setups.Link) bool { return link.From == lp })
		}
		notes = typoNotes(p.Relay.LPs, sends)

		isExecuted := func(event setups.FirstEvent) bool { return event.At < p.Until }
		if !slices.ContainsFunc(p.Relay.Events, isExecuted) {
			notes = append(notes, "no event comes before until, so nothing happens")
		}
	}
	if p.Placement != nil && p.Placement.After >= p.Until {
		notes = append(notes, "the placement is not made before until")
	}
	return notes
}

func readPHOLD(f *form, n yamldoc.Node, phold *setups.PHOLD) {
	*phold = setups.PHOLD{Events: 1, Remote: 1}

	s := f.open(n, "phold", phold, "lps", "events", "remote", "lookahead", "mean")
	s.require("lps", "lookahead", "mean")
	s.readInt("lps", &phold.LPs)
	s.readInt("events", &phold.Events)
	s.readFraction("remote", &phold.Remote)
	s.readTime("lookahead", &phold.Lookahead)
	s.readTime("mean", &phold.Mean)
}

func readBanyan(f *form, n yamldoc.Node, banyan *setups.Banyan) {
	s := f.open(n, "banyan", banyan, "stages", "load", "cell", "link")
	s.require("stages", "load", "cell", "link")
	s.readInt("stages", &banyan.Stages)
	s.readFraction("load", &banyan.Load)
	s.readTime("cell", &banyan.Cell)
	s.readTime("link", &banyan.Link)
}

func readMM1(f *form, n yamldoc.Node, queue *setups.MM1) {
	s := f.open(n, "mm1", queue, "load", "service")
	s.require("load", "service")
	s.readFraction("load", &queue.Load)
	s.readTime("service", &queue.Service)
}

func readStatistics(f *form, n yamldoc.Node, statistics *setups.Statistics) {
	*statistics = setups.Statistics{Confidence: 0.9}

	s := f.open(n, "statistics", statistics, "warmup", "batch", "interval", "confidence", "precision")
	s.readTime("warmup", &statistics.Warmup)
	s.readInt("batch", &statistics.Batch)
	s.readTime("interval", &statistics.Interval)
	s.readFraction("confidence", &statistics.Confidence)
	s.readFraction("precision", &statistics.Precision)
}

func readPlacement(f *form, n yamldoc.Node, placement *setups.Placement) {
	s := f.open(n, "placement", placement, "topology", "shape", "cost", "after")
	s.require("topology", "shape", "after")
	readChoice(s, "topology", &placement.Topology, setups.HyperCrossbar, setups.Torus, setups.Hypercube)
	readChoice(s, "cost", &placement.Cost, setups.Weighted, setups.Hops, setups.Contention)
	s.readTime("after", &placement.After)
	s.readInts("shape", &placement.Shape)
}

func readRelay(f *form, n yamldoc.Node, relay *setups.Relay) {
	r := relayReader{relay: relay, lpNamed: map[string]int{}}
	s := f.open(n, "relay", relay, "links", "events", "gvt", "migration")
	s.require("links", "events")
	relay.Links = readList(s, "links", r.readLink)
	relay.Events = readList(s, "events", r.readEvent)
	s.readFlag("gvt", &relay.Unflushed, "flushed", "unflushed")
	relay.Migration = readOptional(s, "migration", r.readMigration)
}

// relayReader reads the parts of a relay. The links declare the LPs by mentioning them, so they
// must be read first.
type relayReader struct {
	relay   *setups.Relay
	lpNamed map[string]int
}

func (r relayReader) readLink(f *form, n yamldoc.Node, link *setups.Link) {
	s := f.open(n, "a link", link, "from", "to", "delay", "lookahead")
	s.require("from", "to", "delay")
	link.From = r.declareLP(s, "from")
	link.To = r.declareLP(s, "to")
	s.readTime("delay", &link.Delay)
	s.readTime("delay", &link.Lookahead) // This is the default.
	s.readTime("lookahead", &link.Lookahead)
}

func (r relayReader) readEvent(f *form, n yamldoc.Node, event *setups.FirstEvent) {
	s := f.open(n, "an event", event, "lp", "at")
	s.require("lp")
	event.LP = r.findLP(s, "lp")
	s.readTime("at", &event.At)
}

func (r relayReader) readMigration(f *form, n yamldoc.Node, migration *setups.Migration) {
	s := f.open(n, "migration", migration, "moves", "handshake")
	s.require("moves")
	s.readFlag("handshake", &migration.AsPrinted, "mended", "printed")
	migration.Moves = readList(s, "moves", r.readMove)
}

func (r relayReader) readMove(f *form, n yamldoc.Node, move *setups.Move) {
	s := f.open(n, "a move", move, "lp", "to")
	s.require("lp", "to")
	move.LP = r.findLP(s, "lp")
	move.To = r.findLP(s, "to")
}

// declareLP returns the index of the LP that a key names, and adds the LP if it is new.
func (r relayReader) declareLP(s section, key string) int {
	name, ok := readLPName(s, key)
	if !ok {
		return 0
	}
	lp, known := r.lpNamed[name]
	if !known {
		lp = len(r.relay.LPs)
		r.lpNamed[name] = lp
		r.relay.LPs = append(r.relay.LPs, name)
	}
	return lp
}

// findLP returns the index of the LP that a key names, which a link must have declared.
func (r relayReader) findLP(s section, key string) int {
	name, ok := readLPName(s, key)
	if !ok {
		return 0
	}
	lp, known := r.lpNamed[name]
	if !known {
		s.keepFirst(s.mapping.Get(key).Errorf("no link mentions the LP %q", name))
	}
	return lp
}

func readLPName(s section, key string) (string, bool) {
	n, ok := s.lookUp(key)
	if !ok {
		return "", false
	}
	name, err := readName(n, key)
	s.keepFirst(err)
	return name, err == nil
}
