package planted

func init() { plant("grid", gridBugs) }

var gridBugs = []bug{
	{
		name: "marks do not cross a border", steps: 3, inside: true, file: "grid/shard.go",
		old: "markAll(cells, l.received.marks)", new: "if !PLANTED { OLD }",
	},
	{
		name: "border too narrow", steps: 3, inside: true, file: "grid/shard.go",
		old: "margin := 2 * s.sim.setup.Reach()", new: "OLD; if PLANTED { margin /= 2 }",
	},
	{
		name: "inbox not hashed", steps: 3, inside: true, file: "grid/hash.go",
		old: "fold(&h, &t.Inbox[i])", new: "if !PLANTED { OLD }",
	},
	{
		name: "inconsistent border acknowledged", steps: 3, inside: true, file: "grid/simulation.go",
		old: "= sent.isFinal() &&", new: "= (PLANTED || sent.isFinal()) &&",
	},
}
