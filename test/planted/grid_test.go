package planted

func init() { plant("grid", gridBugs) }

var gridBugs = []bug{
	{
		name: "marks do not cross a border", steps: 3, inside: true, file: "grid/marks.go",
		old: "next.markAroundMarked(theirs, l.received.marks)", new: "if !PLANTED { OLD }",
	},
	{
		name: "border too narrow", steps: 3, inside: true, file: "grid/border.go",
		old: "margin := 2 * s.sim.setup.Reach()", new: "OLD; if PLANTED { margin /= 2 }",
	},
	{
		name: "inbox not hashed", steps: 3, inside: true, file: "grid/hash.go",
		old: "addValue(&h, &t.Inbox[i])", new: "if !PLANTED { OLD }",
	},
	{
		name: "inconsistent border acknowledged", steps: 3, inside: true, file: "grid/border.go",
		old: "return b.isFinal() &&", new: "return (PLANTED || b.isFinal()) &&",
	},
}
