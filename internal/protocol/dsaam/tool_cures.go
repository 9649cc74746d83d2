package dsaam

import (
	"slices"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec/setups"
)

// mostToolsCures bounds how often a tool is asked, since it may go through the whole set-up each time.
const mostToolsCures = 100

// toolsCures returns the cures for some problems in a tool's own keys. It returns nil if there is no tool, or
// it has none: the user's files have no flows, so takt's own cures are a last resort.
func toolsCures(tool foreign.Tool, setup *setups.DSAAM, problems []foreign.Problem) []report.Advice {
	if tool == nil {
		return nil
	}
	var advice []report.Advice
	isComplete := len(problems) <= mostToolsCures
	for _, p := range problems[:min(len(problems), mostToolsCures)] {
		cure := report.Advice{Text: report.Printable(tool.Cure(setup, p)), Of: p.Of}
		switch {
		case cure.Text == "":
			isComplete = false
		case !slices.ContainsFunc(advice, func(a report.Advice) bool { return a.Text == cure.Text }):
			advice = append(advice, cure)
		}
	}
	if advice != nil && !isComplete {
		advice = append(advice, report.Advice{Text: "then check again: more may remain"})
	}
	return advice
}

// curesForHang puts takt's own cures for a hang into a tool's words, if there is a tool and it has any.
func curesForHang(tool foreign.Tool, setup *setups.DSAAM, property string, own []report.Advice) []report.Advice {
	var problems []foreign.Problem
	var remarks []report.Advice
	for _, cure := range own {
		if cure.Of == "" {
			remarks = append(remarks, cure)
		} else {
			problems = append(problems, foreign.Problem{Property: property, Of: cure.Of})
		}
	}
	if advice := toolsCures(tool, setup, problems); advice != nil {
		return append(advice, remarks...)
	}
	return own
}
