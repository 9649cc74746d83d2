// Package pool runs many short parallel phases on the same goroutines.
//
// A level of a search can take less time than waking a sleeping thread. So a goroutine that waits,
// for a task or for the others to finish one, polls for a short while before it goes to sleep.
package pool

import (
	"runtime"
	"sync"

	"github.com/taktsim/takt/spec"
)

// Task is the work of one phase. It is called once for each worker that takes part, with that
// worker's number.
type Task func(worker int)

// Pool is a fixed number of workers. Worker 0 is the goroutine that calls Run, and each of the
// others has a goroutine of its own. A Pool is not safe for concurrent use.
type Pool struct {
	// tasks has a channel to each worker but the first.
	tasks []chan Task
	// done receives a value each time that one of those workers ends a task.
	done chan struct{}
	// errs has, for each worker, the panic of its last task or nil.
	errs   []error
	exited sync.WaitGroup
}

// New returns a pool of this many workers. Close it when done.
func New(size int) *Pool {
	p := &Pool{done: make(chan struct{}, size), errs: make([]error, size)}
	for worker := 1; worker < size; worker++ {
		tasks := make(chan Task, 1)
		p.tasks = append(p.tasks, tasks)
		p.exited.Go(func() { p.serve(worker, tasks) })
	}
	return p
}

// serve runs a worker's tasks until their channel is closed.
func (p *Pool) serve(worker int, tasks <-chan Task) {
	for {
		task := receive(tasks)
		if task == nil {
			return
		}
		p.errs[worker] = spec.Protect(func() { task(worker) })
		p.done <- struct{}{}
	}
}

// Size returns the number of workers.
func (p *Pool) Size() int { return len(p.errs) }

// Run calls task once on each of the first n workers, and waits for them all. If any of them
// panics, Run returns the panic of the one with the lowest number as an error.
func (p *Pool) Run(n int, task Task) error {
	for _, tasks := range p.tasks[:n-1] {
		tasks <- task
	}
	p.errs[0] = spec.Protect(func() { task(0) })
	for range n - 1 {
		receive(p.done)
	}

	for _, err := range p.errs[:n] {
		if err != nil {
			return err
		}
	}
	return nil
}

// Close ends the pool's goroutines, and waits for them.
func (p *Pool) Close() {
	for _, tasks := range p.tasks {
		close(tasks)
	}
	p.exited.Wait()
}

// receive is a receive that polls before it blocks. It yields now and then, so that it does not
// hold up the sender when there are more workers than processors.
func receive[T any](ch <-chan T) T {
	const (
		polls         = 1 << 17
		pollsPerYield = 1 << 9
	)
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
