package report

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// A stem or loop of more than mostPassages is shortened to its first and last few.
const (
	mostPassages = 20
	headPassages = 1
	tailPassages = 2
)

// Passage is consecutive steps that are shown on one line.
type Passage struct {
	// First and Last number the steps from 1.
	First, Last int
	// Action is taken at each of the steps. It is empty in a folded stretch.
	Action string
	// Changes is what the steps did, taken together. [Fold] leaves it to its caller.
	Changes []Change
}

// Fold divides the steps of t into passages. Repeats of an action become one, and the middle of a
// long stem or loop is folded. No passage has steps of both. If full, each step stands alone.
func Fold(t *spec.Trace, full bool) []Passage {
	if full {
		return singleSteps(t.Steps)
	}

	loopStart := len(t.Steps) - t.Loop
	stem := mergeRepeats(t.Steps, 0, loopStart)
	loop := mergeRepeats(t.Steps, loopStart, len(t.Steps))
	return slices.Concat(foldMiddle(stem), foldMiddle(loop))
}

func singleSteps(steps []string) []Passage {
	passages := make([]Passage, len(steps))
	for i, action := range steps {
		passages[i] = Passage{First: i + 1, Last: i + 1, Action: action}
	}
	return passages
}

// mergeRepeats returns a passage for each run of one action in steps[from:to].
func mergeRepeats(steps []string, from, to int) []Passage {
	var passages []Passage
	for i := from; i < to; i++ {
		if i > from && steps[i] == steps[i-1] {
			passages[len(passages)-1].Last++
		} else {
			passages = append(passages, Passage{First: i + 1, Last: i + 1, Action: steps[i]})
		}
	}
	return passages
}

func foldMiddle(passages []Passage) []Passage {
	if len(passages) <= mostPassages {
		return passages
	}

	head := passages[:headPassages]
	tail := passages[len(passages)-tailPassages:]
	middle := Passage{First: passages[headPassages].First, Last: tail[0].First - 1}
	return slices.Concat(head, []Passage{middle}, tail)
}
