package countup

import (
	"math/big"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// OpenOverflow implements [protocol.OverflowProver]. No verdict depends on the links, so the theorems
// decide delayed ones too.
func (Protocol) OpenOverflow(overflow *scenario.OverflowError) (subject.Subject, error) {
	return subject.OfScenario(overflow.Ranked, func(ranked *setups.Countup) (subject.Definition[model.Clocks], error) {
		return defineOverflow(ranked, overflow.Times)
	})
}

func defineOverflow(ranked *setups.Countup, times []*big.Int) (subject.Definition[model.Clocks], error) {
	// The model only lends its properties their words.
	m, err := model.New(ranked)
	if err != nil {
		return subject.Definition[model.Clocks]{}, err
	}
	proof, err := theorem.CountupBig(ranked, times)
	if err != nil {
		return subject.Definition[model.Clocks]{}, err
	}

	// A reading is in 64 bits, so the largest lag is told as a fact.
	lag := m.Measures[0]
	m.Measures = nil
	isExact := proof.Result.Readings[0].Exact
	lagText := report.Duration(ranked.Time, proof.MaxLag)
	if !isExact {
		lagText = "at least " + lagText
	}
	facts := []report.Fact{
		{Key: lag.Name, Value: proof.MaxLag, Lines: []string{lag.Text + ": " + lagText}},
		{Key: lag.Name + "_exact", Value: isExact},
	}

	return subject.Definition[model.Clocks]{
		Model:    m,
		Summary:  describe(ranked),
		Theory:   subject.OverflowTheory(proof.Result.Findings),
		Facts:    func() []report.Fact { return facts },
		HangTime: func() *big.Int { return proof.Hang },
		Advise: func(property string) []report.Advice {
			if property != "deadlock-free" {
				return nil
			}
			return adviseBig(ranked, proof)
		},
	}, nil
}

// adviseBig returns the cures of a proof, in the order of the cores.
func adviseBig(setup *setups.Countup, proof *theorem.BigProof) []report.Advice {
	var advice []report.Advice
	for core := range setup.Members {
		if delay := proof.Cures[core]; delay != nil {
			advice = append(advice, raiseMaxDelay(setup, core, delay, setup.Report == setups.Clock))
		}
	}
	return advice
}
