package network

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec"
)

// To a random run, a chance of 0 means that an action has none of its own, and is as likely as any
// other. These stand in for 0.
const (
	// leastCrashChance is so small that no run meets it.
	leastCrashChance = 1e-100
	// giveUpChance keeps a random run from giving up its crashes while it has anything else to do.
	giveUpChance = 1e-12
)

// actions returns those of every actor, in the order that New promises.
func (n *network[P, M]) actions() []spec.Action[State[P, M]] {
	var all []spec.Action[State[P, M]]
	add := func(actor string, actions []spec.Action[State[P, M]]) {
		for _, action := range actions {
			action.Actor = actor
			action.Name = actor + ": " + action.Name
			all = append(all, action)
		}
	}

	for id := range n.Processes {
		add(nameOf(id), n.stepActions(id))
		add(nameOf(id), n.receiveActions(id))
	}
	add("network", n.timeActions())
	if n.Crashes > 0 {
		add("faults", n.faultActions())
	}
	return all
}

// stepActions returns what a process does of its own accord.
func (n *network[P, M]) stepActions(id int) []spec.Action[State[P, M]] {
	var actions []spec.Action[State[P, M]]
	for _, step := range n.Steps {
		actions = append(actions, spec.Action[State[P, M]]{
			Name: step.Name,
			Guard: func(s *State[P, M]) bool {
				return !s.Crashed[id] && step.Guard(id, &s.Processes[id]) && s.undelayed() == nil
			},
			Effect: func(s *State[P, M]) { step.Effect(s.process(id)) },
		})
	}
	return actions
}

// receiveActions returns an action for each place in a channel from which a process can take a
// message. Primes tell them apart: "receive from p1'" takes the second message of that channel.
func (n *network[P, M]) receiveActions(id int) []spec.Action[State[P, M]] {
	places := n.Capacity
	if n.FIFO {
		// Only the first message can be delivered.
		places = 1
	}

	var actions []spec.Action[State[P, M]]
	for from := range n.Processes {
		for place := range places {
			actions = append(actions, spec.Action[State[P, M]]{
				Name:   "receive from " + nameOf(from) + strings.Repeat("'", place),
				Guard:  func(s *State[P, M]) bool { return s.channel(from, id).isDue(place) && s.undelayed() == nil },
				Effect: func(s *State[P, M]) { n.Receive(s.process(id), from, s.channel(from, id).take(place)) },
			})
		}
	}
	return actions
}

// timeActions returns an action for each delay that a new message can be given, and the tick.
func (n *network[P, M]) timeActions() []spec.Action[State[P, M]] {
	var actions []spec.Action[State[P, M]]
	for delay := 1; delay <= n.MaxDelay; delay++ {
		actions = append(actions, spec.Action[State[P, M]]{
			Name:   fmt.Sprint("delay by ", delay),
			Guard:  func(s *State[P, M]) bool { return s.undelayed() != nil },
			Effect: func(s *State[P, M]) { s.undelayed().setDelay(&n.Config, delay) },
		})
	}
	return append(actions, spec.Action[State[P, M]]{Name: "tick", Guard: (*State[P, M]).mayTick, Effect: n.tick})
}

// tick lets one tick pass for every message, and then for every process.
func (n *network[P, M]) tick(s *State[P, M]) {
	for i := range s.channels {
		s.channels[i].tick()
	}
	if n.Tick == nil {
		return
	}
	for id := range n.Processes {
		if !s.Crashed[id] {
			n.Tick(s.process(id))
		}
	}
}

// faultActions returns a crash for each process, and an action that gives up the rest of the budget.
// Without that one, fairness would force a crash, and a possible crash would hide a deadlock.
func (n *network[P, M]) faultActions() []spec.Action[State[P, M]] {
	var actions []spec.Action[State[P, M]]
	for id := range n.Processes {
		actions = append(actions, spec.Action[State[P, M]]{
			Name:   "crash " + nameOf(id),
			Guard:  func(s *State[P, M]) bool { return s.crashesLeft > 0 && !s.Crashed[id] && s.undelayed() == nil },
			Effect: func(s *State[P, M]) { s.crash(id) },
			Chance: max(n.CrashChance, leastCrashChance),
		})
	}
	return append(actions, spec.Action[State[P, M]]{
		Name:   "no more crashes",
		Guard:  func(s *State[P, M]) bool { return s.crashesLeft > 0 },
		Effect: func(s *State[P, M]) { s.crashesLeft = 0 },
		Chance: giveUpChance,
	})
}
