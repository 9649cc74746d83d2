package planted

func init() { plant("pdes", pdesBugs) }

var pdesBugs = []bug{
	{
		name: "tie by arrival", steps: 4, inside: true, file: "pdes/event.go",
		old: "return s.origin < other.origin", new: "return !PLANTED && s.origin < other.origin",
	},
	{
		name: "lookahead too bold", steps: 4, inside: true, file: "pdes/conservative.go",
		old: "c.promised[to] = promise", new: "OLD; if PLANTED { promise++ }",
	},
	{
		name: "anti-message not sent", steps: 4, inside: true, file: "pdes/optimistic.go",
		old: "for _, sent := range h.sent[valid:] {", new: "OLD if PLANTED && !o.owns(sent.to) { continue }",
	},
	{
		name: "random stream not restored", steps: 4, inside: true, file: "pdes/history.go",
		old: "*p = saved.process", new: "random := p.random; OLD; if PLANTED { p.random = random }",
	},
	{
		name: "GVT without the parked events", steps: 4, inside: true, file: "pdes/round.go",
		old: "least = earlier(least, m.events[i].stamp)", new: "if !PLANTED { OLD }",
	},
	{
		name: "handshake without markers", steps: 4, inside: true, file: "pdes/round.go",
		old: "w.markers == len(w.sim.workers)", new: "PLANTED || OLD",
	},
}
