package countup

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// auditor is the [logs.Auditor] of a tree. An event is a member's clock after a countup.
type auditor struct {
	audit    *logs.Audit
	setup    *setups.Countup
	indexOf  map[string]int
	children [][]int
	rules    auditRules
	// sameLog reports that the order between the events of two members is known.
	sameLog func(a, b int) bool

	// clocks are as the events have them, whether or not the rules allow that.
	clocks model.Clocks
	// blockers is scratch space.
	blockers []int
	// progressed reports that the last event moved a clock.
	progressed bool
	// fitsCurrent reports that the current guard allows every offending event so far.
	fitsCurrent bool
}

func newAuditor(audit *logs.Audit, setup setups.Setup, sameLog func(a, b int) bool) logs.Auditor {
	tree := setup.(*setups.Countup)
	rules, _ := newAuditRules(tree) // The audit has validated the set-up.

	// A trace must deviate where the audit saw the offence, so it has the guard that the audit used.
	audit.Traced = withGuard(tree, promisedGuard(tree))

	return &auditor{
		audit:       audit,
		setup:       tree,
		indexOf:     indexByName(tree),
		children:    tree.Children(),
		rules:       rules,
		sameLog:     sameLog,
		clocks:      rules.promised.Init(),
		fitsCurrent: true,
	}
}

// FollowsPastOffence implements [logs.Auditor]. The events have the whole state, so they can be
// followed to the end, which gives the largest lag and the variant.
func (*auditor) FollowsPastOffence() bool { return true }

// Actor implements [logs.Auditor].
func (a *auditor) Actor(e *logs.Event) (int, error) {
	if len(e.Member) == 0 || e.Time == logs.NoTime {
		return 0, errors.New(`a countup event needs a "member" and a "time"`)
	}

	i, known := a.indexOf[string(e.Member)]
	if !known {
		return 0, fmt.Errorf("the scenario has no member %.40q", e.Member)
	}
	return i, nil
}

// Awaits implements [logs.Auditor].
func (a *auditor) Awaits(i int, e *logs.Event) int {
	m := &a.setup.Members[i]
	switch {
	case e.Time <= a.clocks[i] || e.Time > a.clocks[i]+m.Step:
		// The member retains its time, or makes a move that no one else could make right.
		return logs.Nobody
	case i != root && e.Time > a.clocks[m.Parent]:
		return m.Parent
	case !a.rules.promised.Actions[i].Guard(&a.clocks):
		return a.blocker(&a.rules.promised, i)
	}
	return logs.Nobody
}

// blocker returns the member that a blocked one waits for.
func (a *auditor) blocker(m *spec.Model[model.Clocks], i int) int {
	a.blockers = m.Depends(&a.clocks, i, a.blockers[:0])
	return a.blockers[0]
}

// Take implements [logs.Auditor]. Only the first offence is explained.
func (a *auditor) Take(i int, e *logs.Event) (rule, why string) {
	if !a.allows(&a.rules.promised, i, e.Time) {
		a.updateVariant(i, e.Time)
		if a.audit.Offence == nil {
			rule, why = a.explain(i, e.Time)
		}
	}

	// A member's lag is at its largest just before it steps.
	if i != root {
		lag := a.clocks[a.setup.Members[i].Parent] - a.clocks[i]
		a.audit.MaxLag = max(a.audit.MaxLag, lag)
	}

	a.progressed = e.Time != a.clocks[i]
	a.clocks[i] = e.Time
	return rule, why
}

// updateVariant is told of each offending step, and names the variant while that allows them all.
func (a *auditor) updateVariant(i int, time spec.Ticks) {
	a.fitsCurrent = a.fitsCurrent && a.allows(&a.rules.current, i, time)
	a.audit.Variant = ""
	if a.fitsCurrent {
		a.audit.Variant = currentGuard
	}
}

