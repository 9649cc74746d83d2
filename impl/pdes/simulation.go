package pdes

import (
	"context"
	"errors"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// Simulation is a model that runs. It is not safe for concurrent use.
type Simulation[S, P any] struct {
	model    Model[S, P]
	opts     Options
	topology *topology
	// lps is shared by the workers. While they run, only an LP's owner touches its entry.
	lps     []*process[S]
	workers []*worker[S, P]
	leader  leader[S, P]

	// gvt is the global virtual time: every event before it is committed.
	gvt stamp
	// latest is a time after which no event has been executed.
	latest spec.Ticks
	// held has committed outputs that cannot be released yet, since earlier ones may still come.
	held []output[P]
	// broken is the error after which the simulation cannot go on.
	broken error
}

// New returns a simulation at time 0, on which Init has run.
func New[S, P any](m Model[S, P], seed uint64, opts Options) (*Simulation[S, P], error) {
	if err := m.validate(); err != nil {
		return nil, err
	}

	var state State[S, P]
	lp := newLP[P](m.topology())
	for id := range m.LPs {
		p := &process[S]{counters: counters{random: splitmix.For(seed, id)}}
		lp.begin(&stamp{origin: originOf(id, 0), to: int32(id)}, &p.counters)
		fault := lp.attempt(func() { m.Init(lp, &p.state) })
		if fault != nil {
			return nil, fault
		}
		state.lps = append(state.lps, p)
		state.pending = append(state.pending, lp.sends...)
		state.held = append(state.held, lp.outputs...)
	}
	return Restore(m, state, opts)
}

// Run executes every event before a time, and none after. It returns ctx's error if that ends
// first; the simulation can then be saved, or run further. After a [*Fault] it cannot.
func (s *Simulation[S, P]) Run(ctx context.Context, until spec.Ticks) error {
	until = min(until, spec.MaxTicks)
	if s.broken != nil || until <= s.gvt.time {
		return s.broken
	}

	// If Output or Migrate panics, this error stays, and a caller who recovers cannot run further.
	s.broken = errors.New("an earlier run did not end in order")
	if s.opts.Kernel == Sequential {
		s.broken = s.runSequentially(ctx, until)
	} else {
		s.broken = s.runInParallel(ctx, until)
	}
	s.finishRun(until)

	if s.broken == nil && s.gvt.time < until {
		return ctx.Err()
	}
	return s.broken
}

func (s *Simulation[S, P]) runSequentially(ctx context.Context, until spec.Ticks) error {
	w := s.workers[0]
	for {
		w.executeBefore(until, burst)
		s.gvt = w.least()
		if w.fault != nil {
			return w.fault
		}
		if s.gvt.time >= until || ctx.Err() != nil {
			return nil
		}
		s.holdOutputs(w)
		s.releaseOutputs()
	}
}

func (s *Simulation[S, P]) runInParallel(ctx context.Context, until spec.Ticks) error {
	for _, w := range s.workers {
		w.phase = stopped
		w.until = until
	}

	// The first round only starts the workers. It ignores ctx, so that every call makes progress.
	first := s.workers[leaderID]
	restartsBefore := first.restarts
	s.leader.interrupted = func() bool { return first.restarts > restartsBefore && ctx.Err() != nil }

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
	for _, w := range s.workers {
		if w.phase != finished {
			return false
		}
	}
	return true
}

// finishRun records how far a run has come, and releases its last outputs.
func (s *Simulation[S, P]) finishRun(until spec.Ticks) {
	for _, w := range s.workers {
		s.holdOutputs(w)
		s.latest = max(s.latest, w.reached)
	}

	// The next event may lie far beyond until, but the simulation stands at until.
	s.gvt = earlier(s.gvt, stamp{time: until})
	s.latest = max(s.latest, min(s.gvt.time, until-1))
	s.releaseOutputs()
}

// holdOutputs takes over the committed outputs of a worker that is not running.
func (s *Simulation[S, P]) holdOutputs(w *worker[S, P]) {
	s.held = append(s.held, w.outputs...)
	w.outputs = w.outputs[:0]
}

// releaseOutputs gives the model the outputs before the GVT, in order. All of them must be held.
func (s *Simulation[S, P]) releaseOutputs() {
	slices.SortFunc(s.held, compareOutputs[P])

	released := 0
	for released < len(s.held) && s.held[released].before(&s.gvt) {
		if s.model.Output != nil {
			o := &s.held[released]
			s.model.Output(int(o.to), o.time, o.payload)
		}
		released++
	}
	s.held = slices.Delete(s.held, 0, released)
}

// Now returns the time before which every event has been executed.
func (s *Simulation[S, P]) Now() spec.Ticks { return s.gvt.time }

// Latest returns a time after which no event has been executed. It is well past Now when a
// conservative run was interrupted, since each worker keeps what it has done.
func (s *Simulation[S, P]) Latest() spec.Ticks { return s.latest }

// LP returns the state of an LP, and how many events it has handled. Between runs, the state holds
// only what is committed, and may be changed.
func (s *Simulation[S, P]) LP(id int) (state *S, handled int64) {
	return &s.lps[id].state, s.lps[id].handled
}
