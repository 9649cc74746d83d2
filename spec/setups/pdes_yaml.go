package setups

// YAML implements [Setup].
func (p *PDES) YAML() string {
	w := &yamlWriter{base: p.Time}
	w.printf("protocol: pdes\n")
	w.printf("kernel: %s\n", p.Kernel)
	w.printf("until: %s\n", w.time(p.Until))

	switch {
	case p.PHOLD != nil:
		p.PHOLD.writeYAML(w)
	case p.Banyan != nil:
		p.Banyan.writeYAML(w)
	case p.MM1 != nil:
		p.MM1.writeYAML(w)
	default:
		p.Relay.writeYAML(w)
	}

	if p.Statistics != nil {
		p.Statistics.writeYAML(w)
	}
	if p.Placement != nil {
		p.Placement.writeYAML(w)
	}
	return w.String()
}

func (h *PHOLD) writeYAML(w *yamlWriter) {
	w.printf("phold: {lps: %d, events: %d, remote: %v, lookahead: %s, mean: %s}\n",
		h.LPs, h.Events, h.Remote, w.time(h.Lookahead), w.time(h.Mean))
}

func (b *Banyan) writeYAML(w *yamlWriter) {
	w.printf("banyan: {stages: %d, load: %v, cell: %s, link: %s}\n", b.Stages, b.Load, w.time(b.Cell), w.time(b.Link))
}

func (q *MM1) writeYAML(w *yamlWriter) {
	w.printf("mm1: {load: %v, service: %s}\n", q.Load, w.time(q.Service))
}

func (s *Statistics) writeYAML(w *yamlWriter) {
	w.printf("statistics: {warmup: %s, batch: %d, interval: %s, confidence: %v, precision: %v}\n",
		w.time(s.Warmup), s.Batch, w.time(s.Interval), s.Confidence, s.Precision)
}

func (p *Placement) writeYAML(w *yamlWriter) {
	w.printf("placement: {topology: %s, shape: %s, cost: %s, after: %s}\n",
		p.Topology, yamlList(p.Shape), p.Cost, w.time(p.After))
}

func (r *Relay) writeYAML(w *yamlWriter) {
	name := func(lp int) string { return yamlString(r.LPs[lp]) }

	w.printf("relay:\n")
	w.printf("  links:\n")
	for _, link := range r.Links {
		w.printf("    - {from: %s, to: %s, delay: %s", name(link.From), name(link.To), w.time(link.Delay))
		if link.Lookahead != link.Delay {
			w.printf(", lookahead: %s", w.time(link.Lookahead))
		}
		w.printf("}\n")
	}

	w.printf("  events:\n")
	for _, event := range r.Events {
		w.printf("    - {lp: %s, at: %s}\n", name(event.LP), w.time(event.At))
	}

	if r.Unflushed {
		w.printf("  gvt: unflushed\n")
	}

	if r.Migration == nil {
		return
	}
	w.printf("  migration:\n")
	if r.Migration.AsPrinted {
		w.printf("    handshake: printed\n")
	}
	w.printf("    moves:\n")
	for _, move := range r.Migration.Moves {
		w.printf("      - {lp: %s, to: %s}\n", name(move.LP), name(move.To))
	}
}
