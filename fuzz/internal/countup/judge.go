package countup

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// judge is the [suite.Judge] of a tree. The rules leave a member no choice, so each request has
// exactly one right reply.
type judge struct {
	// setup is what the implementation is told. The model may assume other rules.
	setup    *setups.Countup
	indexOf  map[string]int
	children [][]int

	model spec.Model[model.Clocks]
	// clocks is the model's state after the last checked reply.
	clocks model.Clocks
	// absent says who has left, after the last prepared request. That may be ahead of clocks.
	absent []bool
	// steps counts how often each member has progressed, up to the last checked reply.
	steps []int

	coverage suite.Coverage
}

func (s Sequential) newJudge(setup setups.Setup) *judge {
	told := setup.(*setups.Countup)

	rules := *told
	rules.Time = spec.Timebase{} // An adapter counts in ticks, so explanations do too.
	for _, assume := range s.assumed {
		assume(&rules)
	}
	m, _ := model.New(&rules) // A case's set-up is well formed.

	return &judge{
		setup:    told,
		indexOf:  indexByName(told),
		children: told.Children(),
		model:    m,
		clocks:   m.Init(),
		absent:   make([]bool, len(told.Members)),
		steps:    make([]int, len(told.Members)),
		coverage: suite.Coverage{},
	}
}

// InitRequest implements [suite.Judge].
func (j *judge) InitRequest() wire.Request { return initRequest(j.setup) }

func initRequest(setup *setups.Countup) wire.Request {
	r := wire.Request{Op: "init"}
	for i, m := range setup.Members {
		member := wire.Member{Name: m.Name, Step: m.Step, MaxDelay: m.MaxDelay}
		if i != root {
			member.Parent = setup.Members[m.Parent].Name
		}
		r.Members = append(r.Members, member)
	}

	if setup.Guard != setups.Projected {
		r.Guard = setup.Guard.String()
	}
	if setup.Advance != setups.Fixed {
		r.Advance = setup.Advance.String()
	}
	if setup.Report != setups.Clock {
		r.Report = setup.Report.String()
	}
	return r
}

// tickCall returns a countup that leaves a member at a time.
func tickCall(member string, time spec.Ticks) wire.Call {
	return wire.Call{Request: wire.Request{Op: "tick", Name: member}, Reply: wire.Reply{Time: time}}
}

// CanFollow implements [suite.Judge]. No request depends on a reply.
func (*judge) CanFollow(_, _ wire.Request) bool { return true }

// Prepare implements [suite.Judge]. A member that has left can only join, and only an asset can leave.
func (j *judge) Prepare(op wire.Request) (wire.Request, bool) {
	if op.Op == "snapshot" {
		return wire.Request{Op: op.Op}, true
	}

	i, known := j.indexOf[op.Name]
	if !known {
		return op, false
	}

	m := &j.setup.Members[i]
	switch op.Op {
	case "tick", "time", "await":
		return wire.Request{Op: op.Op, Name: m.Name}, !j.absent[i]
	case "leave":
		if !j.absent[i] && !m.IsCore() {
			j.absent[i] = true
			return wire.Request{Op: op.Op, Name: m.Name}, true
		}
	case "join":
		if j.absent[i] {
			j.absent[i] = false
			return wire.Request{Op: op.Op, Name: m.Name, Parent: j.setup.Members[m.Parent].Name, Step: m.Step}, true
		}
	}
	return op, false
}

// apply changes clocks as the model says, and returns the right reply.
func (j *judge) apply(clocks model.Clocks, r wire.Request) wire.Reply {
	i := j.indexOf[r.Name]
	switch r.Op {
	case "join":
		clocks.Join(j.setup, i)
	case "leave":
		clocks.Leave(i)
	case "time":
		return wire.Reply{Time: clocks[i]}
	case "tick", "await":
		enabled := j.canProgress(clocks, i)
		if enabled {
			j.model.Actions[i].Effect(&clocks)
		}
		return wire.Reply{OK: enabled && r.Op == "await", Time: clocks[i]}
	}
	return wire.Reply{OK: true}
}

// canProgress reports whether the rules, and the end of time, let member i take a step from these clocks.
func (j *judge) canProgress(clocks model.Clocks, i int) bool {
	return j.model.Actions[i].Guard(&clocks) && clocks[i] <= spec.MaxTicks-j.setup.Members[i].Step
}

// Check implements [suite.Judge].
func (j *judge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	if r.Op == "join" || r.Op == "leave" {
		return j.checkMembership(r, got)
	}

	i := j.indexOf[r.Name]
	j.noteBoundaries(i, j.clocks, j.setup.Members[i].Step)
	return j.checkTime(i, r, got)
}

// checkTime judges the time with which member i has answered.
func (j *judge) checkTime(i int, r wire.Request, got wire.Reply) *suite.Deviation {
	before := j.clocks[i]
	want := j.apply(j.clocks, r).Time
	j.noteRules(i, want > before)
	if got.Time != want {
		j.clocks[i] = before
		d := j.explain(i, want, got.Time)
		suite.MentionCount(d, j.steps[i], "steps", r.Name)
		return d
	}

	if want > before {
		j.steps[i]++
	}
	return nil
}

func (j *judge) checkMembership(r wire.Request, got wire.Reply) *suite.Deviation {
	j.coverage.Note("an asset "+r.Op+"s", true)
	j.apply(j.clocks, r)
	if got.OK {
		return nil
	}

	return &suite.Deviation{
		Expected: suite.DescribeOK(true),
		Actual:   suite.DescribeOK(false),
		Rule:     r.Op,
		Why:      "an asset may " + r.Op + " at any time",
	}
}

// explain says what is wrong with member i going from its time in j.clocks to got.
func (j *judge) explain(i int, want, got spec.Ticks) *suite.Deviation {
	m := j.setup.Members[i]
	before := j.clocks[i]

	d := &suite.Deviation{
		Expected: describeMove(m.Name, before, want),
		Actual:   describeMove(m.Name, before, got),
		Rule:     "(a.1)",
		Why:      "a clock moves by its step, or not at all",
	}
	if m.IsCore() {
		d.Rule = "(b.1)"
	}

	switch {
	case got == before:
		d.Why = "nothing is in its way, so it must progress"
	case want == before && got > before:
		d.Why = m.Name + " must retain its time: " + j.model.Blocked(&j.clocks, i)
		// A federate obeys both rules. If its own core holds it back, it breaks that of an asset.
		if blockers := j.model.Depends(&j.clocks, i, nil); len(blockers) > 0 && blockers[0] == m.Parent {
			d.Rule = "(a.1)"
		}
	}

	j.clocks[i] = got
	if j.breaksLagBound() {
		d.Rule += ", and so (c.3)"
	}
	return d
}

func describeMove(member string, from, to spec.Ticks) string {
	if to == from {
		return fmt.Sprintf("%s stays at %d", member, to)
	}
	return fmt.Sprintf("%s goes from %d to %d", member, from, to)
}

// breaksLagBound reports whether the clocks break (c.3), the protocol's promise. That says nothing
// of a tree in which an asset is absent, and Hakoniwa makes no such promise.
func (j *judge) breaksLagBound() bool {
	if j.setup.Implementation == setups.Hakoniwa || slices.Contains(j.clocks, model.Absent) {
		return false
	}
	for _, p := range j.model.Properties {
		if p.Name == "c.3" {
			return !p.Holds(&j.clocks)
		}
	}
	return false
}
