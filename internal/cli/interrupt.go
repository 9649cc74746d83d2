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

// interruptible returns a context that ends at Ctrl-C or after timeout, unless
// that is 0, with a cause in words. A second Ctrl-C kills the process as usual.
func interruptible(timeout time.Duration) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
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

func addTimeout(cmd *cobra.Command, timeout *time.Duration) {
	cmd.Flags().Func("timeout", "give up after this `time`, such as 30s or 5m", func(text string) (err error) {
		if _, notNumber := strconv.ParseFloat(text, 64); notNumber == nil {
			text += "s"
		}
		if *timeout, err = time.ParseDuration(text); err != nil || *timeout < 0 {
			return errors.New("write a time such as 30s or 5m")
		}
		return nil
	})
}
