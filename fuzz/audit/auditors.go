package audit

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

type countupAuditor struct {
	*audit
	setup          *scenario.Countup
	model, current spec.Model[countup.Clocks]
	clocks         countup.Clocks
	indexOf        map[string]int
	// ordered reports that the order between the events of two members is known.
	ordered func(a, b int) bool
	// progressed is of the last event. fitsCurrent is of all so far.
	progressed, fitsCurrent bool
}

func newCountupAuditor(a *audit, setup *scenario.Countup, ordered func(a, b int) bool) *countupAuditor {
	c := &countupAuditor{audit: a, setup: setup, indexOf: map[string]int{}, ordered: ordered, fitsCurrent: true}
	// (c.3) is the promise under either guard, and the paper's guard is just that bound.
	promised, shipped := *setup, *setup
	promised.Guard, shipped.Guard = scenario.Projected, scenario.Current
	c.model, _ = countup.New(&promised)
	c.current, _ = countup.New(&shipped)
	c.clocks, a.report.traced = c.model.Init(), &promised
	for i, m := range setup.Members {
		c.indexOf[m.Name] = i
	}
	return c
}

func (c *countupAuditor) actor(e *event) (int, error) {
	i, known := c.indexOf[string(e.member)]
	switch {
	case len(e.member) == 0 || e.time < 0:
		return 0, errors.New(`a countup event needs a "member" and a "time"`)
	case !known:
		return 0, fmt.Errorf("the scenario has no member %.40q", e.member)
	}
	return i, nil
}

func (c *countupAuditor) awaits(i int, e *event) int {
	parent := c.setup.Members[i].Parent
	switch {
	case e.time <= c.clocks[i] || e.time > c.clocks[i]+c.setup.Members[i].Step:
		return -1
	case parent >= 0 && e.time > c.clocks[parent]:
		return parent
	case !c.model.Actions[i].Guard(&c.clocks):
		return c.model.Depends(&c.clocks, i, nil)[0]
	}
	return -1
}

// allows reports whether a model lets member i get to a time in one countup.
func (c *countupAuditor) allows(m *spec.Model[countup.Clocks], i int, time spec.Ticks) bool {
	member, before := &c.setup.Members[i], c.clocks[i]
	if time == before {
		return true
	}
	if !member.IsCore() && !c.ordered(i, member.Parent) && time <= c.clocks[member.Parent] && time%c.setup.Members[member.Parent].Step == 0 {
		// The merge may have put later steps of the core before this catch-up.
		defer func(now spec.Ticks) { c.clocks[member.Parent] = now }(c.clocks[member.Parent])
		c.clocks[member.Parent] = time
	}
	if m.Actions[i].Guard(&c.clocks) {
		m.Actions[i].Effect(&c.clocks)
	}
	allowed := c.clocks[i] == time
	c.clocks[i] = before
	return allowed
}

func (c *countupAuditor) take(i int, e *event) (rule, why string) {
	if !c.allows(&c.model, i, e.time) {
		c.fitsCurrent = c.fitsCurrent && c.allows(&c.current, i, e.time)
		if c.report.Variant = ""; c.fitsCurrent {
			c.report.Variant = "guard: current"
		}
		if c.report.Offence == nil {
			rule, why = c.explain(i, e.time)
		}
	}
	// A member's lag is at its largest just before it steps.
	if parent := c.setup.Members[i].Parent; parent >= 0 {
		c.report.MaxLag = max(c.report.MaxLag, c.clocks[parent]-c.clocks[i])
	}
	c.progressed, c.clocks[i] = e.time != c.clocks[i], e.time
	return rule, why
}

func (c *countupAuditor) explain(i int, time spec.Ticks) (rule, why string) {
	m, format := c.setup.Members[i], c.setup.Time.Format
	if rule = "a.1"; m.IsCore() {
		rule = "b.1"
	}
	if time != c.clocks[i]+m.Step || c.model.Actions[i].Guard(&c.clocks) {
		return rule, fmt.Sprintf("%s goes from %s to %s, but its step is %s", m.Name, c.setup.Time.Number(c.clocks[i]), format(time), format(m.Step))
	}
	if c.setup.Report == scenario.Clock {
		rule = "c.3"
	}
	return rule, fmt.Sprintf("%s goes to %s without waiting for %s: %s",
		m.Name, format(time), c.setup.Members[c.model.Depends(&c.clocks, i, nil)[0]].Name, c.model.Blocked(&c.clocks, i))
}

