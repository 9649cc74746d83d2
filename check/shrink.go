package check

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec"
)

// shrinker shortens a trace by leaving steps out, within a fixed budget of steps.
type shrinker[S any] struct {
	*job[S]
	target target[S]
	// stem is what shrinks. A lasso keeps its loop.
	stem, loop []int32
	budget     int
}

func (j *job[S]) shrink(ctx context.Context, property int, c catch) catch {
	cut := len(c.actions) - c.loop
	s := shrinker[S]{job: j, target: j.targetOf(property), stem: c.actions[:cut], loop: c.actions[cut:], budget: j.stepBudget() / 2}
	for before := -1; len(s.stem) != before; {
		before = len(s.stem)
		s.dropDetours(ctx)
		s.dropActors(ctx)
		s.dropStretches(ctx)
	}
	return catch{actions: slices.Concat(s.stem, s.loop), loop: c.loop}
}

// dropDetours cuts out each part of the stem that returns to an earlier state.
func (s *shrinker[S]) dropDetours(ctx context.Context) {
	state, slots := s.sys.Init(), make([]int64, len(s.sys.Packing.Ranges))
	// A collision of fingerprints only spoils a candidate, which try then rejects.
	fingerprint := func() (h uint64) {
		s.sys.Packing.Normalize(&state, slots)
		for _, v := range slots {
			h = (h ^ h>>29 ^ uint64(v)) * 0x9e3779b97f4a7c15
		}
		return h
	}
	prints := []uint64{fingerprint()}
	lastSeen := map[uint64]int{prints[0]: 0}
	for i, a := range s.stem {
		s.sys.Actions[a].Effect(&state)
		prints = append(prints, fingerprint())
		lastSeen[prints[i+1]] = i + 1
	}
	var direct []int32
	for i := lastSeen[prints[0]]; i < len(s.stem); i = lastSeen[prints[i+1]] {
		direct = append(direct, s.stem[i])
	}
	s.try(ctx, direct)
}

// dropActors leaves out each actor's last steps: all of them, then ever fewer.
func (s *shrinker[S]) dropActors(ctx context.Context) {
	for actor := 0; actor < len(s.sys.Actors) && s.budget > 0; actor++ {
		for n := len(s.stem); n > 0 && s.budget > 0; {
			candidate, dropped := slices.Clone(s.stem), 0
			for i := len(candidate) - 1; i >= 0 && dropped < n; i-- {
				if s.sys.ActorOf[candidate[i]] == actor {
					candidate[i] = -1
					dropped++
				}
			}
			if s.budget -= len(candidate) / 8; dropped == 0 || !s.try(ctx, candidate) {
				// A short stem is worth every count, which finds an actor's whole cycle.
				if n = dropped - 1; dropped > 32 {
					n = dropped / 2
				}
			}
		}
	}
}

// dropStretches is delta debugging: it leaves out ever shorter runs of steps.
func (s *shrinker[S]) dropStretches(ctx context.Context) {
	for n := len(s.stem); n > 0; n /= 2 {
		for at := 0; at+n <= len(s.stem) && s.budget > 0; {
			if !s.try(ctx, slices.Concat(s.stem[:at], s.stem[at+n:])) {
				at += n
			}
		}
	}
}

// try runs the candidate, passing over steps that are dropped (-1) or no longer
// enabled, and adopts the steps taken if they are fewer and still a trace.
func (s *shrinker[S]) try(ctx context.Context, candidate []int32) bool {
	if s.budget -= len(candidate) + len(s.loop) + 1; ctx.Err() != nil {
		s.budget = 0
		return false
	}
	state := s.sys.Init()
	arrived := func() bool {
		return len(s.loop) == 0 && s.target.isMet(&state, s.target.atDeadEnd && s.sys.Deadlocked(&state))
	}
	taken := candidate[:0]
	overflow := spec.Protect(func() {
		for _, a := range candidate {
			if a >= 0 && s.sys.Actions[a].Guard(&state) {
				s.sys.Actions[a].Effect(&state)
				if taken = append(taken, a); arrived() {
					return
				}
			}
		}
	})
	if overflow != nil || len(taken) >= len(s.stem) {
		return false
	}
	shown := arrived()
	if len(s.loop) > 0 {
		_, err := s.sys.Replay(ctx, s.trace(s.target.property, slices.Concat(taken, s.loop), len(s.loop)))
		shown = err == nil
	}
	if shown {
		s.stem = taken
	}
	return shown
}
