package pdes

import (
	"context"
	"math/rand/v2"
)

// interleaver runs all workers on one goroutine, in an order that a seed decides, and delays their
// messages at random. It keeps the order of messages only between each two workers, which is all
// that the kernels may assume. So it finds races that threads rarely meet, and can repeat them.
type interleaver[S, P any] struct {
	workers []*worker[S, P]
	random  *rand.Rand
	// links[from][to] has the messages in transit from one worker to another, oldest first.
	links [][][]message[P]
	// inTransit counts the messages on all links.
	inTransit int
}

// driveInterleaved runs the workers until all have finished, or until they hang.
func (s *Simulation[S, P]) driveInterleaved(ctx context.Context) {
	// Each call of Run gets a schedule of its own.
	source := rand.NewPCG(s.opts.Interleave, uint64(s.workers[leaderID].restarts))
	in := newInterleaver(s.workers, rand.New(source))

	s.leader.beginRound()
	for !s.allFinished() {
		worked := in.stepRandomWorker(ctx)
		if !worked && in.inTransit == 0 && !in.stepEveryWorker(ctx) {
			return
		}
	}
}

func newInterleaver[S, P any](workers []*worker[S, P], random *rand.Rand) *interleaver[S, P] {
	in := &interleaver[S, P]{workers: workers, random: random}
	for from, w := range workers {
		in.links = append(in.links, make([][]message[P], len(workers)))
		w.post = func(to int, m message[P]) {
			in.links[from][to] = append(in.links[from][to], m)
			in.inTransit++
		}
	}
	return in
}

// stepRandomWorker gives one worker some of its messages, and lets it execute up to 1, 2, 4, ... or
// 32 events. It reports whether the worker has executed any.
func (in *interleaver[S, P]) stepRandomWorker(ctx context.Context) bool {
	const burstSizes = 6

	w := in.workers[in.random.IntN(len(in.workers))]
	for from := range in.workers {
		if in.random.IntN(2) == 0 {
			in.deliverSome(from, w)
		}
	}
	return w.work(ctx, 1<<in.random.IntN(burstSizes))
}

// deliverSome hands a worker the first few messages of one link.
func (in *interleaver[S, P]) deliverSome(from int, to *worker[S, P]) {
	link := &in.links[from][to.id]
	count := 1 + in.random.IntN(len(*link)+1)
	for range count {
		if len(*link) == 0 || to.phase == finished {
			return
		}
		m := (*link)[0]
		*link = (*link)[1:]
		in.inTransit--
		to.receive(&m)
	}
}

// stepEveryWorker is for when no message is in transit. It offers each worker one event, and reports
// whether any has executed one or sent a message. If none has, none ever will.
func (in *interleaver[S, P]) stepEveryWorker(ctx context.Context) bool {
	worked := false
	for _, w := range in.workers {
		if w.work(ctx, 1) {
			worked = true
		}
		// This is where a worker on a thread would stop waiting for a message, and sleep.
		if !worked && in.inTransit == 0 {
			w.reportIdle()
		}
	}
	return worked || in.inTransit > 0
}
