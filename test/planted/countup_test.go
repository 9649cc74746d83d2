package planted

func init() { plant("countup", countupBugs) }

var countupBugs = []bug{
	{
		name: "off-by-one guard", steps: 2, file: "countup/core.go",
		old: "return c.floor() < c.self.clock-c.slack",
		new: "if PLANTED { return c.floor() <= c.self.clock-c.slack }; OLD",
	},
	{
		name: "guard without the step", steps: 2, file: "countup/core.go",
		old: "self.tree.rules.Guard == setups.Current",
		new: "PLANTED || OLD",
	},
	{
		name: "asset passes its core", steps: 3, file: "countup/member.go",
		old: "m.clock = min(m.clock, m.parent.self.clock)",
		new: "if !PLANTED { OLD }",
	},
	{
		name: "stale minimum", steps: 8, file: "countup/ranks.go",
		old: "lowest.isLowest = true",
		new: "if !PLANTED || lowest.slot == slot { OLD }",
	},
	{
		name: "stale tail", steps: 6, file: "countup/core.go",
		old: "above != nil && c.self",
		new: "!PLANTED && OLD",
	},
	{
		name: "32-bit clock", steps: 8, file: "countup/member.go",
		old: "now = m.clock",
		new: "OLD; if PLANTED { now = spec.Ticks(int32(now)) }",
	},
	{
		name: "floating-point clock", steps: 10, file: "countup/member.go",
		old: "m.clock += m.step",
		new: "if PLANTED { defer func() { m.clock = spec.Ticks(float64(m.clock)) }() }; OLD",
	},
	{
		name: "16-bit count of steps", steps: 2<<16 + 200, long: true, file: "countup/member.go",
		old: "m.clock += m.step",
		new: "OLD; if PLANTED { m.clock = spec.Ticks(uint16(m.clock/m.step))*m.step + m.clock%m.step }",
	},
	{
		name: "joins at time zero", steps: 5, file: "countup/tree.go",
		old: "asset.init(t, declared, m.clock)",
		new: "OLD; if PLANTED { asset.clock = 0 }",
	},
	{
		name: "still waits for one that left", steps: 4, file: "countup/tree.go",
		old: "c.remove(m)",
		new: "if !PLANTED { OLD }",
	},
	{
		name: "field missing from the snapshot", steps: 6, file: "countup/state.go",
		old: "s := State{Setup: t.rules}",
		new: "OLD; if PLANTED { s.Setup.Advance = 0 }",
	},
	{
		name: "race between check and step", steps: 16, inside: true, file: "countup/member.go",
		old: "if progressed {",
		new: "OLD if PLANTED { before := m.clock; m.unlock(); yield(); m.lock(); m.clock = before }",
	},
	{
		name: "lost wake-up", steps: 16, inside: true, file: "countup/await.go",
		old: "spec.Ticks(needed) > c.self.clock",
		new: "OLD || (PLANTED && spec.Ticks(needed) == c.self.clock)",
	},
}
