package countup

import (
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/foreign/tools"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// definer makes a model of a set-up.
type definer[S any] = func(*setups.Countup) (subject.Definition[S], error)

// withToolCures makes the cures of an imported scenario name the keys of the files that it is from.
func withToolCures[S any](origin *scenario.Origin, define definer[S]) definer[S] {
	if origin == nil || tools.Named(origin.Tool) == nil {
		return define
	}
	tool := tools.Named(origin.Tool)
	return func(setup *setups.Countup) (subject.Definition[S], error) {
		d, err := define(setup)
		d.Advise = func(property string) []report.Advice {
			advice := advise(setup, property)
			for i, a := range advice {
				inKeys := tool.Cure(setup, foreign.Problem{Property: property, Of: a.Of})
				inCode := strings.LastIndex(a.Text, "; in ")
				if inKeys != "" && inCode >= 0 {
					advice[i].Text = a.Text[:inCode] + "; " + inKeys
				}
			}
			return advice
		}
		return d, err
	}
}