// allows reports whether a model lets member i get to a time in one countup. It leaves the clocks as
// they are.
func (a *auditor) allows(m *spec.Model[model.Clocks], i int, time spec.Ticks) bool {
	before := a.clocks[i]
	if time == before {
		return true
	}

	if a.mayHaveSeenCoreAt(i, time) {
		core := a.setup.Members[i].Parent
		latest := a.clocks[core]
		a.clocks[core] = time
		defer func() { a.clocks[core] = latest }()
	}

	if m.Actions[i].Guard(&a.clocks) {
		m.Actions[i].Effect(&a.clocks)
	}
	after := a.clocks[i]
	a.clocks[i] = before
	return after == time
}

// mayHaveSeenCoreAt reports whether member i is an asset that may have acted when it saw its core at
// this time, though the core has since gone on. An asset that catches up then stops at that time.
//
// That can be so over a delayed link. It can also be so if the two are in different logs, since the
// merge may have put later steps of the core first.
func (a *auditor) mayHaveSeenCoreAt(i int, time spec.Ticks) bool {
	m := &a.setup.Members[i]
	if m.IsCore() {
		return false
	}
	if a.setup.Links == setups.Instant && a.sameLog(i, m.Parent) {
		return false
	}
	return time <= a.clocks[m.Parent] && time%a.setup.Members[m.Parent].Step == 0
}

// explain says what is wrong with member i going to a time.
func (a *auditor) explain(i int, time spec.Ticks) (rule, why string) {
	m := a.setup.Members[i]
	base := a.setup.Time
	promised := &a.rules.promised

	rule = "a.1"
	if m.IsCore() {
		rule = "b.1"
	}

	isEarlyStep := time == a.clocks[i]+m.Step && !promised.Actions[i].Guard(&a.clocks)
	if !isEarlyStep {
		return rule, describeWrongStep(base, m, a.clocks[i], time)
	}

	// Where members report their own clocks, a step without waiting breaks the promise itself.
	if a.setup.Report == setups.Clock && a.setup.Implementation != setups.Hakoniwa {
		rule = "c.3"
	}
	blocker := a.setup.Members[a.blocker(promised, i)]
	return rule, fmt.Sprintf("%s goes to %s without waiting for %s: %s",
		m.Name, base.Format(time), blocker.Name, promised.Blocked(&a.clocks, i))
}

func describeWrongStep(base spec.Timebase, m setups.Member, from, to spec.Ticks) string {
	return fmt.Sprintf("%s goes from %s to %s, but its step is %s",
		m.Name, base.Number(from), base.Format(to), base.Format(m.Step))
}

// Call implements [logs.Auditor]. A trace does without the countups that retained.
func (a *auditor) Call(i int, e *logs.Event) (wire.Call, bool) {
	return tickCall(a.setup.Members[i].Name, e.Time), a.progressed
}

// Stuck implements [logs.Auditor]. It also counts the lags with which the run ends.
func (a *auditor) Stuck() []logs.Wait {
	lag := a.rules.promised.Measures[0]
	a.audit.MaxLag = max(a.audit.MaxLag, lag.Value(&a.clocks))

	// A move may look at every member, so a large tree is given fewer.
	const mostWork = 1 << 24
	budget := mostWork / len(a.clocks)

	declared := a.rules.declared()
	for i, m := range a.setup.Members {
		if m.IsCore() {
			budget = a.settle(declared, i, budget)
		}
	}
	return logs.Stuck(*declared, &a.clocks)
}

// settle lets the members that a core waits for move, while the core does not. The model names only
// the slowest member as the one waited for. So one that waits for the core in turn can hide behind
// others that are merely slow, until those have moved. It returns what is left of the budget.
func (a *auditor) settle(m *spec.Model[model.Clocks], core, budget int) int {
	mover := core
	for ; budget > 0; budget-- {
		if progress := &m.Actions[mover]; progress.Guard(&a.clocks) {
			if mover == core {
				break
			}
			progress.Effect(&a.clocks)
			mover = core
			continue
		}

		// Cores are listed before their members, so a lower index means a wait for the one above.
		blocker := a.blocker(m, mover)
		if blocker < mover {
			break
		}
		mover = blocker
	}
	return budget
}
