package countup

import (
	"fmt"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Every explanation is empty in a state where its claim is true.

func (t *tree) explainBlocked(clocks *Clocks, i int) string {
	c, m, n := *clocks, t.Members[i], t.Time.Number
	switch {
	case t.mayProgress(c, i):
		return ""
	case t.parentAllows(c, i):
		_, slowest := t.slowest(c, i)
		if t.Guard == scenario.Current {
			return fmt.Sprintf("it needs Tc - Ti < max_delay, but %s - %s = %s >= %s",
				n(c[i]), n(slowest), n(c[i]-slowest), t.Time.Format(m.MaxDelay))
		}
		return fmt.Sprintf("(b.1) needs Tc + step - Ti <= max_delay, but %s + %s - %s = %s > %s",
			n(c[i]), n(m.Step), n(slowest), n(c[i]+m.Step-slowest), t.Time.Format(m.MaxDelay))
	case t.catchesUp(i):
		return "it needs Ti < Tc, but it has caught up at " + t.Time.Format(c[i])
	default:
		return fmt.Sprintf("(a.1) needs Ti + step <= Tc, but %s + %s = %s > %s",
			n(c[i]), n(m.Step), n(c[i]+m.Step), t.Time.Format(c[m.Parent]))
	}
}

func (t *tree) explainA3(c *Clocks) string {
	return t.explainGap(*c, t.a3(*c), func(breach) spec.Ticks { return 0 })
}

func (t *tree) explainB3(c *Clocks) string {
	return t.explainGap(*c, t.b3(*c), func(b breach) spec.Ticks { return t.Members[b.ahead].MaxDelay })
}

func (t *tree) explainC5(c *Clocks) string {
	return t.explainGap(*c, t.c5(*c), func(b breach) spec.Ticks { return t.Members[t.parents[b.ahead]].MaxDelay })
}

func (t *tree) explainTierBound(c Clocks, bounds []spec.Ticks) string {
	return t.explainGap(c, tierBound(c, bounds), func(b breach) spec.Ticks { return bounds[b.behind] })
}

func (t *tree) explainGap(c Clocks, b breach, allowed func(breach) spec.Ticks) string {
	if b == none {
		return ""
	}
	n := t.Time.Number
	return fmt.Sprintf("%s is too far ahead of %s: %s - %s = %s > %s\n", t.Members[b.ahead].Name, t.Members[b.behind].Name,
		n(c[b.ahead]), n(c[b.behind]), n(c[b.ahead]-c[b.behind]), t.Time.Format(allowed(b)))
}

func (t *tree) explainE1(*Clocks) string {
	b := t.e1()
	if b == none {
		return ""
	}
	core, member, n := t.Members[b.ahead], t.Members[b.behind], t.Time.Number
	return fmt.Sprintf("%s and %s: %s + %s = %s > %s", core.Name, member.Name,
		n(core.Step), n(member.Step), n(core.Step+member.Step), t.Time.Format(core.MaxDelay))
}
