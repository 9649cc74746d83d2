package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// Interruptible returns a context that ends at Ctrl-C or after timeout, unless
// that is 0, with a cause in words. A second Ctrl-C kills the process as usual.
func Interruptible(timeout time.Duration) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	var expired <-chan time.Time
	if timeout > 0 {
		expired = time.After(timeout)
	}
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
			cancel(errors.New("interrupted"))
		case <-expired:
			cancel(fmt.Errorf("the time limit of %v was reached", timeout))
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}

// AddTimeout registers --timeout.
func AddTimeout(cmd *cobra.Command, timeout *time.Duration) {
	AddDuration(cmd, timeout, "timeout", "stop after this `time`, such as 30s or 5m")
}

// AddDuration registers a flag for a wall-clock time. A bare number is seconds.
func AddDuration(cmd *cobra.Command, value *time.Duration, name, usage string) {
	cmd.Flags().Func(name, usage, func(text string) (err error) {
		if _, notNumber := strconv.ParseFloat(text, 64); notNumber == nil {
			text += "s"
		}
		if *value, err = time.ParseDuration(text); err != nil || *value < 0 {
			return errors.New("write a time such as 30s or 5m")
		}
		return nil
	})
}
