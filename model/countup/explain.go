package countup

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// These functions put a blocked member or a broken claim into words. Each returns the empty string
// for a state in which there is nothing to explain. In a calculation only the last time has a unit.

func (t *tree) explainBlocked(clocks *Clocks, i int) string {
	c := *clocks
	switch {
	case t.mayProgress(c, i):
		return ""
	case t.parentAllows(c, i):
		return t.explainWaitForMembers(c, i)
	default:
		return t.explainWaitForParent(c, i)
	}
}

func (t *tree) explainWaitForMembers(c Clocks, i int) string {
	core := t.Members[i]
	_, slowest := t.slowest(c, i)
	number := t.number
	maxDelay := t.Time.Format(core.MaxDelay)

	if t.Guard == setups.Current {
		return fmt.Sprintf("it needs Tc - Ti < max_delay, but %s - %s = %s >= %s",
			number(c[i]), number(slowest), number(c[i]-slowest), maxDelay)
	}
	return fmt.Sprintf("(b.1) needs Tc + step - Ti <= max_delay, but %s + %s - %s = %s > %s",
		number(c[i]), number(core.Step), number(slowest), number(c[i]+core.Step-slowest), maxDelay)
}

func (t *tree) explainWaitForParent(c Clocks, i int) string {
	if t.catchesUp(i) {
		return "it needs Ti < Tc, but it has caught up at " + t.Time.Format(c[i])
	}
	member := t.Members[i]
	return "(a.1) needs Ti + step <= Tc, but " + t.sumExceeds(c[i], member.Step, c[member.Parent])
}

func (t *tree) explainA3(c *Clocks) string {
	b := t.a3(*c)
	if b == none {
		return ""
	}
	return t.explainBreach(*c, b, 0)
}

func (t *tree) explainB3(c *Clocks) string {
	b := t.b3(*c)
	if b == none {
		return ""
	}
	return t.explainBreach(*c, b, t.Members[b.ahead].MaxDelay)
}

func (t *tree) explainC5(c *Clocks) string {
	b := t.c5(*c)
	if b == none {
		return ""
	}
	core := t.parents[b.ahead]
	return t.explainBreach(*c, b, t.Members[core].MaxDelay)
}

func (t *tree) explainTierBound(c Clocks, bounds []spec.Ticks) string {
	b := tierBound(c, bounds)
	if b == none {
		return ""
	}
	return t.explainBreach(c, b, bounds[b.behind])
}

// explainBreach returns a whole line, so that the explanations of two claims can be joined.
func (t *tree) explainBreach(c Clocks, b breach, allowed spec.Ticks) string {
	ahead, behind := c[b.ahead], c[b.behind]
	number := t.number
	return fmt.Sprintf("%s is too far ahead of %s: %s - %s = %s > %s\n",
		t.Members[b.ahead].Name, t.Members[b.behind].Name,
		number(ahead), number(behind), number(ahead-behind), t.Time.Format(allowed))
}

func (t *tree) explainE1(*Clocks) string {
	b := t.e1()
	if b == none {
		return ""
	}
	core, member := t.Members[b.ahead], t.Members[b.behind]
	return fmt.Sprintf("%s and %s: %s", core.Name, member.Name, t.sumExceeds(core.Step, member.Step, core.MaxDelay))
}

// sumExceeds writes out that a + b is more than limit, as in "10 + 20 = 30 > 25 ms".
func (t *tree) sumExceeds(a, b, limit spec.Ticks) string {
	number := t.number
	return fmt.Sprintf("%s + %s = %s > %s", number(a), number(b), number(a+b), t.Time.Format(limit))
}

// number writes a time without its unit. A fraction that is too long to read becomes a decimal, with
// enough digits to show how it compares with the others.
func (t *tree) number(time spec.Ticks) string {
	const longestDenominator = 12
	exact := t.Time.Number(time)
	_, denominator, _ := strings.Cut(exact, "/")
	if len(denominator) <= longestDenominator {
		return exact
	}
	fraction, _ := new(big.Rat).SetString(exact)
	return fraction.FloatString(len(denominator)+1) + "..."
}
