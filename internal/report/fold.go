package report

import "github.com/taktsim/takt/spec"

// Passage is consecutive steps that are shown on one line.
type Passage struct {
	// First and Last count from 1.
	First, Last int
	// Action is taken at each of the steps. It is empty in a folded stretch.
	Action  string
	Changes []Change
}

// Fold divides the steps of t into passages. Repeats of an action become one,
// and the middle of a long stem or loop is folded. If full, each step stands alone.
func Fold(t *spec.Trace, full bool) []Passage {
	stem := len(t.Steps) - t.Loop
	return append(fold(t.Steps, 0, stem, full), fold(t.Steps, stem, len(t.Steps), full)...)
}

func fold(steps []string, from, to int, full bool) []Passage {
	var passages []Passage
	for i := from; i < to; i++ {
		if !full && i > from && steps[i] == steps[i-1] {
			passages[len(passages)-1].Last++
		} else {
			passages = append(passages, Passage{First: i + 1, Last: i + 1, Action: steps[i]})
		}
	}
	const longest, head, tail = 20, 1, 2
	if full || len(passages) <= longest {
		return passages
	}
	ending := passages[len(passages)-tail:]
	middle := Passage{First: passages[head].First, Last: ending[0].First - 1}
	return append(append(passages[:head:head], middle), ending...)
}
