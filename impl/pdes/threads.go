package pdes

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// driveOnThreads runs the leading worker on the caller's goroutine, and each other on its own. It
// returns when all have ended.
func (s *Simulation[S, P]) driveOnThreads(ctx context.Context) {
	boxes := make([]mailbox[P], len(s.workers))
	post := func(to int, m message[P]) { boxes[to].put(m) }
	for id, w := range s.workers {
		boxes[id].wake = make(chan struct{}, 1)
		w.post = post
	}

	// A worker can end before the run does: a handler may call runtime.Goexit, and Output or Migrate
	// may panic. The others would wait for its marker for ever, so they are told to give up.
	abandoned := make(chan struct{})
	abandon := sync.OnceFunc(func() { close(abandoned) })
	drive := func(w *worker[S, P]) {
		defer func() {
			if w.phase != finished {
				abandon()
			}
		}()
		w.serve(ctx, &boxes[w.id], abandoned)
	}

	var others sync.WaitGroup
	defer others.Wait()
	for _, w := range s.workers {
		if w.id != leaderID {
			others.Go(func() { drive(w) })
		}
	}
	s.leader.beginRound()
	drive(s.workers[leaderID])
}

// serve reads a worker's messages and lets it work, until the run is finished or abandoned.
func (w *worker[S, P]) serve(ctx context.Context, box *mailbox[P], abandoned <-chan struct{}) {
	var messages []message[P]
	for {
		messages = box.take(messages)
		for i := range messages {
			w.receive(&messages[i])
		}
		if w.phase == finished {
			return
		}

		if w.work(ctx, burst) {
			continue
		}
		if box.spinForMessage() {
			continue
		}

		// A worker that expected a message has not said that it is idle. It must before it sleeps,
		// or no round might ever begin.
		w.reportIdle()
		select {
		case <-box.wake:
		case <-abandoned:
			return
		}
	}
}

// mailbox takes messages from any goroutine, for one worker. It has no limit, so a sender never
// waits for the receiver, and two workers cannot deadlock by sending to each other.
type mailbox[P any] struct {
	mutex    sync.Mutex
	messages []message[P]
	// filled says whether there are messages, and can be polled without the mutex.
	filled atomic.Bool
	// wake has a token if a message has come since the receiver last woke.
	wake chan struct{}
	_    [cacheLine]byte
}

func (b *mailbox[P]) put(m message[P]) {
	b.mutex.Lock()
	b.messages = append(b.messages, m)
	b.filled.Store(true)
	b.mutex.Unlock()

	select {
	case b.wake <- struct{}{}:
	default:
	}
}

// take returns the messages that have come. It gets the list that it returned last time, and uses
// that again.
func (b *mailbox[P]) take(read []message[P]) []message[P] {
	clear(read)
	if !b.filled.Load() {
		return read[:0]
	}

	b.mutex.Lock()
	defer b.mutex.Unlock()
	messages := b.messages
	b.messages = read[:0]
	b.filled.Store(false)
	return messages
}

// spinForMessage polls for a while, and reports whether a message has come. Most waits are shorter
// than it takes to wake a thread that sleeps.
func (b *mailbox[P]) spinForMessage() bool {
	const (
		polls         = 1 << 18
		pollsPerYield = 1 << 10
	)
	for i := 1; i <= polls && !b.filled.Load(); i++ {
		if i%pollsPerYield == 0 {
			runtime.Gosched()
		}
	}
	return b.filled.Load()
}