func (c *countupAuditor) call(i int, e *event) (wire.Call, bool) {
	return wire.Call{Request: wire.Request{Op: "tick", Name: c.setup.Members[i].Name}, Reply: wire.Reply{Time: e.time}}, c.progressed
}

func (c *countupAuditor) stuck() []suite.Wait {
	c.report.MaxLag = max(c.report.MaxLag, c.model.Measures[0].Value(&c.clocks))
	rules := c.model
	if c.setup.Guard == scenario.Current {
		rules = c.current
	}
	c.settle(&rules)
	return suite.Stuck(rules, &c.clocks)
}

// settle lets the members that a core waits for move, while the core does not. That
// uncovers one that waits for the core in turn, behind others that are merely slow.
func (c *countupAuditor) settle(rules *spec.Model[countup.Clocks]) {
	budget := 1 << 24 / len(c.clocks)
	for core, m := range c.setup.Members {
		for mover := core; m.IsCore() && budget > 0; budget-- {
			if action := rules.Actions[mover]; !action.Guard(&c.clocks) {
				blocker := rules.Depends(&c.clocks, mover, nil)[0]
				if blocker < mover {
					break
				}
				mover = blocker
			} else if mover == core {
				break
			} else {
				action.Effect(&c.clocks)
				mover = core
			}
		}
	}
}

type dsaamAuditor struct {
	*suite.Referee
	setup   *scenario.DSAAM
	indexOf map[string]int
	// words turns the bytes of an event into strings without allocating.
	words map[string]string
}

func newDSAAMAuditor(setup *scenario.DSAAM) *dsaamAuditor {
	d := &dsaamAuditor{Referee: suite.NewReferee(setup), setup: setup, indexOf: map[string]int{}, words: map[string]string{}}
	for n, name := range setup.Nodes {
		d.indexOf[name] = n
	}
	for _, flow := range setup.Flows {
		d.words[flow.Name] = flow.Name
	}
	return d
}

func (d *dsaamAuditor) actor(e *event) (int, error) {
	n, known := d.indexOf[string(e.node)]
	switch emits := string(e.did) == "emit"; {
	case len(e.node) == 0 || len(e.flow) == 0 || e.time < 0 || (emits && e.next < 0) || (!emits && string(e.did) != "consume"):
		return 0, errors.New(`a dsaam event needs a "node", a "did" of "emit" or "consume", a "flow", a "time", and to emit a "next"`)
	case !known:
		return 0, fmt.Errorf("the scenario has no node %.40q", e.node)
	case d.words[string(e.flow)] == "":
		return 0, fmt.Errorf("the scenario has no flow %.40q", e.flow)
	}
	return n, nil
}

func (d *dsaamAuditor) step(e *event) wire.Reply {
	if string(e.did) == "emit" {
		return wire.Reply{Did: "emit", Flow: d.words[string(e.flow)], Time: e.time, Next: e.next}
	}
	return wire.Reply{Did: "consume", Flow: d.words[string(e.flow)], Time: e.time}
}

func (d *dsaamAuditor) awaits(n int, e *event) int { return d.Awaits(n, d.step(e)) }

func (d *dsaamAuditor) take(n int, e *event) (rule, why string) {
	if deviation := d.Check(n, d.step(e)); deviation != nil {
		return deviation.Rule, fmt.Sprintf("%s should %s, not %s: %s", d.setup.Nodes[n], deviation.Expected, deviation.Actual, deviation.Why)
	}
	return "", ""
}

func (d *dsaamAuditor) call(n int, e *event) (wire.Call, bool) {
	return wire.Call{Request: wire.Request{Op: "step", Name: d.setup.Nodes[n]}, Reply: d.step(e)}, true
}

func (d *dsaamAuditor) stuck() []suite.Wait { return d.Settle() }
