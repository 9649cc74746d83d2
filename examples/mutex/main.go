// Mutex is mutual exclusion by quorums. A process enters once every member of its
// quorum has granted it, and a member grants one process at a time. It asks them
// one by one in rising order, which rules out deadlock. A coterie is a choice of
// quorums of which any two meet.
//
//	go run ./examples/mutex check --coterie grid
//	go run ./examples/mutex check --coterie halves   # no coterie, so it fails
//	go run ./examples/mutex check --crashes 1        # a crash blocks the others
//	go run ./examples/mutex explore
package main

import (
	"errors"
	"flag"
	"math"
	"slices"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/model/network"
	"github.com/taktsim/takt/spec"
)

const mostProcesses = 16

// coteries say whether j is in the quorum of i, among n processes.
var coteries = map[string]func(i, j, n int) bool{
	"majority":  func(i, j, n int) bool { return (j-i+n)%n <= n/2 },
	"singleton": func(_, j, _ int) bool { return j == 0 },
	"grid": func(i, j, n int) bool {
		side := int(math.Ceil(math.Sqrt(float64(n))))
		return i/side == j/side || i%side == j%side
	},
	"halves": func(i, j, n int) bool { return 2*i/n == 2*j/n },
}

type phase uint8

const (
	idle phase = iota
	waiting
	critical
)

func (p phase) String() string { return []string{"idle", "waiting", "critical"}[p] }

type message uint8

const (
	request message = iota
	grant
	release
)

func (m message) String() string { return []string{"request", "grant", "release"}[m] }

type state struct {
	Phase  phase
	Grants uint8
	// Queue has the processes that asked this one, oldest first, as the hexadecimal
	// digits from the lowest on. The first has its grant.
	Queue  uint64
	Queued uint8
}

type (
	process = network.Process[state, message]
	world   = network.State[state, message]
)

func algorithm(quorums [][]int) network.Algorithm[state, message] {
	askNext := func(p process) {
		if quorum := quorums[p.ID]; int(p.State.Grants) == len(quorum) {
			p.State.Phase = critical
		} else {
			p.State.Phase = waiting
			p.Send(quorum[p.State.Grants], request)
		}
	}
	return network.Algorithm[state, message]{
		Steps: []network.Step[state, message]{
			{Name: "ask", Guard: func(_ int, s *state) bool { return s.Phase == idle }, Effect: askNext},
			{Name: "leave", Guard: func(_ int, s *state) bool { return s.Phase == critical }, Effect: func(p process) {
				p.State.Phase, p.State.Grants = idle, 0
				for _, member := range quorums[p.ID] {
					p.Send(member, release)
				}
			}},
		},
		Receive: func(p process, from int, m message) {
			switch s := p.State; m {
			case grant:
				s.Grants++
				askNext(p)
			case request:
				if s.Queue, s.Queued = s.Queue|uint64(from)<<(4*s.Queued), s.Queued+1; s.Queued == 1 {
					p.Send(from, grant)
				}
			case release:
				if s.Queue, s.Queued = s.Queue>>4, s.Queued-1; s.Queued > 0 {
					p.Send(int(s.Queue&15), grant)
				}
			}
		},
		Label: func(s *state) string { return s.Phase.String() },
	}
}

func build(cfg network.Config, coterie string) (spec.Model[world], error) {
	// A queue can have one process twice: before its release arrives, and again.
	if cfg.Processes < 1 || cfg.Processes >= mostProcesses {
		return spec.Model[world]{}, errors.New("this example takes 1 to 15 processes")
	}
	quorums := make([][]int, cfg.Processes)
	for i := range quorums {
		for j := range quorums {
			if coteries[coterie](i, j, cfg.Processes) {
				quorums[i] = append(quorums[i], j)
			}
		}
	}
	isCritical := func(s state) bool { return s.Phase == critical }
	m, err := network.New(cfg, algorithm(quorums))
	m.Properties = append(m.Properties, []spec.Property[world]{{
		Name: "exclusive", Text: "at most one process is in its critical section",
		Holds: func(w *world) bool {
			first := slices.IndexFunc(w.Processes, isCritical)
			return first < 0 || !slices.ContainsFunc(w.Processes[first+1:], isCritical)
		},
	}, {
		Name: "entered", Text: "some process gets in", Kind: spec.Sometimes,
		Holds: func(w *world) bool { return slices.ContainsFunc(w.Processes, isCritical) },
	}, {
		Name: "deadlock-free", Text: "the run never hangs", Kind: spec.DeadlockFree,
	}, {
		Name: "served", Text: "p0 does not wait for ever", Kind: spec.AlwaysEventually,
		Holds: func(w *world) bool { return w.Processes[0].Phase != waiting },
	}}...)
	return m, err
}

func main() {
	cfg := network.Config{Processes: 3, MaxDelay: 2, FIFO: true, Capacity: 3, CrashChance: 0.001}
	settings := flag.NewFlagSet("mutex", flag.ContinueOnError)
	cfg.Flags(settings)
	coterie := takt.Choice(settings, "coterie", "which quorums the processes ask", "majority", "grid", "singleton", "halves")
	takt.MainWith("mutex", settings, func() (spec.Model[world], error) { return build(cfg, *coterie) })
}
