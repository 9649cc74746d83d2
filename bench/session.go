//go:build linux

package main

import (
	"context"
	"fmt"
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

// session runs and times commands.
type session struct {
	ctx context.Context
	// root is the project's directory.
	root string
	// scratch is where commands run, since peers leave files behind.
	scratch string
	// rounds is how often each contender runs.
	rounds int
}

// path returns the absolute path of a file of the project.
func (s session) path(name string) string { return filepath.Join(s.root, name) }

func (s session) command(words []string) *exec.Cmd {
	cmd := exec.CommandContext(s.ctx, words[0], words[1:]...)
	cmd.Dir = s.scratch
	return cmd
}

// prepare runs commands whose time does not count.
func (s session) prepare(commands ...[]string) error {
	for _, words := range commands {
		if output, err := s.command(words).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", words[0], err, output)
		}
	}
	return nil
}

// contender is a command whose output has a figure, such as a count of states or a rate.
type contender struct {
	name    string
	command []string
	// pattern is a regular expression. The figure is the first group of its last match.
	pattern string

	// Each run adds one value to each of these.
	figures   []float64
	seconds   []float64
	megabytes []float64
}

// race runs the contenders in turns, which spreads any change in the machine's speed over all of them.
func (s session) race(contenders ...*contender) error {
	for range s.rounds {
		for _, c := range contenders {
			if err := s.measure(c); err != nil {
				return err
			}
		}
	}
	return nil
}

// measure runs a contender once, and records its figure, its wall time and its peak memory.
func (s session) measure(c *contender) error {
	cmd := s.command(c.command)
	start := time.Now()
	output, err := cmd.Output()
	elapsed := time.Since(start)

	matches := regexp.MustCompile(c.pattern).FindAllSubmatch(output, -1)
	if err != nil || matches == nil {
		const mostShown = 2000
		tail := output[max(len(output)-mostShown, 0):]
		return fmt.Errorf("%s gave no figure (%w)\n%s", c.name, err, tail)
	}
	digits := strings.ReplaceAll(string(matches[len(matches)-1][1]), ",", "")
	figure, _ := strconv.ParseFloat(digits, 64)

	// Linux counts the peak in units of 1024 bytes.
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	peakBytes := float64(usage.Maxrss) * 1024

	c.figures = append(c.figures, figure)
	c.seconds = append(c.seconds, elapsed.Seconds())
	c.megabytes = append(c.megabytes, peakBytes/1e6)
	return nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[len(sorted)/2]
}

// isInstalled reports whether a peer is in PATH. If not, it prints that the peer is left out.
func isInstalled(program string) bool {
	if _, err := exec.LookPath(program); err != nil {
		fmt.Printf("\n%s is not installed, so it was not run\n", program)
		return false
	}
	return true
}

// peerAt returns the path of a peer from an environment variable. If that is not set, it prints that
// the peer is left out, and returns "".
func peerAt(variable, peer string) string {
	path := os.Getenv(variable)
	if path == "" {
		fmt.Printf("\n%s is not set, so %s was not run\n", variable, peer)
	}
	return path
}
