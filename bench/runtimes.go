//go:build linux

package main

import (
	"fmt"
	"strings"
)

// compareDelivery sets the DSAAM runtime beside the n-body example of the authors' C++ library. Both have the same topology.
func (s session) compareDelivery() error {
	peer := peerAt("DSAAM_NBODY", "the C++ DSAAM")
	if peer == "" {
		return nil
	}
	ours := &contender{name: "takt", pattern: `([\d.]+) Mmessages/s`, command: []string{"go", "-C", s.root, "test", "-run", "^$", "-bench", "FourNodes/1-", "./impl/dsaam"}}
	theirs := &contender{name: "the C++ DSAAM", pattern: `Joined all nodes in ([\d.]+) ms`, command: []string{peer}}
	if err := s.race(ours, theirs); err != nil {
		return err
	}
	// The example runs for 100,000 ticks, and delivers 16 messages in every 3.
	rate := 100_000 * 16.0 / 3 / median(theirs.figures) / 1000
	fmt.Printf("\nmillion messages a second: takt %.2f, C++ DSAAM %.2f, ratio %.1f\n", median(ours.figures), rate, median(ours.figures)/rate)
	return nil
}

// comparePHOLD sets each kernel beside the same of ROSS. takt's time is that of its whole
// process, and ROSS's the one that it reports for its main loop.
func (s session) comparePHOLD() error {
	peer := peerAt("ROSS_PHOLD", "ROSS")
	fmt.Printf("\n%-14s %22s %6s %6s\n", "PHOLD kernel", "million events/s: takt", "ROSS", "ratio")
	for i, kernel := range []string{"sequential", "conservative", "optimistic"} {
		contenders := []*contender{{name: "takt", pattern: `([\d,]+) events`, command: []string{s.path("bin/takt"), "run", s.path("examples/phold.yaml"), "--kernel", kernel, "--workers", "2"}}}
		if peer != "" {
			// ROSS counts LPs for each process, and its mean includes the lookahead. With its default memory, it can run out of events.
			ross := []string{peer, "--nlp=1024"}
			if i > 0 {
				ross = []string{"mpirun", "-np", "2", peer, "--nlp=512", "--memory=10000"}
			}
			ross = append(ross, strings.Fields(fmt.Sprintf("--synch=%d --start-events=16 --remote=0.25 --mean=2 --lookahead=1 --end=1000", i+1))...)
			contenders = append(contenders, &contender{name: "ROSS", pattern: `Event Rate \(events/sec\) +([\d.]+)`, command: ross})
		}
		if err := s.race(contenders...); err != nil {
			return err
		}
		ours := contenders[0].figures[0] / median(contenders[0].seconds)
		if fmt.Printf("%-14s %22.1f", kernel, ours/1e6); peer != "" {
			fmt.Printf(" %6.2f %6.1f", median(contenders[1].figures)/1e6, ours/median(contenders[1].figures))
		}
		fmt.Println()
	}
	return nil
}
