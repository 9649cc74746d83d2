package network

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/spec"
)

// New returns the model of an algorithm on a network. It has the property "delay-bound" and the
// measure "longest_delay"; append your own.
//
// Its actors are the processes p0, p1 and so on, then "network" and, with a budget of crashes,
// "faults". A crashed process loses its state and stops for good, and "faults" may stop too. So
// state liveness with [spec.AlwaysEventually], and not with [spec.Progress], which asks that every
// actor keeps moving.
func New[P, M any](cfg Config, a Algorithm[P, M]) (spec.Model[State[P, M]], error) {
	process, processErr := describe[P]()
	message, messageErr := describe[M]()
	if err := errors.Join(processErr, messageErr, cfg.validate()); err != nil {
		return spec.Model[State[P, M]]{}, err
	}
	if a.Receive == nil {
		return spec.Model[State[P, M]]{}, errors.New("an algorithm needs Receive")
	}

	n := &network[P, M]{Config: cfg, Algorithm: a}
	return spec.Model[State[P, M]]{
		Init:       n.initial,
		Actions:    n.actions(),
		Properties: []spec.Property[State[P, M]]{n.delayBound()},
		Measures: []spec.Measure[State[P, M]]{{
			Name:  "longest_delay",
			Text:  "longest delay of a message",
			Value: func(s *State[P, M]) spec.Ticks { return spec.Ticks(s.oldestAge()) },
		}},
		Vars:    n.vars(process.Vars),
		Packing: newPacking(cfg, process.Packing, message.Packing),
		Label:   n.label,
		Blocked: n.explainBlocked,
	}, nil
}

// describe returns a system that does nothing, for the variables and the packing that package spec
// derives from the fields of T. It fails if T has a part that cannot be packed.
func describe[T any]() (*spec.System[T], error) {
	nothing := spec.Action[T]{Name: "none", Effect: func(*T) {}}
	return spec.Compile(spec.Model[T]{Actions: []spec.Action[T]{nothing}})
}

// network is an algorithm on a configured network. Its methods are the parts of the model.
type network[P, M any] struct {
	Config
	Algorithm[P, M]
}

func nameOf(process int) string { return fmt.Sprint("p", process) }

func (n *network[P, M]) initial() State[P, M] {
	return State[P, M]{
		Processes:   make([]P, n.Processes),
		Crashed:     make([]bool, n.Processes),
		channels:    make([]channel[M], n.Processes*n.Processes),
		crashesLeft: n.Crashes,
	}
}

func (n *network[P, M]) delayBound() spec.Property[State[P, M]] {
	return spec.Property[State[P, M]]{
		Name:  "delay-bound",
		Text:  "no message takes longer than max-delay",
		Holds: func(s *State[P, M]) bool { return s.oldestAge() <= n.MaxDelay },
		Explain: func(s *State[P, M]) string {
			return fmt.Sprintf("a message has been under way for %d > %d", s.oldestAge(), n.MaxDelay)
		},
	}
}

func (n *network[P, M]) label(s *State[P, M], actor int) string {
	isProcess := actor < n.Processes
	switch {
	case isProcess && s.Crashed[actor]:
		return "crashed"
	case isProcess && n.Label != nil:
		return n.Label(&s.Processes[actor])
	}
	return ""
}

func (n *network[P, M]) explainBlocked(s *State[P, M], actor int) string {
	// The network comes right after the processes, and the faults come last.
	isProcess := actor < n.Processes
	isFaults := actor > n.Processes
	switch {
	case isProcess && s.Crashed[actor]:
		return "it has crashed"
	case isFaults:
		return "no crash is left"
	case s.undelayed() != nil:
		return "a message has to be given its delay first"
	case isProcess:
		return "no message for it is due, and it has nothing else to do"
	}
	return "no message is under way, or one has to be received first"
}

// vars are what a trace shows: the fields of each process, and then each channel.
func (n *network[P, M]) vars(fields []spec.Var[P]) []spec.Var[State[P, M]] {
	var vars []spec.Var[State[P, M]]
	add := func(name string, value func(*State[P, M]) any) {
		vars = append(vars, spec.Var[State[P, M]]{Name: name, Value: value})
	}

	for id := range n.Processes {
		for _, field := range fields {
			add(nameOf(id)+"."+field.Name, func(s *State[P, M]) any { return field.Value(&s.Processes[id]) })
		}
		if n.Crashes > 0 {
			add(nameOf(id)+" crashed", func(s *State[P, M]) any { return s.Crashed[id] })
		}
	}
	for from := range n.Processes {
		for to := range n.Processes {
			add(nameOf(from)+"→"+nameOf(to), func(s *State[P, M]) any { return s.channel(from, to).text() })
		}
	}
	return vars
}

// text shows a channel's messages, and in how many ticks they arrive.
func (c *channel[M]) text() string {
	if len(c.messages) == 0 {
		return "empty"
	}
	return fmt.Sprintf("%v in %v", c.messages, c.arrivals)
}
