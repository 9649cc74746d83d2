package suite

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Run implements [Suite].
func (s Countup) Run(ctx context.Context, c Case, target wire.Target) (Outcome, error) {
	coverage := Coverage{}
	return converse(ctx, s.newJudge(c.Setup, coverage), c.Ops, target, coverage)
}

// InitFor returns the init request of a set-up.
func InitFor(setup scenario.Setup) wire.Request {
	if d := dsaamOf(setup); d != nil {
		return (&systemJudge{Referee: NewReferee(d), logged: true}).start()
	}
	return Countup{}.newJudge(setup, Coverage{}).start()
}

type countupJudge struct {
	// setup is as the implementation is told; model may assume other rules.
	setup    *scenario.Countup
	model    spec.Model[countup.Clocks]
	clocks   countup.Clocks
	indexOf  map[string]int
	children [][]int
	// absent is as of the last prepared request, which may be ahead of clocks.
	absent   []bool
	coverage Coverage
}

func (s Countup) newJudge(setup scenario.Setup, coverage Coverage) *countupJudge {
	j := &countupJudge{indexOf: map[string]int{}, coverage: coverage}
	j.setup, _ = setup.(*scenario.Countup)
	rules := *j.setup
	// An adapter counts in ticks, so explanations do too.
	if rules.Time = (spec.Timebase{}); s.Assume != nil {
		s.Assume(&rules)
	}
	j.model, _ = countup.New(&rules)
	j.clocks, j.children, j.absent = j.model.Init(), rules.Children(), make([]bool, len(rules.Members))
	for i, m := range rules.Members {
		j.indexOf[m.Name] = i
	}
	return j
}

func (j *countupJudge) start() wire.Request {
	r := wire.Request{Op: "init"}
	tiers, coprime := make([]int, len(j.setup.Members)), false
	for i, m := range j.setup.Members {
		member := wire.Member{Name: m.Name, Step: m.Step, MaxDelay: m.MaxDelay}
		if i > 0 {
			core := j.setup.Members[m.Parent]
			member.Parent, tiers[i] = core.Name, tiers[m.Parent]+1
			coprime = coprime || (min(m.Step, core.Step) > 1 && m.Step.GCD(core.Step) == 1)
		}
		r.Members = append(r.Members, member)
	}
	if j.setup.Guard != scenario.Projected {
		r.Guard = j.setup.Guard.String()
	}
	if j.setup.Advance != scenario.Fixed {
		r.Advance = j.setup.Advance.String()
	}
	if j.setup.Report != scenario.Clock {
		r.Report = j.setup.Report.String()
	}
	j.coverage.note("coprime steps", coprime)
	j.coverage.note("50 members or more", len(tiers) >= 50)
	j.coverage.note("federates", slices.Max(tiers) > 1)
	j.coverage.note("5 tiers or more", slices.Max(tiers) >= 5)
	return r
}

func (*countupJudge) canFollow(_, _ wire.Request) bool { return true }

func (j *countupJudge) prepare(r wire.Request) (wire.Request, bool) {
	i, known := j.indexOf[r.Name]
	switch m := j.setup.Members[i]; {
	case r.Op == "snapshot":
		return wire.Request{Op: r.Op}, true
	case !known || j.absent[i] != (r.Op == "join"):
		return r, false
	case r.Op == "join":
		j.absent[i] = false
		return wire.Request{Op: r.Op, Name: m.Name, Parent: j.setup.Members[m.Parent].Name, Step: m.Step}, true
	case r.Op == "leave" && !m.IsCore():
		j.absent[i] = true
	case r.Op != "tick" && r.Op != "time" && r.Op != "await":
		return r, false
	}
	return wire.Request{Op: r.Op, Name: r.Name}, true
}

