package check

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSchedulersChooseEnabledActionsInTheirOwnManner(t *testing.T) {
	enabled := []int32{0, 2, 3, 5}
	for i, want := range []struct{ longBursts, longAbsences bool }{{false, false}, {true, true}, {true, true}} {
		choose := schedulers[i](rand.New(rand.NewPCG(1, 2)), []int{0, 1, 2, 3, 4, 5}, 6)
		var lastSeen [6]int
		burst, longestBurst, longestAbsence, previous := 0, 0, 0, int32(-1)
		for step := range 1_000_000 {
			a := choose(enabled)
			if !slices.Contains(enabled, a) {
				t.Fatalf("scheduler %d chose the disabled action %d", i, a)
			}
			burst++
			if a != previous {
				burst = 1
			}
			longestBurst, longestAbsence = max(longestBurst, burst), max(longestAbsence, step-lastSeen[a])
			lastSeen[a], previous = step, a
		}
		if longestBurst > 200 != want.longBursts || longestAbsence > 200 != want.longAbsences {
			t.Errorf("scheduler %d: longest burst %d, longest absence %d", i, longestBurst, longestAbsence)
		}
	}
}
