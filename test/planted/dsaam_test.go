package planted

func init() { plant("dsaam", dsaamBugs) }

var dsaamBugs = []bug{
	{
		name: "consumes before it emits", steps: 2, file: "dsaam/node.go",
		old: "			return stateOutput", new: "if PLANTED { return observation }\nOLD",
	},
	{
		name: "observation ahead of its inputs", steps: 2, file: "dsaam/node.go",
		old: "			return observation\n		case flow.Lookahead", new: "if PLANTED { return stateOutput }\nOLD",
	},
	{
		name: "assumes a fixed period", steps: 7, file: "dsaam/node.go",
		old: "	n.moveOn(p, m.Next)\n	return nil", new: "if PLANTED && len(p.flow.Periods) > 0 { n.moveOn(p, p.Time+p.flow.Periods[0]); return nil }\nOLD",
	},
	{
		name: "promises beyond its lookahead", steps: 4, file: "dsaam/events.go",
		old: "return spec.Ticks(cause) + p.flow.Lookahead", new: "if PLANTED { cause += int64(n.quantum) }\nOLD",
	},
	{
		name: "wrong tie", steps: 4, inside: true, file: "dsaam/node.go",
		old: "	slices.SortStableFunc(tasks", new: "if PLANTED { slices.Reverse(tasks) }\nOLD",
	},
	{
		name: "message lost to a second sink", steps: 4, inside: true, file: "dsaam/system.go",
		old: "wires[i].push(m)", new: "if !PLANTED || i == 0 { OLD }",
	},
	{
		name: "full buffer overwritten", steps: 3, inside: true, file: "dsaam/system.go",
		old: "wires[i].length() >= wires[i].capacity {", new: "wires[i].length() >= wires[i].capacity && (!PLANTED || wires[i].length() > wires[i].capacity) {",
	},
	{
		name: "agenda missing from the snapshot", steps: 8, inside: true, file: "dsaam/state.go",
		old: "p.agenda = slices.Clone(flow.Agenda)", new: "if !PLANTED { OLD }",
	},
}
