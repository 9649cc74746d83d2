package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// Interruptible returns a context that ends at Ctrl-C, or after timeout unless that is 0. Its cause is
// in words for the user. Once it has ended, or stop is called, Ctrl-C kills the process as usual.
func Interruptible(timeout time.Duration) (ctx context.Context, stop func()) {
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
