package scenario

import (
	"fmt"

	"github.com/taktsim/takt/spec/setups"
)

// hakoniwaAssets is how many assets one core takes in a default build of Hakoniwa.
const hakoniwaAssets = 16

// hakoniwaNotes says where a file asks for something that the real Hakoniwa cannot do as it is written,
// or that takt has not been compared with.
func hakoniwaNotes(setup *setups.Countup, times *timeTable) []string {
	notes := roundingNotes(setup, times)
	hasFederates := false
	for core, members := range setup.Children() {
		if len(members) > hakoniwaAssets {
			notes = append(notes, fmt.Sprintf("%s has %d members, but a default build of Hakoniwa takes %d; "+
				"build it with a larger HAKO_DATA_MAX_ASSET_NUM",
				setup.Members[core].Name, len(members), hakoniwaAssets))
		}
		if core > 0 && setup.Members[core].IsCore() {
			hasFederates = true
		}
	}
	if hasFederates {
		notes = append(notes, "federates are checked as the paper joins them; "+
			"only a single core has been compared with the real Hakoniwa")
	}
	return notes
}

// roundingNotes names the times that are no whole microseconds. One more or less can decide whether a
// run hangs, and a program that divides integers gets the one less.
func roundingNotes(setup *setups.Countup, times *timeTable) []string {
	const mostNotes = 5
	var notes []string
	for _, w := range times.written {
		if !w.isRounded {
			continue
		}
		if len(notes) == mostNotes {
			return append(notes, "more times are rounded likewise")
		}
		notes = append(notes, fmt.Sprintf("Hakoniwa holds whole microseconds, so %s %s on line %d counts as %s; "+
			"if your code has another value, write that", w.key, w.text, w.node.Line(), setup.Time.Format(w.ticks())))
	}
	return notes
}
