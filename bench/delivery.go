//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
)

// compareDelivery sets the DSAAM runtime beside the n-body example of the authors'
// C++ library, whose binary $DSAAM_NBODY names. Both have the same topology.
func compareDelivery(ctx context.Context, rounds int) error {
	peer := os.Getenv("DSAAM_NBODY")
	if peer == "" {
		fmt.Println("DSAAM_NBODY is not set, so the C++ DSAAM was not run")
		return nil
	}
	// The example runs for 100,000 ticks, and delivers 16 messages in every 3.
	const peerMessages = 100_000 * 16.0 / 3
	var ours, theirs []float64
	for range rounds {
		millions, err := measure(ctx, `([\d.]+) Mmessages/s`, "go", "test", "-run", "^$", "-bench", "FourNodes/1-", "./impl/dsaam")
		if err != nil {
			return err
		}
		milliseconds, err := measure(ctx, `Joined all nodes in ([\d.]+) ms`, peer)
		if err != nil {
			return err
		}
		ours, theirs = append(ours, millions), append(theirs, peerMessages/milliseconds/1000)
	}
	fmt.Printf("\nmillion messages a second: takt %.2f, C++ DSAAM %.2f, ratio %.1f\n", median(ours), median(theirs), median(ours)/median(theirs))
	return nil
}

// measure runs a command, and returns the number that a pattern finds in its output.
func measure(ctx context.Context, pattern string, command ...string) (float64, error) {
	output, err := exec.CommandContext(ctx, command[0], command[1:]...).Output()
	match := regexp.MustCompile(pattern).FindSubmatch(output)
	if err != nil || match == nil {
		return 0, fmt.Errorf("%s gave no figure (%w)\n%s", command[0], err, output)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}
