package pdes

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taktsim/takt/spec"
)

func (s *Simulation[S, P]) runInParallel(ctx context.Context, until spec.Ticks) error {
	for _, w := range s.workers {
		w.phase, w.until = stopped, until
	}
	// The first round only starts the run, so that each call gets somewhere.
	begun := s.workers[0].number
	s.leader.interrupted = func() bool { return s.workers[0].number > begun && ctx.Err() != nil }
	if s.opts.Interleave == 0 {
		s.driveOnThreads(ctx)
	} else {
		s.driveInterleaved(ctx)
	}
	if !s.allFinished() {
		return errors.New("a worker stopped short: a handler has ended its goroutine, or the kernel has a bug")
	}
	return s.leader.err
}

func (s *Simulation[S, P]) allFinished() bool {
	return !slices.ContainsFunc(s.workers, func(w *worker[S, P]) bool { return w.phase != finished })
}

// mailbox takes messages from any goroutine, and never blocks them.
type mailbox[P any] struct {
	mutex    sync.Mutex
	messages []message[P]
	filled   atomic.Bool
	bell     chan struct{}
	_        [64]byte
}

func (b *mailbox[P]) put(m message[P]) {
	b.mutex.Lock()
	b.messages = append(b.messages, m)
	b.filled.Store(true)
	b.mutex.Unlock()
	select {
	case b.bell <- struct{}{}:
	default:
	}
}

// take returns the messages, in exchange for a list that has been read.
func (b *mailbox[P]) take(read []message[P]) []message[P] {
	if clear(read); !b.filled.Load() {
		return read[:0]
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.filled.Store(false)
	read, b.messages = b.messages, read[:0]
	return read
}

// arrivesSoon spins, since waking a thread takes longer than most waits.
func (b *mailbox[P]) arrivesSoon() bool {
	const polls, pollsPerYield = 1 << 18, 1 << 10
	for i := 1; i <= polls && !b.filled.Load(); i++ {
		if i%pollsPerYield == 0 {
			runtime.Gosched()
		}
	}
	return b.filled.Load()
}

// driveOnThreads runs the first worker on the caller's goroutine, and each other on its own.
func (s *Simulation[S, P]) driveOnThreads(ctx context.Context) {
	boxes, abandoned := make([]mailbox[P], len(s.workers)), make(chan struct{})
	for i, w := range s.workers {
		boxes[i].bell, w.post = make(chan struct{}, 1), func(to int, m message[P]) { boxes[to].put(m) }
	}
	abandon := sync.OnceFunc(func() { close(abandoned) })
	drive := func(w *worker[S, P]) {
		defer func() {
			if w.phase != finished {
				abandon()
			}
		}()
		var messages []message[P]
		for box := &boxes[w.id]; w.phase != finished; {
			messages = box.take(messages)
			for i := range messages {
				w.receive(&messages[i])
			}
			if w.phase == finished || w.work(ctx, burst) || box.arrivesSoon() {
				continue
			}
			w.rest()
			select {
			case <-box.bell:
			case <-abandoned:
				return
			}
		}
	}
	var others sync.WaitGroup
	defer others.Wait()
	for _, w := range s.workers[1:] {
		others.Go(func() { drive(w) })
	}
	s.leader.prepare(false)
	drive(s.workers[0])
}

// driveInterleaved keeps the order of messages only between each two workers, which is
// all that the handshake may assume. It also returns if the workers hang.
func (s *Simulation[S, P]) driveInterleaved(ctx context.Context) {
	n := len(s.workers)
	random := rand.New(rand.NewPCG(s.opts.Interleave, uint64(s.workers[0].number)))
	links, inTransit := make([][]message[P], n*n), 0
	for _, w := range s.workers {
		w.post = func(to int, m message[P]) { links[w.id*n+to], inTransit = append(links[w.id*n+to], m), inTransit+1 }
	}
	deliver := func(from int, to *worker[S, P]) {
		link := &links[from*n+to.id]
		for count := 1 + random.IntN(len(*link)+1); count > 0 && len(*link) > 0 && to.phase != finished; count-- {
			m := (*link)[0]
			*link, inTransit = (*link)[1:], inTransit-1
			to.receive(&m)
		}
	}
	s.leader.prepare(false)
	for !s.allFinished() {
		w := s.workers[random.IntN(n)]
		for from := range n {
			if random.IntN(2) == 0 {
				deliver(from, w)
			}
		}
		if w.work(ctx, 1<<random.IntN(6)) || inTransit > 0 {
			continue
		}
		moved := false
		for _, w := range s.workers {
			if moved = w.work(ctx, 1) || moved; !moved && inTransit == 0 {
				w.rest()
			}
		}
		if !moved && inTransit == 0 {
			return
		}
	}
}
