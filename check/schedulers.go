package check

import "math/rand/v2"

// scheduler picks one of the enabled actions, of which there is at least one.
type scheduler = func(enabled []int32) int32

var schedulers = []func(rng *rand.Rand, actorOf []int, actors int) scheduler{uniform, starving, bursty}

func uniform(rng *rand.Rand, _ []int, _ int) scheduler {
	return func(enabled []int32) int32 { return enabled[rng.IntN(len(enabled))] }
}

// starving lets its victims move only when no one else can, which drives lags
// and queues to their limits. It picks new victims from time to time.
func starving(rng *rand.Rand, actorOf []int, actors int) scheduler {
	victims, left := make([]bool, actors), 0
	return func(enabled []int32) int32 {
		if left == 0 {
			left = stretch(rng) * actors
			share := rng.Float64() * rng.Float64()
			for actor := range victims {
				victims[actor] = rng.Float64() < share
			}
			victims[rng.IntN(actors)] = true
		}
		left--
		return prefer(rng, enabled, func(a int32) bool { return !victims[actorOf[a]] })
	}
}

// bursty stays with one actor for a while, or until it blocks.
func bursty(rng *rand.Rand, actorOf []int, _ int) scheduler {
	current, left := -1, 0
	return func(enabled []int32) int32 {
		action := prefer(rng, enabled, func(a int32) bool { return left > 0 && actorOf[a] == current })
		if left == 0 || actorOf[action] != current {
			current, left = actorOf[action], stretch(rng)
		}
		left--
		return action
	}
}

// stretch returns a length from 1 to 4096, each order of magnitude about as likely.
func stretch(rng *rand.Rand) int { return 1 + rng.IntN(2<<rng.IntN(12)) }

// prefer picks uniformly among the favoured actions or, if there are none, among all.
func prefer(rng *rand.Rand, enabled []int32, favoured func(int32) bool) int32 {
	count := 0
	for _, a := range enabled {
		if favoured(a) {
			count++
		}
	}
	if count == 0 {
		return enabled[rng.IntN(len(enabled))]
	}
	for i, skip := 0, rng.IntN(count); ; i++ {
		if favoured(enabled[i]) {
			if skip--; skip < 0 {
				return enabled[i]
			}
		}
	}
}
