//go:build linux

package main

import (
	"fmt"
	"strconv"
	"strings"
)

// compareDelivery sets the DSAAM runtime beside the n-body example of the authors' C++ library. Both
// have the same topology.
func (s session) compareDelivery() error {
	peer := peerAt("DSAAM_NBODY", "the C++ DSAAM")
	if peer == "" {
		return nil
	}
	ours := &contender{
		name:    "takt",
		command: []string{"go", "-C", s.root, "test", "-run", "^$", "-bench", "FourNodes/1-", "./impl/dsaam"},
		pattern: `([\d.]+) Mmessages/s`,
	}
	theirs := &contender{
		name:    "the C++ DSAAM",
		command: []string{peer},
		pattern: `Joined all nodes in ([\d.]+) ms`,
	}
	if err := s.race(ours, theirs); err != nil {
		return err
	}

	// The example runs for 100,000 ticks, and delivers 16 messages in every 3.
	const theirMessages = 100_000 * 16.0 / 3
	theirSeconds := median(theirs.figures) / 1000
	theirRate := theirMessages / theirSeconds / 1e6
	ourRate := median(ours.figures)
	fmt.Printf("\nmillion messages a second: takt %.2f, C++ DSAAM %.2f, ratio %.1f\n",
		ourRate, theirRate, ourRate/theirRate)
	return nil
}

// kernel is a way to run an event-driven simulation that both takt and ROSS have.
type kernel struct {
	name string
	// synch is ROSS's number for it.
	synch      int
	isParallel bool
}

var kernels = []kernel{
	{name: "sequential", synch: 1},
	{name: "conservative", synch: 2, isParallel: true},
	{name: "optimistic", synch: 3, isParallel: true},
}

// comparePHOLD sets each kernel beside the same of ROSS. takt's time is that of its whole process,
// and ROSS's the one that it reports for its main loop.
func (s session) comparePHOLD() error {
	peer := peerAt("ROSS_PHOLD", "ROSS")
	fmt.Printf("\n%-14s %22s %6s %6s\n", "PHOLD kernel", "million events/s: takt", "ROSS", "ratio")
	for _, k := range kernels {
		ours := s.taktPHOLD(k)
		theirs := rossPHOLD(peer, k)
		contenders := []*contender{ours}
		if peer != "" {
			contenders = append(contenders, theirs)
		}
		if err := s.race(contenders...); err != nil {
			return err
		}

		// Every run of takt has the same number of events.
		ourRate := ours.figures[0] / median(ours.seconds)
		fmt.Printf("%-14s %22.1f", k.name, ourRate/1e6)
		if peer != "" {
			theirRate := median(theirs.figures)
			fmt.Printf(" %6.2f %6.1f", theirRate/1e6, ourRate/theirRate)
		}
		fmt.Println()
	}
	return nil
}

func (s session) taktPHOLD(k kernel) *contender {
	scenario := s.path("examples/phold.yaml")
	return &contender{
		name:    "takt",
		command: []string{s.path("bin/takt"), "run", scenario, "--kernel", k.name, "--workers", "2"},
		pattern: `([\d,]+) events`,
	}
}

// rossPHOLD has ROSS's program run the model of examples/phold.yaml.
func rossPHOLD(program string, k kernel) *contender {
	command := []string{program, "--nlp=1024"}
	if k.isParallel {
		// ROSS counts LPs for each process. With its default memory, it can run out of events.
		command = []string{"mpirun", "-np", "2", program, "--nlp=512", "--memory=10000"}
	}
	command = append(command, "--synch="+strconv.Itoa(k.synch))
	// Its mean includes the lookahead.
	command = append(command, strings.Fields("--start-events=16 --remote=0.25 --mean=2 --lookahead=1 --end=1000")...)
	return &contender{name: "ROSS", command: command, pattern: `Event Rate \(events/sec\) +([\d.]+)`}
}
