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

// publication is when a core comes to see the step of an asset.
type publication int

const (
	unknownPublication publication = iota
	// atOnce is the paper's, and that of an asset which publishes right after its step.
	atOnce
	// atNextCall is that of Hakoniwa's asset loop, which publishes first and then tries to step.
	atNextCall
)

func (p publication) String() string {
	if p == atNextCall {
		return "assets publish their time at their next call"
	}
	return "assets publish their time at once"
}

// shippedJudge is the [suite.Judge] of [Shipped].
//
// The two publications agree on every reply but one kind: that of a core which may progress by its
// assets' clocks, and may not by the older ones that they had when they were last called. The first
// such tick shows which publication the implementation has, and the judge holds it to that from then
// on. So a core that stands still is excused only as long as late news explains every one of its replies.
type shippedJudge struct {
	*judge
	publication publication
	// evidence says, in a clause, how the publication is known.
	evidence string
	// published has the clocks that a core sees under atNextCall.
	published model.Clocks
	// ticks counts those that have been checked.
	ticks int
}

func (s Shipped) newShippedJudge(setup setups.Setup) *shippedJudge {
	j := &shippedJudge{judge: s.newJudge(setup), publication: s.publication, evidence: "as other cases have shown"}
	j.published = slices.Clone(j.clocks)

	j.noteSteps()
	j.coverage.Note("16 assets", len(j.clocks)-1 >= mostShippedAssets)
	return j
}

// InitRequest implements [suite.Judge]. Hakoniwa has no choice of guard, so its adapter is told none.
func (j *shippedJudge) InitRequest() wire.Request {
	r := j.judge.InitRequest()
	if j.setup.Implementation == setups.Hakoniwa {
		r.Guard = ""
	}
	return r
}

// Prepare implements [suite.Judge]. There are only ticks.
func (j *shippedJudge) Prepare(op wire.Request) (wire.Request, bool) {
	if op.Op != "tick" {
		return op, false
	}
	return j.judge.Prepare(op)
}

// Check implements [suite.Judge].
func (j *shippedJudge) Check(r wire.Request, got wire.Reply) *suite.Deviation {
	j.ticks++
	i := j.indexOf[r.Name]
	seen := j.published
	if j.publication == atOnce {
		seen = j.clocks
	}
	j.noteBoundaries(i, seen, 0)

	if !j.setup.Members[i].IsCore() {
		j.published[i] = j.clocks[i]
		return j.checkTime(i, r, got)
	}

	check := j.checkTime
	if j.canProgress(j.clocks, i) && !j.canProgress(j.published, i) {
		check = j.checkPublication
	}
	d := check(i, r, got)
	j.published[i] = j.clocks[i]
	return d
}

// checkPublication judges a tick of core i on which the two publications differ.
func (j *shippedJudge) checkPublication(i int, r wire.Request, got wire.Reply) *suite.Deviation {
	before := j.clocks[i]
	stays := got.Time == before
	if !stays && got.Time != before+j.setup.Members[i].Step {
		return j.checkTime(i, r, got) // It is wrong under both.
	}

	shown := atOnce
	if stays {
		shown = atNextCall
	}
	if j.publication == unknownPublication {
		j.publication = shown
		j.evidence = fmt.Sprintf("as request %d has shown", j.ticks)
		j.coverage.Note(shown.String(), true)
	}

	switch {
	case shown != j.publication:
		return j.explainPublication(i, got.Time)
	case stays:
		j.noteRules(i, false)
		return nil
	}
	return j.checkTime(i, r, got)
}

// explainPublication says why core i, which is now at got, has changed its publication.
func (j *shippedJudge) explainPublication(i int, got spec.Ticks) *suite.Deviation {
	core := j.setup.Members[i]
	before := j.clocks[i]

	want := before + core.Step
	consequence := "nothing is in its way"
	if j.publication == atNextCall {
		want = before
		consequence = j.model.Blocked(&j.published, i)
	}

	d := &suite.Deviation{
		Expected: describeMove(core.Name, before, want),
		Actual:   describeMove(core.Name, before, got),
		Rule:     "publication",
		Why:      fmt.Sprintf("%s, %s, so %s", j.publication, j.evidence, consequence),
	}
	suite.MentionCount(d, j.steps[i], "steps", core.Name)
	return d
}

// planAhead starts a plan from where the case stands. Until the publication is known it reckons with
// the later one, under which every planned step is taken in any case.
func (j *shippedJudge) planAhead() *plan {
	if j.publication == atOnce {
		return j.newPlan(atOnce)
	}
	p := j.newPlan(atNextCall)
	copy(p.published, j.published)
	return p
}
