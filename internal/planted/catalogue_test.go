package planted

// bug replaces old with new in a file under impl. In new, PLANTED is true while the bug is on.
type bug struct {
	name, file, old, new string
	// protocol is the campaign that must catch it, and steps the most that it may shrink to.
	protocol string
	steps    int
	// inside marks a bug that no adapter can show: it needs goroutines, or a whole system.
	inside bool
}

var catalogue = []bug{
	{
		name: "off-by-one guard", protocol: "countup", steps: 2, file: "countup/member.go",
		old: "return c.floor() < c.self.clock-c.slack",
		new: "if PLANTED { return c.floor() <= c.self.clock-c.slack }; OLD",
	},
	{
		name: "guard without the step", protocol: "countup", steps: 2, file: "countup/tree.go",
		old: "if t.rules.Guard == scenario.Current {", new: "if PLANTED || t.rules.Guard == scenario.Current {",
	},
	{
		name: "asset passes its core", protocol: "countup", steps: 3, file: "countup/member.go",
		old: "m.clock = min(m.clock, m.parent.self.clock)", new: "if !PLANTED { OLD }",
	},
	{
		name: "stale minimum", protocol: "countup", steps: 8, file: "countup/ranks.go",
		old: "lowest != nil {", new: "lowest != nil && (!PLANTED || lowest.slot == slot) {",
	},
	{
		name: "stale tail", protocol: "countup", steps: 6, file: "countup/member.go",
		old: "above != nil && c.self", new: "!PLANTED && above != nil && c.self",
	},
	{
		name: "32-bit clock", protocol: "countup", steps: 8, file: "countup/member.go",
		old: "now = m.clock\n", new: "if now = m.clock; PLANTED { now = spec.Ticks(int32(now)) }\n",
	},
	{
		name: "floating-point clock", protocol: "countup", steps: 10, file: "countup/member.go",
		old: "	if m.clock += m.step;", new: "if PLANTED { defer func() { m.clock = spec.Ticks(float64(m.clock)) }() }\nOLD",
	},
	{
		name: "joins at time zero", protocol: "countup", steps: 5, file: "countup/tree.go",
		old: "asset.declare(t, pair.Members[1], m.clock)", new: "OLD; if PLANTED { asset.clock = 0 }",
	},
	{
		name: "still waits for one that left", protocol: "countup", steps: 4, file: "countup/tree.go",
		old: "c.rerank(func() { c.remove(m) })", new: "if !PLANTED { OLD }",
	},
	{
		name: "field missing from the snapshot", protocol: "countup", steps: 6, file: "countup/tree.go",
		old: "s := State{Setup: t.rules}", new: "OLD; if PLANTED { s.Setup.Advance = 0 }",
	},
	{
		name: "race between check and step", protocol: "countup", steps: 16, inside: true, file: "countup/member.go",
		old: "nothing; progressed {", new: "OLD\nif PLANTED { before := m.clock; m.unlock(); yield(); m.lock(); m.clock = before }",
	},
	{
		name: "lost wake-up", protocol: "countup", steps: 16, inside: true, file: "countup/member.go",
		old: "spec.Ticks(needed) <= c.self.clock;", new: "spec.Ticks(needed) <= c.self.clock && (!PLANTED || spec.Ticks(needed) < c.self.clock);",
	},
	{
		name: "consumes before it emits", protocol: "dsaam", steps: 2, file: "dsaam/node.go",
		old: "			return stateOutput", new: "if PLANTED { return observation }\nOLD",
	},
	{
		name: "observation ahead of its inputs", protocol: "dsaam", steps: 2, file: "dsaam/node.go",
		old: "			return observation\n		case flow.Lookahead", new: "if PLANTED { return stateOutput }\nOLD",
	},
	{
		name: "assumes a fixed period", protocol: "dsaam", steps: 7, file: "dsaam/node.go",
		old: "	n.moveOn(p, m.Next)\n	return nil", new: "if PLANTED && len(p.flow.Periods) > 0 { n.moveOn(p, p.Time+p.flow.Periods[0]); return nil }\nOLD",
	},
	{
		name: "promises beyond its lookahead", protocol: "dsaam", steps: 4, file: "dsaam/events.go",
		old: "return spec.Ticks(cause) + p.flow.Lookahead", new: "if PLANTED { cause += int64(n.quantum) }\nOLD",
	},
	{
		name: "wrong tie", protocol: "dsaam", steps: 4, inside: true, file: "dsaam/node.go",
		old: "	slices.SortStableFunc(tasks", new: "if PLANTED { slices.Reverse(tasks) }\nOLD",
	},
	{
		name: "message lost to a second sink", protocol: "dsaam", steps: 4, inside: true, file: "dsaam/system.go",
		old: "wires[i].push(m)", new: "if !PLANTED || i == 0 { OLD }",
	},
	{
		name: "full buffer overwritten", protocol: "dsaam", steps: 3, inside: true, file: "dsaam/system.go",
		old: "wires[i].length() >= wires[i].capacity {", new: "wires[i].length() >= wires[i].capacity && (!PLANTED || wires[i].length() > wires[i].capacity) {",
	},
	{
		name: "agenda missing from the snapshot", protocol: "dsaam", steps: 8, inside: true, file: "dsaam/state.go",
		old: "p.agenda = slices.Clone(flow.Agenda)", new: "if !PLANTED { OLD }",
	},
	{
		name: "tie by arrival", protocol: "pdes", steps: 4, inside: true, file: "pdes/event.go",
		old: "return s.origin < other.origin", new: "return !PLANTED && s.origin < other.origin",
	},
	{
		name: "lookahead too bold", protocol: "pdes", steps: 4, inside: true, file: "pdes/conservative.go",
		old: "c.promised[to] = promise", new: "OLD; if PLANTED { promise++ }",
	},
	{
		name: "anti-message not sent", protocol: "pdes", steps: 4, inside: true, file: "pdes/optimistic.go",
		old: "for _, s := range h.sent[valid:] {", new: "OLD if PLANTED && int(o.layout.owner[s.to]) != o.id { continue }",
	},
	{
		name: "random stream not restored", protocol: "pdes", steps: 4, inside: true, file: "pdes/past.go",
		old: "*p = h.saves[i].process", new: "random := p.random; OLD; if PLANTED { p.random = random }",
	},
	{
		name: "GVT without the parked events", protocol: "pdes", steps: 4, inside: true, file: "pdes/round.go",
		old: "least = earlier(least, m.events[i].stamp)", new: "if !PLANTED { OLD }",
	},
	{
		name: "handshake without markers", protocol: "pdes", steps: 4, inside: true, file: "pdes/round.go",
		old: "w.phase == flushing && w.markers == len(w.outbox)", new: "w.phase == flushing && (PLANTED || w.markers == len(w.outbox))",
	},
	{
		name: "marks do not cross a border", protocol: "grid", steps: 3, inside: true, file: "grid/shard.go",
		old: "markAll(cells, l.received.marks)", new: "if !PLANTED { OLD }",
	},
	{
		name: "border too narrow", protocol: "grid", steps: 3, inside: true, file: "grid/shard.go",
		old: "margin := 2 * s.sim.setup.Reach()", new: "OLD; if PLANTED { margin /= 2 }",
	},
	{
		name: "inbox not hashed", protocol: "grid", steps: 3, inside: true, file: "grid/hash.go",
		old: "fold(&h, &t.Inbox[i])", new: "if !PLANTED { OLD }",
	},
	{
		name: "inconsistent border acknowledged", protocol: "grid", steps: 3, inside: true, file: "grid/simulation.go",
		old: "= sent.isFinal() &&", new: "= (PLANTED || sent.isFinal()) &&",
	},
}
