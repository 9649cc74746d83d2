package pdes

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Fault is a panic of an LP, or a breach of the rules by it. Every kernel reports the one that a
// sequential run meets first.
type Fault struct {
	LP   int
	Time spec.Ticks
	Err  error

	// at is the event that failed.
	at stamp
}

func (f *Fault) Error() string { return fmt.Sprintf("LP %d at time %d: %v", f.LP, f.Time, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

func newFault(at stamp, panicked any) *Fault {
	err, isError := panicked.(error)
	if !isError {
		err = fmt.Errorf("panic: %v", panicked)
	}
	return &Fault{LP: int(at.to), Time: at.time, Err: err, at: at}
}

// attempt calls f. If that panics, it returns the panic as a fault of the event that lp was handling.
func (lp *LP[P]) attempt(f func()) (fault *Fault) {
	defer func() {
		if panicked := recover(); panicked != nil {
			fault = newFault(lp.now, panicked)
		}
	}()
	f()
	return nil
}
