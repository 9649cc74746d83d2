package scenario

import (
	"fmt"

	"github.com/taktsim/takt/spec/internal/units"
	"github.com/taktsim/takt/spec/internal/yamldoc"
	"github.com/taktsim/takt/spec/setups"
)

// hakoniwaAssets is how many assets one core takes in a default build of Hakoniwa.
const hakoniwaAssets = 16

// hakoniwaNotes says where a file asks for something that the real Hakoniwa cannot do as it is written,
// or that takt has not been compared with.
func hakoniwaNotes(setup *setups.Countup, times *timeTable) []string {
	notes := times.roundingNotes(setup.Time, "Hakoniwa holds")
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

// holdAsHakoniwa makes a table count in whole microseconds. n is the file's own resolution, which the
// table has read, and which may only say the same.
func holdAsHakoniwa(times *timeTable, n yamldoc.Node) error {
	microsecond := units.Quantity{Value: units.Seconds("us"), Unit: "us"}
	if own := times.heldIn; own != nil && (own.Bare || own.Value.Cmp(microsecond.Value) != 0) {
		return n.Errorf("the resolution of Hakoniwa is 1us; remove resolution or implementation")
	}
	times.heldIn = &resolution{Quantity: microsecond, name: "microseconds", isTick: true}
	return nil
}
