package cli

import (
	"errors"
	"math/big"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/spec"
)

// AddDuration registers a flag for a wall-clock time. A bare number is seconds.
func AddDuration(cmd *cobra.Command, value *time.Duration, name, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		parsed, err := parseWallTime(text)
		if err != nil {
			return err
		}
		*value = parsed
		return nil
	})
}

// parseWallTime reads a time as Go writes it, such as 1h30m, or as a scenario does.
func parseWallTime(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	if parsed, err := time.ParseDuration(text); err == nil && parsed >= 0 {
		return parsed, nil
	}

	seconds, err := spec.ParseSeconds(text)
	if err != nil {
		return 0, errors.New("write a time such as 30s or 5m")
	}
	exact := seconds.Mul(seconds, big.NewRat(int64(time.Second), 1))
	nanoseconds := new(big.Int).Quo(exact.Num(), exact.Denom())
	if !exact.IsInt() {
		// Rounding up keeps a short time from becoming 0, which means no limit.
		nanoseconds.Add(nanoseconds, big.NewInt(1))
	}
	if !nanoseconds.IsInt64() {
		return 0, errors.New("that is longer than the limit of 292 years")
	}
	return time.Duration(nanoseconds.Int64()), nil
}
