// Package crew runs many short parallel phases on the same goroutines.
//
// A level of a search can take less time than waking a sleeping thread, so the
// goroutines spin briefly between phases before they sleep.
package crew

import (
	"cmp"
	"runtime"
	"sync"

	"github.com/taktsim/takt/spec"
)

// Crew is a caller and its helpers. It is not safe for concurrent use.
type Crew struct {
	jobs   []chan func(worker int)
	done   chan struct{}
	errs   []error
	exited sync.WaitGroup
}

// New returns a crew of this size, the caller included. Close it when done.
func New(size int) *Crew {
	c := &Crew{done: make(chan struct{}, size), errs: make([]error, size)}
	for worker := 1; worker < size; worker++ {
		jobs := make(chan func(int), 1)
		c.jobs = append(c.jobs, jobs)
		c.exited.Go(func() {
			for job := receive(jobs); job != nil; job = receive(jobs) {
				c.errs[worker] = spec.Protect(func() { job(worker) })
				c.done <- struct{}{}
			}
		})
	}
	return c
}

// Size returns the number of workers.
func (c *Crew) Size() int { return len(c.errs) }

// Run calls job once for each of the first n workers, and waits for them all.
// It returns the panic of the lowest worker that had one.
func (c *Crew) Run(n int, job func(worker int)) error {
	for _, jobs := range c.jobs[:n-1] {
		jobs <- job
	}
	c.errs[0] = spec.Protect(func() { job(0) })
	for range n - 1 {
		receive(c.done)
	}
	return cmp.Or(c.errs[:n]...)
}

// Close ends the helpers.
func (c *Crew) Close() {
	for _, jobs := range c.jobs {
		close(jobs)
	}
	c.exited.Wait()
}

func receive[T any](ch <-chan T) T {
	const polls, pollsPerYield = 1 << 17, 1 << 9
	for i := 1; i <= polls; i++ {
		select {
		case v := <-ch:
			return v
		default:
			if i%pollsPerYield == 0 {
				runtime.Gosched()
			}
		}
	}
	return <-ch
}
