package planted

func init() { plant("dsaam", dsaamBugs) }

var dsaamBugs = []bug{
	{
		name: "consumes before it emits", steps: 2, file: "dsaam/ports.go",
		old: "case flow.Kind == setups.State:",
		new: "OLD if PLANTED { return observationOutput }",
	},
	{
		name: "observation ahead of its inputs", steps: 2, file: "dsaam/ports.go",
		old: "case flow.Kind == setups.Observation:",
		new: "OLD if PLANTED { return stateOutput }",
	},
	{
		name: "assumes a fixed period", steps: 7, file: "dsaam/node.go",
		old: "n.schedule(p, m.Next)\n\treturn nil",
		new: "if PLANTED && len(p.flow.Periods) > 0 { n.schedule(p, p.Time+p.flow.Periods[0]); return nil }; OLD",
	},
	{
		name: "promises beyond its lookahead", steps: 4, file: "dsaam/events.go",
		old: "return spec.Ticks(causeTime) + p.flow.Lookahead",
		new: "if PLANTED { causeTime += int64(n.quantum) }; OLD",
	},
	{
		name: "16-bit count of messages", steps: 1 << 16, long: true, file: "dsaam/node.go",
		old: "// These two are not the handler's to change.",
		new: "if f := p.flow; PLANTED && len(f.Periods) == 1 " +
			"{ m.Next = f.Start + spec.Ticks(uint16((m.Next-f.Start)/f.Periods[0]))*f.Periods[0] }",
	},
	{
		name: "wrong tie", steps: 4, inside: true, file: "dsaam/ports.go",
		old: "slices.SortStableFunc(tasks",
		new: "if PLANTED { slices.Reverse(tasks) }; OLD",
	},
	{
		name: "message lost to a second sink", steps: 4, inside: true, file: "dsaam/step.go",
		old: "channels[i].push(m)",
		new: "if !PLANTED || i == 0 { OLD }",
	},
	{
		name: "full buffer overwritten", steps: 3, inside: true, file: "dsaam/channel.go",
		old: "channels[i].length() >= channels[i].capacity",
		new: "OLD && (!PLANTED || channels[i].length() > channels[i].capacity)",
	},
	{
		name: "agenda missing from the snapshot", steps: 8, inside: true, file: "dsaam/state.go",
		old: "p.agenda = slices.Clone(flow.Agenda)",
		new: "if !PLANTED { OLD }",
	},
}
