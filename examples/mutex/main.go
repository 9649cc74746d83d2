// Mutex checks mutual exclusion by quorums. A process enters its critical section once every member
// of its quorum has granted it, and a member grants one process at a time. If any two quorums have
// a member in common, two processes cannot both be inside. Such a choice of quorums is a coterie.
// A process asks its members one by one in rising order, which rules out deadlock.
//
//	go run ./examples/mutex check --coterie grid
//	go run ./examples/mutex check --coterie halves   # no coterie, so it fails
//	go run ./examples/mutex check --crashes 1        # a crash blocks the others
//	go run ./examples/mutex explore
package main

import (
	"flag"
	"fmt"
	"math"

	"github.com/taktsim/takt"
	"github.com/taktsim/takt/model/network"
	"github.com/taktsim/takt/spec"
)

// coteries each say whether process j is in the quorum of process i, among n processes.
var coteries = map[string]func(i, j, n int) bool{
	// The process itself, and the n/2 that follow it in a ring.
	"majority": func(i, j, n int) bool { return (j-i+n)%n <= n/2 },
	// Everyone asks process 0.
	"singleton": func(_, j, _ int) bool { return j == 0 },
	// The process's row and column, when all are laid out in a square.
	"grid": func(i, j, n int) bool {
		side := int(math.Ceil(math.Sqrt(float64(n))))
		return i/side == j/side || i%side == j%side
	},
	// The process's own half, which has no member in common with the other.
	"halves": func(i, j, n int) bool { return 2*i/n == 2*j/n },
}

type phase uint8

const (
	idle phase = iota
	waiting
	critical
)

// String is how a trace shows a phase.
func (p phase) String() string { return []string{"idle", "waiting", "critical"}[p] }

type message uint8

const (
	request message = iota
	grant
	release
)

func (m message) String() string { return []string{"request", "grant", "release"}[m] }

// state is that of one process, which both asks others and is asked by them.
type state struct {
	Phase phase
	// Grants counts the members of its quorum that have granted this process.
	Grants uint8
	// Queue has the processes that have asked this one, and the first of them has its grant. A state
	// cannot have a slice, so each is one hexadecimal digit, with the oldest in the lowest.
	Queue uint64
	// Queued is the length of the queue.
	Queued uint8
}

const (
	digitBits = 4
	digitMask = 1<<digitBits - 1
	// mostProcesses is one less than the 16 digits of a queue. Without FIFO, a process can be in it
	// twice, when its next request overtakes its release.
	mostProcesses = 15
)

func (s *state) enqueue(id int) {
	s.Queue |= uint64(id) << (digitBits * s.Queued)
	s.Queued++
}

func (s *state) dequeue() {
	s.Queue >>= digitBits
	s.Queued--
}

func (s *state) firstInQueue() int { return int(s.Queue & digitMask) }

type (
	process = network.Process[state, message]
	world   = network.State[state, message]
)

// quorums has the members of each process's quorum, in rising order. Its methods are the algorithm.
type quorums [][]int

func newQuorums(coterie string, processes int) quorums {
	isMember := coteries[coterie]
	q := make(quorums, processes)
	for i := range processes {
		for j := range processes {
			if isMember(i, j, processes) {
				q[i] = append(q[i], j)
			}
		}
	}
	return q
}

// askNext asks the first member that has not granted yet. If all have, the process enters.
func (q quorums) askNext(p process) {
	quorum := q[p.ID]
	if int(p.State.Grants) == len(quorum) {
		p.State.Phase = critical
		return
	}
	p.State.Phase = waiting
	p.Send(quorum[p.State.Grants], request)
}

func (q quorums) leave(p process) {
	p.State.Phase = idle
	p.State.Grants = 0
	for _, member := range q[p.ID] {
		p.Send(member, release)
	}
}

func (q quorums) receive(p process, from int, m message) {
	s := p.State
	switch m {
	case request:
		s.enqueue(from)
		if s.Queued == 1 {
			p.Send(from, grant)
		}
	case grant:
		s.Grants++
		q.askNext(p)
	case release:
		s.dequeue()
		if s.Queued > 0 {
			p.Send(s.firstInQueue(), grant)
		}
	}
}

func (q quorums) algorithm() network.Algorithm[state, message] {
	return network.Algorithm[state, message]{
		Steps: []network.Step[state, message]{
			{Name: "ask", Guard: func(_ int, s *state) bool { return s.Phase == idle }, Effect: q.askNext},
			{Name: "leave", Guard: func(_ int, s *state) bool { return s.Phase == critical }, Effect: q.leave},
		},
		Receive: q.receive,
		Label:   func(s *state) string { return s.Phase.String() },
	}
}

func countCritical(w *world) int {
	count := 0
	for _, s := range w.Processes {
		if s.Phase == critical {
			count++
		}
	}
	return count
}

var properties = []spec.Property[world]{{
	Name: "exclusive", Text: "at most one process is in its critical section",
	Holds: func(w *world) bool { return countCritical(w) <= 1 },
}, {
	Name: "entered", Text: "some process gets in", Kind: spec.Sometimes,
	Holds: func(w *world) bool { return countCritical(w) > 0 },
}, {
	Name: "deadlock-free", Text: "the run never hangs", Kind: spec.DeadlockFree,
}, {
	Name: "served", Text: "p0 does not wait for ever", Kind: spec.AlwaysEventually,
	Holds: func(w *world) bool { return w.Processes[0].Phase != waiting },
}}

func build(cfg network.Config, coterie string) (spec.Model[world], error) {
	if cfg.Processes < 1 || cfg.Processes > mostProcesses {
		return spec.Model[world]{}, fmt.Errorf("this example takes 1 to %d processes", mostProcesses)
	}
	m, err := network.New(cfg, newQuorums(coterie, cfg.Processes).algorithm())
	if err != nil {
		return m, err
	}
	m.Properties = append(m.Properties, properties...)
	return m, nil
}

func main() {
	cfg := network.Config{Processes: 3, MaxDelay: 2, FIFO: true, Capacity: 3, CrashChance: 0.001}
	settings := flag.NewFlagSet("mutex", flag.ContinueOnError)
	cfg.Flags(settings)
	coterie := takt.Choice(settings, "coterie", "which quorums the processes ask",
		"majority", "grid", "singleton", "halves")

	// MainWith parses the settings before it asks for the model.
	takt.MainWith("mutex", settings, func() (spec.Model[world], error) { return build(cfg, *coterie) })
}
