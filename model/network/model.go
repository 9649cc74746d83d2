package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
)

// New returns the model of an algorithm on a network. It has the property
// "delay-bound" and the measure "longest_delay"; append your own.
//
// Its actors are the processes p0, p1 and so on, then "network" and, with a budget
// of crashes, "faults". A crashed process loses its state and stops for good, and
// "faults" may stop too, so state liveness with AlwaysEventually and not Progress.
func New[P, M any](cfg Config, a Algorithm[P, M]) (spec.Model[State[P, M]], error) {
	n := &network[P, M]{Config: cfg, Algorithm: a}
	var errs [3]error
	n.process, errs[0] = plain[P]()
	n.message, errs[1] = plain[M]()
	if errs[2] = cfg.validate(); errors.Join(errs[:]...) != nil || a.Receive == nil {
		return spec.Model[State[P, M]]{}, cmp.Or(errors.Join(errs[:]...), errors.New("an algorithm needs Receive"))
	}
	return spec.Model[State[P, M]]{
		Init: func() State[P, M] {
			count := cfg.Processes
			return State[P, M]{Processes: make([]P, count), Crashed: make([]bool, count), channels: make([]channel[M], count*count), crashesLeft: cfg.Crashes}
		},
		Actions: n.actions(), Vars: n.vars(), Packing: n.packing(), Label: n.label, Blocked: n.blocked,
		Properties: []spec.Property[State[P, M]]{{
			Name: "delay-bound", Text: "no message takes longer than max-delay",
			Holds: func(s *State[P, M]) bool { return s.oldest() <= cfg.MaxDelay },
			Explain: func(s *State[P, M]) string {
				return fmt.Sprintf("a message has been under way for %d > %d", s.oldest(), cfg.MaxDelay)
			},
		}},
		Measures: []spec.Measure[State[P, M]]{{
			Name: "longest_delay", Text: "longest delay of a message", Value: func(s *State[P, M]) spec.Ticks { return spec.Ticks(s.oldest()) },
		}},
	}, nil
}

type network[P, M any] struct {
	Config
	Algorithm[P, M]
	// process and message have the variables and packing of P and M.
	process *spec.System[P]
	message *spec.System[M]
}

func plain[T any]() (*spec.System[T], error) {
	return spec.Compile(spec.Model[T]{Actions: []spec.Action[T]{{Name: "none", Effect: func(*T) {}}}})
}

func (s *State[P, M]) process(id int) Process[P, M] {
	return Process[P, M]{ID: id, State: &s.Processes[id], all: s}
}

func (n *network[P, M]) actions() (actions []spec.Action[State[P, M]]) {
	add := func(actor, what string, guard func(*State[P, M]) bool, effect func(*State[P, M])) {
		actions = append(actions, spec.Action[State[P, M]]{Name: actor + ": " + what, Actor: actor, Guard: guard, Effect: effect})
	}
	// Under FIFO only the first message can be delivered.
	places := n.Capacity
	if n.FIFO {
		places = 1
	}
	for id := range n.Processes {
		actor := fmt.Sprint("p", id)
		for _, step := range n.Steps {
			add(actor, step.Name, func(s *State[P, M]) bool {
				return !s.Crashed[id] && step.Guard(id, &s.Processes[id]) && s.undelayed() < 0
			},
				func(s *State[P, M]) { step.Effect(s.process(id)) })
		}
		for i := range n.Processes * places {
			from, k := i/places, i%places
			c := from*n.Processes + id
			add(actor, fmt.Sprintf("receive from p%d", from)+strings.Repeat("'", k), func(s *State[P, M]) bool { return s.channels[c].isDue(k) && s.undelayed() < 0 },
				func(s *State[P, M]) { n.Receive(s.process(id), from, s.channels[c].take(k)) })
		}
	}
	for delay := 1; delay <= n.MaxDelay; delay++ {
		add("network", fmt.Sprint("delay by ", delay), func(s *State[P, M]) bool { return s.undelayed() >= 0 },
			func(s *State[P, M]) { s.channels[s.undelayed()].delay(&n.Config, delay) })
	}
	add("network", "tick", (*State[P, M]).mayTick, func(s *State[P, M]) {
		s.tick()
		for id := 0; n.Tick != nil && id < n.Processes; id++ {
			if !s.Crashed[id] {
				n.Tick(s.process(id))
			}
		}
	})
	if n.Crashes == 0 {
		return actions
	}
	const unlikely, never = 1e-12, 1e-100
	for id := range n.Processes {
		add("faults", fmt.Sprint("crash p", id), func(s *State[P, M]) bool { return s.crashesLeft > 0 && !s.Crashed[id] && s.undelayed() < 0 },
			func(s *State[P, M]) { s.crash(id) })
		actions[len(actions)-1].Chance = max(n.CrashChance, never)
	}
	// Without this, fairness would force a crash, and a possible crash would hide a deadlock.
	add("faults", "no more crashes", func(s *State[P, M]) bool { return s.crashesLeft > 0 }, func(s *State[P, M]) { s.crashesLeft = 0 })
	actions[len(actions)-1].Chance = unlikely
	return actions
}

