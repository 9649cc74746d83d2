package dsaam

import (
	"context"
	"strings"
	"sync"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Open implements [protocol.Protocol].
func (Protocol) Open(sc *scenario.Scenario) (subject.Subject, error) {
	return subject.OfScenario(sc, func(setup *setups.DSAAM) (subject.Definition[model.State], error) {
		return define(setup, limitsOf(sc))
	})
}

func define(setup *setups.DSAAM, limits cureLimits) (subject.Definition[model.State], error) {
	m, err := model.New(setup)
	if err != nil {
		return subject.Definition[model.State]{}, err
	}
	proof, err := theorem.DSAAM(setup)
	if err != nil {
		return subject.Definition[model.State]{}, err
	}

	var notes []string
	if !proof.StronglyConnected {
		notes = []string{"not strongly connected, so outside the paper's Theorem 1; checked all the same"}
		for i, p := range m.Properties {
			m.Properties[i].Text = strings.TrimSuffix(p.Text, " (Theorem 1)")
		}
	}
	ages := newAges(setup, proof)
	return subject.Definition[model.State]{
		Model:   m,
		Summary: describe(setup),
		Notes:   append(notes, ages.notes()...),
		Theory: &subject.Theory{
			Prove:    func(ctx context.Context) (*spec.Result, error) { return addTraces(ctx, setup, m, proof) },
			Confirm:  func(t *spec.Trace) spec.Status { return confirmSchedule(setup, proof, t) },
			StepCost: len(m.Actions),
		},
		Picture: picture(setup, len(m.Vars)),
		Facts: func() []report.Fact {
			connected := report.Fact{Key: "strongly_connected", Value: proof.StronglyConnected}
			return []report.Fact{circuitFact(setup, proof.Circuits), connected, ages.fact()}
		},
		Advise: func(property string) []report.Advice {
			if property != "progress" && property != "deadlock-free" {
				return nil
			}
			return curesForHang(limits.tool, setup, property, breakCircuits(setup, proof.Circuits))
		},
		Fresh: func(maxAge string) (*subject.Freshness, error) { return ages.decideFresh(maxAge, limits) },
	}, nil
}

// picture draws the runs of a model that has this many variables. The last of them, one for each
// node, are listed beside the drawing.
func picture(setup *setups.DSAAM, vars int) *subject.Picture[model.State] {
	edges := sync.OnceValue(func() []model.Edge { return model.Edges(setup) })
	return &subject.Picture[model.State]{
		Begin: func(s *model.State) *page.Story {
			// With each message, the model's buffer holds the timestamp of the next one. The first
			// message's own is the input's time.
			queued := make([][]spec.Ticks, len(s.Inputs))
			for i, in := range s.Inputs {
				stamps := append([]spec.Ticks{in.T}, in.B...)
				queued[i] = stamps[:len(in.B)]
			}
			return newNetFigure(setup, queued).story
		},
		Detail: func(action int, s *model.State) any {
			edge := edges()[action]
			switch edge.Name {
			case "snd":
				return transfer{sends: []int{edge.Input}, timestamp: s.S[edge.Flow], hasTimestamp: true}
			case "ec":
				return transfer{takes: &edge.Input}
			}
			return nil
		},
		FirstVar: vars - len(setup.Nodes),
	}
}
