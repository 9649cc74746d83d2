package countup

import (
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	model "github.com/taktsim/takt/model/countup"
)

// plan is a schedule in the making, with the clocks that a right implementation has after it.
type plan struct {
	judge       *judge
	publication publication
	ops         []suite.Op

	clocks model.Clocks
	// published has the clocks that the cores see.
	published model.Clocks
}

// newPlan starts from the judge's clocks, which it leaves as they are.
func (j *judge) newPlan(p publication) *plan {
	return &plan{judge: j, publication: p, clocks: slices.Clone(j.clocks), published: slices.Clone(j.clocks)}
}

func (p *plan) isCore(i int) bool { return p.judge.setup.Members[i].IsCore() }

func (p *plan) canProgress(i int) bool {
	if p.isCore(i) {
		return p.judge.canProgress(p.published, i)
	}
	return p.judge.canProgress(p.clocks, i)
}

// isStuck reports that no member can progress.
func (p *plan) isStuck() bool {
	for i := range p.clocks {
		if p.canProgress(i) {
			return false
		}
	}
	return true
}

// hasNews reports that asset i has taken a step which its core is yet to see.
func (p *plan) hasNews(i int) bool { return p.published[i] != p.clocks[i] }

// tick adds a countup of member i.
func (p *plan) tick(i int) {
	request := wire.Request{Op: "tick", Name: p.judge.setup.Members[i].Name}
	p.ops = append(p.ops, suite.Op{Request: request})

	p.published[i] = p.clocks[i]
	if p.canProgress(i) {
		p.judge.model.Actions[i].Effect(&p.clocks)
	}
	if p.isCore(i) || p.publication == atOnce {
		p.published[i] = p.clocks[i]
	}
}