func (n *network[P, M]) label(s *State[P, M], actor int) string {
	switch {
	case actor < n.Processes && s.Crashed[actor]:
		return "crashed"
	case actor < n.Processes && n.Label != nil:
		return n.Label(&s.Processes[actor])
	}
	return ""
}

func (n *network[P, M]) blocked(s *State[P, M], actor int) string {
	switch {
	case actor < n.Processes && s.Crashed[actor]:
		return "it has crashed"
	case actor > n.Processes:
		return "no crash is left"
	case s.undelayed() >= 0:
		return "a message has to be given its delay first"
	case actor < n.Processes:
		return "no message for it is due, and it has nothing else to do"
	}
	return "no message is under way, or one has to be received first"
}

func (n *network[P, M]) vars() (vars []spec.Var[State[P, M]]) {
	add := func(name string, value func(*State[P, M]) any) {
		vars = append(vars, spec.Var[State[P, M]]{Name: name, Value: value})
	}
	for id := range n.Processes {
		for _, v := range n.process.Vars {
			add(fmt.Sprintf("p%d.%s", id, v.Name), func(s *State[P, M]) any { return v.Value(&s.Processes[id]) })
		}
		if n.Crashes > 0 {
			add(fmt.Sprintf("p%d crashed", id), func(s *State[P, M]) any { return s.Crashed[id] })
		}
	}
	for i := range n.Processes * n.Processes {
		add(fmt.Sprintf("p%d→p%d", i/n.Processes, i%n.Processes), func(s *State[P, M]) any {
			if c := s.channels[i]; len(c.messages) > 0 {
				return fmt.Sprintf("%v in %v", c.messages, c.arrivals)
			}
			return "empty"
		})
	}
	return vars
}

// packing has the budget, then each process, then each channel's counts and places.
func (n *network[P, M]) packing() *spec.Packing[State[P, M]] {
	process, message := n.process.Packing, n.message.Packing
	upTo := func(most int) spec.Range { return spec.Range{Max: int64(most)} }
	latest := n.MaxDelay
	if n.Arrival != nil {
		latest *= n.Capacity
	}
	ranges := []spec.Range{upTo(n.Crashes)}
	for range n.Processes {
		ranges = append(append(ranges, upTo(1)), process.Ranges...)
	}
	for range n.Processes * n.Processes {
		ranges = append(ranges, upTo(n.Capacity), upTo(n.Capacity))
		for range n.Capacity {
			ranges = append(append(ranges, upTo(latest), upTo(latest)), message.Ranges...)
		}
	}
	processSize, placeSize := 1+len(process.Ranges), 2+len(message.Ranges)
	channelAt := func(slots []int64, i int) []int64 {
		return slots[1+n.Processes*processSize+i*(2+n.Capacity*placeSize):]
	}
	return &spec.Packing[State[P, M]]{
		Ranges: ranges,
		Pack: func(s *State[P, M], slots []int64) {
			clear(slots)
			slots[0] = int64(s.crashesLeft)
			for id := range s.Processes {
				if process.Pack(&s.Processes[id], slots[2+id*processSize:]); s.Crashed[id] {
					slots[1+id*processSize] = 1
				}
			}
			for i := range s.channels {
				c, own := &s.channels[i], channelAt(slots, i)
				own[0], own[1] = int64(len(c.messages)), int64(len(c.arrivals))
				for k := range min(len(c.messages), n.Capacity) {
					place := own[2+k*placeSize:]
					if place[0] = int64(c.ages[k]); k < len(c.arrivals) {
						place[1] = int64(c.arrivals[k])
					}
					message.Pack(&c.messages[k], place[2:])
				}
			}
		},
		Unpack: func(slots []int64, s *State[P, M]) {
			s.crashesLeft = int(slots[0])
			for id := range s.Processes {
				s.Crashed[id] = slots[1+id*processSize] == 1
				process.Unpack(slots[2+id*processSize:], &s.Processes[id])
			}
			for i := range s.channels {
				c, own := &s.channels[i], channelAt(slots, i)
				c.messages, c.ages, c.arrivals = slices.Grow(c.messages[:0], int(own[0]))[:own[0]], c.ages[:0], c.arrivals[:0]
				for k := range c.messages {
					place := own[2+k*placeSize:]
					if c.ages = append(c.ages, int(place[0])); k < int(own[1]) {
						c.arrivals = append(c.arrivals, int(place[1]))
					}
					message.Unpack(place[2:], &c.messages[k])
				}
			}
		},
	}
}
