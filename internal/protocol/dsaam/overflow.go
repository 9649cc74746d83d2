package dsaam

import (
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// A system hangs exactly if the flows of some circuit can share a timestamp. Where the times are too
// large for ticks, that is decided between two small set-ups with the same flows:
//
//   - In one, all flows share every timestamp. What cannot hang there cannot hang with any times.
//   - In the other, periodic flows share timestamps only if they have the same start. Real flows with
//     the same start share one at every common multiple of their periods, and an event can fall on any
//     of those from its own start on. So what hangs there hangs with the real times too.
//
// That leaves open a circuit whose flows start apart, and whatever needs the times themselves: ages,
// and repeatability.

// OpenOverflow implements [protocol.OverflowProver].
func (Protocol) OpenOverflow(overflow *scenario.OverflowError) (subject.Subject, error) {
	return subject.OfScenario(overflow.Ranked, func(ranked *setups.DSAAM) (subject.Definition[model.State], error) {
		// A period that is longer than any rank keeps flows with different starts apart.
		return defineOverflow(ranked, spec.Ticks(len(overflow.Times)), limitsOf(overflow.Ranked).tool)
	})
}

func defineOverflow(
	ranked *setups.DSAAM, period spec.Ticks, tool foreign.Tool,
) (subject.Definition[model.State], error) {
	var none subject.Definition[model.State]
	// The model only lends its properties their words.
	m, err := model.New(ranked)
	if err != nil {
		return none, err
	}

	apart := withOnePeriod(ranked, period)
	together := clone(apart)
	for i := range together.Flows {
		together.Flows[i].Start = 0
	}
	best, err := theorem.DSAAM(apart)
	if err != nil {
		return none, err
	}
	worst, err := theorem.DSAAM(together)
	if err != nil {
		return none, err
	}

	m.Measures = nil
	for i, p := range m.Properties {
		m.Properties[i].Text = strings.TrimSuffix(p.Text, " (Theorem 1)")
	}
	return subject.Definition[model.State]{
		Model:   m,
		Summary: describe(ranked),
		Notes:   []string{"the times need more than 64 bits, so no ages are given"},
		Theory:  subject.OverflowTheory(judgeBetween(best.Result, worst.Result)),
		Facts: func() []report.Fact {
			return []report.Fact{{Key: "strongly_connected", Value: worst.StronglyConnected}}
		},
		// A cure for the worst case is one for the real times too.
		Advise: func(property string) []report.Advice {
			return curesForHang(tool, together, property, breakCircuits(together, worst.Circuits))
		},
		Fresh: leaveFreshOpen,
	}, nil
}

// leaveFreshOpen answers a bound on the command line. A file with one of its own is refused if it overflows.
func leaveFreshOpen(maxAge string) (*subject.Freshness, error) {
	if maxAge == "" {
		return nil, nil
	}
	claim := report.Claim{Text: "no value is older than " + report.Printable(maxAge) + " when it is read"}
	return &subject.Freshness{Claim: claim, Reason: "ages need times that fit into 64 bits; round some of them"}, nil
}

// withOnePeriod returns a copy in which all periodic flows have this period, and which asks for no ages.
func withOnePeriod(setup *setups.DSAAM, period spec.Ticks) *setups.DSAAM {
	changed := clone(setup)
	changed.Readers = nil
	for i := range changed.Flows {
		flow := &changed.Flows[i]
		if flow.Kind != setups.Event {
			flow.Periods = []spec.Ticks{period}
		}
	}
	return changed
}

// judgeBetween returns what holds even in the worst case, and what fails even in the best.
func judgeBetween(best, worst *spec.Result) []spec.Finding {
	decidable := []string{"rule-1", "rule-2", "rule-3", "rule-4", "deadlock-free", "progress"}
	var findings []spec.Finding
	for _, finding := range worst.Findings {
		if !slices.Contains(decidable, finding.Name) {
			continue
		}
		if finding.Status == spec.Holds {
			findings = append(findings, finding)
		} else if certain := best.Finding(finding.Name); certain.Status == spec.Violated {
			certain.Reason = "the flows of a circuit each wait for the one before, " +
				"but no trace can hold this scenario's times"
			findings = append(findings, *certain)
		}
	}
	return findings
}