// apply changes clocks as the model says, and returns the right reply.
func (j *countupJudge) apply(clocks countup.Clocks, r wire.Request) wire.Reply {
	i := j.indexOf[r.Name]
	switch action := j.model.Actions[i]; r.Op {
	case "join":
		clocks.Join(j.setup, i)
	case "leave":
		clocks.Leave(i)
	case "time":
		return wire.Reply{Time: clocks[i]}
	case "tick", "await":
		enabled := action.Guard(&clocks) && clocks[i] <= spec.MaxTicks-j.setup.Members[i].Step
		if enabled {
			action.Effect(&clocks)
		}
		return wire.Reply{OK: enabled && r.Op == "await", Time: clocks[i]}
	}
	return wire.Reply{OK: true}
}

func (j *countupJudge) check(r wire.Request, got wire.Reply) *Deviation {
	i := j.indexOf[r.Name]
	if r.Op == "join" || r.Op == "leave" {
		j.coverage.note("an asset "+r.Op+"s", true)
		if j.apply(j.clocks, r); !got.OK {
			return &Deviation{Expected: describeOK(true), Actual: describeOK(false), Rule: r.Op, Why: "an asset may " + r.Op + " at any time"}
		}
		return nil
	}
	before := j.clocks[i]
	j.noteBoundaries(i)
	want := j.apply(j.clocks, r).Time
	j.noteRules(i, want > before)
	if got.Time == want {
		return nil
	}
	j.clocks[i] = before
	return j.explain(i, want, got.Time)
}

func (j *countupJudge) explain(i int, want, got spec.Ticks) *Deviation {
	m, before := j.setup.Members[i], j.clocks[i]
	describe := func(t spec.Ticks) string {
		if t == before {
			return fmt.Sprintf("%s stays at %d", m.Name, t)
		}
		return fmt.Sprintf("%s goes from %d to %d", m.Name, before, t)
	}
	d := &Deviation{Expected: describe(want), Actual: describe(got), Rule: "(a.1)", Why: "a clock moves by its step, or not at all"}
	if m.IsCore() {
		d.Rule = "(b.1)"
	}
	switch {
	case got == before:
		d.Why = "nothing is in its way, so it must progress"
	case want == before && got > before:
		d.Why = m.Name + " must retain its time: " + j.model.Blocked(&j.clocks, i)
		if waitsFor := j.model.Depends(&j.clocks, i, nil); len(waitsFor) > 0 && waitsFor[0] == m.Parent {
			d.Rule = "(a.1)"
		}
	}
	// Say so if the answer also breaks the paper's promise.
	if j.clocks[i] = got; !slices.Contains(j.clocks, countup.Absent) {
		if c3 := j.model.Properties[slices.IndexFunc(j.model.Properties, func(p spec.Property[countup.Clocks]) bool { return p.Name == "c.3" })]; !c3.Holds(&j.clocks) {
			d.Rule += ", and so (c.3)"
		}
	}
	return d
}

func (j *countupJudge) noteRules(i int, progressed bool) {
	isCore := j.setup.Members[i].IsCore()
	j.coverage.note("(a.1) an asset progresses", !isCore && progressed)
	j.coverage.note("(a.2) an asset retains", !isCore && !progressed)
	j.coverage.note("(b.1) a core progresses", isCore && progressed)
	j.coverage.note("(b.2) a core retains", isCore && !progressed)
	j.coverage.noteTime(j.clocks[i])
}

// noteBoundaries records how near to a limit the step of member i would come.
func (j *countupJudge) noteBoundaries(i int) {
	m := j.setup.Members[i]
	if i > 0 {
		room := j.clocks[m.Parent] - j.clocks[i] - m.Step
		j.coverage.note("a step to one tick before the core", room == 1)
		j.coverage.note("a step to exactly the core's time", room == 0)
		j.coverage.note("a step to one tick past the core", room == -1)
	}
	if len(j.children[i]) > 0 {
		slowest := spec.MaxTicks
		for _, member := range j.children[i] {
			slowest = min(slowest, j.clocks[member])
		}
		room := m.MaxDelay - (j.clocks[i] + m.Step - slowest)
		j.coverage.note("a lag of one tick under max_delay", room == 1)
		j.coverage.note("a lag of exactly max_delay", room == 0)
		j.coverage.note("a lag of one tick over max_delay", room == -1)
	}
}
