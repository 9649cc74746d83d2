//go:build linux

// Bench times takt beside whichever peers are installed, in one run, and prints medians and ratios.
// Run it with "make bench", on an otherwise idle machine.
//
// Rumur and Spin are looked for in PATH. The other peers are named by the environment variables
// TLA2TOOLS, DSAAM_NBODY and ROSS_PHOLD.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
)

var comparisons = map[string]func(session) error{
	"search":   session.compareSearches,
	"scaling":  session.measureScaling,
	"delivery": session.compareDelivery,
	"phold":    session.comparePHOLD,
}

func main() {
	rounds := flag.Int("rounds", 5, "runs of each contender")
	only := flag.String("only", "search,scaling,delivery,phold", "the comparisons to make")
	flag.Parse()

	if err := run(strings.Split(*only, ","), max(*rounds, 1)); err != nil {
		log.Fatal(err)
	}
}

// run makes the comparisons with these names, in a scratch directory that it removes afterwards.
func run(names []string, rounds int) error {
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "takt-bench")
	if err != nil {
		return err
	}

	s := session{ctx: context.Background(), root: root, scratch: scratch, rounds: rounds}
	err = s.compare(names)
	return errors.Join(err, os.RemoveAll(scratch))
}

func (s session) compare(names []string) error {
	for _, name := range names {
		comparison, known := comparisons[name]
		if !known {
			return fmt.Errorf("there is no comparison %q", name)
		}
		if err := comparison(s); err != nil {
			return err
		}
	}
	return nil
}
