//go:build linux

// Bench times takt beside whichever peers are installed, in one run, and prints
// medians and ratios. Run it with "make bench", on an otherwise idle machine.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// session runs commands in a scratch directory, since peers leave files behind.
type session struct {
	ctx           context.Context
	root, scratch string
	rounds        int
}

func main() {
	rounds := flag.Int("rounds", 5, "runs of each contender")
	only := flag.String("only", "search,scaling,delivery,phold", "the comparisons to make")
	flag.Parse()
	root, noRoot := os.Getwd()
	scratch, noScratch := os.MkdirTemp("", "takt-bench")
	err := errors.Join(noRoot, noScratch)
	s := session{context.Background(), root, scratch, max(*rounds, 1)}
	comparisons := map[string]func() error{"search": s.compareSearches, "scaling": s.measureScaling, "delivery": s.compareDelivery, "phold": s.comparePHOLD}
	for name := range strings.SplitSeq(*only, ",") {
		if compare, known := comparisons[name]; !known {
			err = fmt.Errorf("there is no comparison %q", name)
		} else if err == nil {
			err = compare()
		}
	}
	if err = errors.Join(err, os.RemoveAll(scratch)); err != nil {
		log.Fatal(err)
	}
}

func (s session) path(name string) string { return filepath.Join(s.root, name) }

// contender is a command whose output has a figure.
type contender struct {
	name, pattern string
	command       []string
	// Each run adds to these.
	figures, seconds, megabytes []float64
}

// race runs the contenders in turns, which spreads any change in the machine's speed over all of them.
func (s session) race(contenders ...*contender) error {
	for range s.rounds {
		for _, c := range contenders {
			cmd := exec.CommandContext(s.ctx, c.command[0], c.command[1:]...)
			cmd.Dir = s.scratch
			start := time.Now()
			output, err := cmd.Output()
			c.seconds = append(c.seconds, time.Since(start).Seconds())
			matches := regexp.MustCompile(c.pattern).FindAllSubmatch(output, -1)
			if err != nil || matches == nil {
				return fmt.Errorf("%s gave no figure (%w)\n%s", c.name, err, output[max(len(output)-2000, 0):])
			}
			figure, _ := strconv.ParseFloat(strings.ReplaceAll(string(matches[len(matches)-1][1]), ",", ""), 64)
			usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
			c.figures, c.megabytes = append(c.figures, figure), append(c.megabytes, float64(usage.Maxrss)*1024/1e6)
		}
	}
	return nil
}

// prepare runs commands whose time does not count.
func (s session) prepare(commands ...[]string) error {
	for _, command := range commands {
		cmd := exec.CommandContext(s.ctx, command[0], command[1:]...)
		cmd.Dir = s.scratch
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", command[0], err, output)
		}
	}
	return nil
}

// peerAt returns the path that an environment variable has, and says so if there is none.
func peerAt(variable, peer string) string {
	if os.Getenv(variable) == "" {
		fmt.Printf("\n%s is not set, so %s was not run\n", variable, peer)
	}
	return os.Getenv(variable)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
