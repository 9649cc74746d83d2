package check

import (
	"math/rand/v2"
	"slices"
)

// scheduler picks one of the enabled actions, of which there is at least one. It may keep state from
// step to step, so each walk needs its own.
type scheduler = func(enabled []int32) int32

// schedulers make the schedulers that random walks use in turn. A uniform one keeps all actors at
// about the same pace, and so all but never reaches a state in which one of them is far ahead or far
// behind. Bugs of synchronization are in just those states, so the other two are uneven on purpose.
var schedulers = []func(rng *rand.Rand, actorOf []int, actors int) scheduler{uniform, starving, bursty}

// uniform gives every enabled action the same probability.
func uniform(rng *rand.Rand, _ []int, _ int) scheduler {
	return func(enabled []int32) int32 { return enabled[rng.IntN(len(enabled))] }
}

// starving lets some actors move only when no one else can, which drives lags and queues to their
// limits. From time to time it picks other actors to starve.
func starving(rng *rand.Rand, actorOf []int, actors int) scheduler {
	starved := make([]bool, actors)
	stepsLeft := 0
	return func(enabled []int32) int32 {
		if stepsLeft == 0 {
			stepsLeft = randomLength(rng) * actors
			pickStarved(rng, starved)
		}
		stepsLeft--
		return pickPreferring(rng, enabled, func(action int32) bool { return !starved[actorOf[action]] })
	}
}

// pickStarved marks at least one actor at random, and usually only a few.
func pickStarved(rng *rand.Rand, starved []bool) {
	// A product of two draws is more often small than large.
	share := rng.Float64() * rng.Float64()
	for actor := range starved {
		starved[actor] = rng.Float64() < share
	}
	starved[rng.IntN(len(starved))] = true
}

// bursty stays with one actor for a while, or until it blocks.
func bursty(rng *rand.Rand, actorOf []int, _ int) scheduler {
	var current, stepsLeft int
	return func(enabled []int32) int32 {
		continuesBurst := func(action int32) bool { return stepsLeft > 0 && actorOf[action] == current }
		action := pickPreferring(rng, enabled, continuesBurst)
		if !continuesBurst(action) {
			current = actorOf[action]
			stepsLeft = randomLength(rng)
		}
		stepsLeft--
		return action
	}
}

// randomLength returns a length from 1 to 4096. It first picks a power of two as the bound, so that
// short and long lengths are both common.
func randomLength(rng *rand.Rand) int {
	const powers = 12
	bound := 2 << rng.IntN(powers)
	return 1 + rng.IntN(bound)
}

// pickPreferring picks uniformly among the preferred actions or, if there are none, among all.
func pickPreferring(rng *rand.Rand, enabled []int32, preferred func(action int32) bool) int32 {
	count := 0
	for _, action := range enabled {
		if preferred(action) {
			count++
		}
	}
	if count == 0 {
		return enabled[rng.IntN(len(enabled))]
	}

	skip := rng.IntN(count)
	for _, action := range enabled {
		if !preferred(action) {
			continue
		}
		if skip == 0 {
			return action
		}
		skip--
	}
	panic("unreachable")
}

// roundRobin gives the actors turns in a fixed order, and passes over those that are blocked. Its runs
// are fair.
func roundRobin(actorOf []int, actors int) scheduler {
	turn := 0
	turnsToWait := func(action int32) int { return (actorOf[action] - turn + actors) % actors }
	return func(enabled []int32) int32 {
		action := slices.MinFunc(enabled, func(a, b int32) int { return turnsToWait(a) - turnsToWait(b) })
		turn = actorOf[action] + 1
		return action
	}
}

// startingWith takes the actions of stem, which must be a possible run, and then leaves the choice to
// another scheduler.
func startingWith(stem []int32, then scheduler) scheduler {
	return func(enabled []int32) int32 {
		if len(stem) == 0 {
			return then(enabled)
		}
		action := stem[0]
		stem = stem[1:]
		return action
	}
}
