//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// contender is a checker, ready to run on the yardstick.
type contender struct {
	name    string
	command []string
	seconds []float64
	peakMB  float64
	states  string
}

var stateCount = regexp.MustCompile(`([\d,]+) states`)

// compareSearch times the exhaustive engine beside Rumur.
func compareSearch(ctx context.Context, takt string, rounds int) error {
	dir, err := os.MkdirTemp("", "takt-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	ours := []string{takt, "check", "bench/six-assets.yaml", "--engine", "exhaustive"}
	contenders := []*contender{{name: "takt", command: ours}, {name: "takt, 1 worker", command: slices.Concat(ours, []string{"--workers", "1"})}}
	if _, err := exec.LookPath("rumur"); err != nil {
		fmt.Println("rumur is not installed, so it was not run")
	} else {
		verifier, err := compileMurphi(ctx, "bench/six-assets.murphi", dir)
		if err != nil {
			return err
		}
		contenders = append(contenders, &contender{name: "rumur", command: []string{verifier}})
	}
	// Taking turns spreads any change in the machine's speed over all of them.
	for range rounds {
		for _, c := range contenders {
			if err := c.run(ctx); err != nil {
				return err
			}
		}
	}
	fmt.Printf("%-16s %10s %9s %8s %12s\n", "checker", "states", "median s", "peak MB", "time / takt")
	for _, c := range contenders {
		fmt.Printf("%-16s %10s %9.2f %8.0f %12.2f\n", c.name, c.states, median(c.seconds), c.peakMB, median(c.seconds)/median(contenders[0].seconds))
		if c.states != contenders[0].states {
			return fmt.Errorf("%s and takt count different states", c.name)
		}
	}
	return nil
}

// compileMurphi builds a verifier with the fastest settings that we know of.
func compileMurphi(ctx context.Context, model, dir string) (string, error) {
	source, verifier := filepath.Join(dir, "verifier.c"), filepath.Join(dir, "verifier")
	cc := []string{"cc", "-std=c11", "-O3", "-march=native", "-o", verifier, source, "-lpthread"}
	if runtime.GOARCH == "amd64" {
		cc = append(cc, "-mcx16")
	}
	for _, command := range [][]string{{
		"rumur", "--threads", strconv.Itoa(runtime.NumCPU()), "--set-capacity", "268435456",
		"--counterexample-trace", "off", "--deadlock-detection", "stuck", "--output", source, model,
	}, cc} {
		if output, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return "", fmt.Errorf("%s: %w\n%s", command[0], err, output)
		}
	}
	return verifier, nil
}

func (c *contender) run(ctx context.Context) error {
	cmd := exec.CommandContext(ctx, c.command[0], c.command[1:]...)
	start := time.Now()
	output, err := cmd.Output()
	c.seconds = append(c.seconds, time.Since(start).Seconds())
	counts := stateCount.FindAllSubmatch(output, -1)
	if err != nil || counts == nil {
		return fmt.Errorf("%s gave no count of states (%w)\n%s", c.name, err, output)
	}
	c.states = strings.ReplaceAll(string(counts[len(counts)-1][1]), ",", "")
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		c.peakMB = max(c.peakMB, float64(usage.Maxrss)*1024/1e6)
	}
	return nil
}
