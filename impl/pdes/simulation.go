package pdes

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
)

// Simulation is a model that runs. It is not safe for concurrent use.
type Simulation[S, P any] struct {
	model  Model[S, P]
	opts   Options
	wiring *wiring
	// Only its owner touches an entry of lps while the workers run.
	lps     []*process[S]
	workers []*worker[S, P]
	leader  leader[S, P]

	// gvt is the global virtual time: every event before it is committed.
	gvt    stamp
	latest spec.Ticks
	// held has outputs that earlier ones may yet join.
	held []output[P]
	// broken is the error after which the simulation cannot go on.
	broken error
}

// State is a simulation between two runs, as data for package snapshot. Any kernel
// can go on from it.
type State[S, P any] struct {
	lps         []*process[S]
	pending     []event[P]
	held        []output[P]
	now, latest spec.Ticks
	traffic     []placement.Traffic
}

// New returns a simulation at time 0, on which Init has run.
func New[S, P any](m Model[S, P], seed uint64, opts Options) (*Simulation[S, P], error) {
	wiring, err := m.wire()
	if err != nil {
		return nil, err
	}
	var state State[S, P]
	lp := newLP[P](wiring)
	for id := range m.LPs {
		p := &process[S]{counters: counters{random: splitmix.For(seed, id)}}
		lp.begin(&stamp{origin: uint64(id) << serialBits, to: int32(id)}, &p.counters)
		if fault := lp.attempt(func() { m.Init(lp, &p.state) }); fault != nil {
			return nil, fault
		}
		state.lps, state.pending, state.held = append(state.lps, p), append(state.pending, lp.sends...), append(state.held, lp.outputs...)
	}
	return Restore(m, state, opts)
}

// attempt returns a panic of f as the fault of the event that is being handled.
func (lp *LP[P]) attempt(f func()) (fault *Fault) {
	defer func() {
		if panicked := recover(); panicked != nil {
			fault = newFault(lp.now, panicked)
		}
	}()
	f()
	return nil
}

// Restore returns a simulation that goes on from state, which it takes over.
func Restore[S, P any](m Model[S, P], state State[S, P], opts Options) (_ *Simulation[S, P], err error) {
	s := &Simulation[S, P]{model: m, lps: state.lps, held: state.held, gvt: stamp{time: state.now}, latest: state.latest}
	if s.wiring, err = m.wire(); err != nil {
		return nil, err
	}
	if s.opts, err = opts.complete(); err != nil {
		return nil, err
	}
	isLP := func(id int) bool { return id >= 0 && id < m.LPs }
	misfits := func(e event[P]) bool {
		return !isLP(int(e.to)) || !isLP(e.from()) || e.time < state.now || e.time > spec.MaxTicks || e.anti
	}
	if len(s.lps) != m.LPs || slices.Contains(s.lps, nil) || state.now < 0 || slices.ContainsFunc(state.pending, misfits) ||
		slices.ContainsFunc(state.traffic, func(t placement.Traffic) bool { return !isLP(t.From) || !isLP(t.To) }) {
		return nil, errors.New("the state is not of this model")
	}
	if s.leader.layout, err = s.wiring.arrange(opts.Placement, &s.opts); err != nil {
		return nil, err
	}
	s.hire()
	for i := range state.pending {
		s.workers[s.leader.layout.owner[state.pending[i].to]].agenda.push(&state.pending[i])
	}
	for _, t := range state.traffic {
		s.workers[0].traffic[[2]int{t.From, t.To}] = t.Events
	}
	return s, nil
}

// Run executes every event before a time, and none after. It returns ctx's error if that
// ends first; the simulation can then be saved, or run further. After a [*Fault] it cannot.
func (s *Simulation[S, P]) Run(ctx context.Context, until spec.Ticks) error {
	if until = min(until, spec.MaxTicks); s.broken != nil || until <= s.gvt.time {
		return s.broken
	}
	// That stands if Output or Migrate panics.
	s.broken = errors.New("an earlier run did not end in order")
	if s.opts.Kernel == Sequential {
		s.broken = s.runSequentially(ctx, until)
	} else {
		s.broken = s.runInParallel(ctx, until)
	}
	for _, w := range s.workers {
		s.held, w.outputs, s.latest = append(s.held, w.outputs...), w.outputs[:0], max(s.latest, w.reached)
	}
	s.gvt = earlier(s.gvt, stamp{time: until})
	s.latest = max(s.latest, min(s.gvt.time, until-1))
	if s.release(s.gvt); s.broken == nil && s.gvt.time < until {
		return ctx.Err()
	}
	return s.broken
}

func (s *Simulation[S, P]) runSequentially(ctx context.Context, until spec.Ticks) error {
	for w := s.workers[0]; ; {
		w.executeBefore(until, burst)
		if s.gvt = w.least(); w.fault != nil {
			return w.fault
		} else if s.gvt.time >= until || ctx.Err() != nil {
			return nil
		}
		s.held, w.outputs = append(s.held, w.outputs...), w.outputs[:0]
		s.release(s.gvt)
	}
}

// release hands out the held outputs before a stamp, all of which must be there.
func (s *Simulation[S, P]) release(before stamp) {
	slices.SortFunc(s.held, func(a, b output[P]) int { return cmp.Or(a.compare(&b.stamp), a.index-b.index) })
	n := 0
	for ; n < len(s.held) && s.held[n].before(&before); n++ {
		if o := &s.held[n]; s.model.Output != nil {
			s.model.Output(int(o.to), o.time, o.payload)
		}
	}
	s.held = slices.Delete(s.held, 0, n)
}

// Now returns the time before which every event has been executed.
func (s *Simulation[S, P]) Now() spec.Ticks { return s.gvt.time }

// Latest returns a time after which none has. An interrupted conservative run leaves it well past Now.
func (s *Simulation[S, P]) Latest() spec.Ticks { return s.latest }

// LP returns the state of one, and how many events it has handled. Between runs, the
// state holds only what is committed, and may be changed.
func (s *Simulation[S, P]) LP(id int) (state *S, handled int64) {
	return &s.lps[id].state, s.lps[id].handled
}

// State shares its memory with the simulation, so it must be saved before that runs again.
func (s *Simulation[S, P]) State() State[S, P] {
	state := State[S, P]{lps: s.lps, held: s.held, now: s.gvt.time, latest: s.latest, traffic: s.Traffic()}
	for _, w := range s.workers {
		state.pending = append(state.pending, w.pending()...)
	}
	for i := range state.pending {
		state.pending[i].life = 0
	}
	slices.SortFunc(state.pending, func(a, b event[P]) int { return a.compare(&b.stamp) })
	return state
}

// Traffic returns how many committed events each LP has had from each other, while
// Options.Measure was set. Options.Migrate may call it.
func (s *Simulation[S, P]) Traffic() (traffic []placement.Traffic) {
	sums := map[[2]int]int64{}
	for _, w := range s.workers {
		for pair, events := range w.traffic {
			sums[pair] += events
		}
	}
	for _, pair := range slices.SortedFunc(maps.Keys(sums), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		traffic = append(traffic, placement.Traffic{From: pair[0], To: pair[1], Events: sums[pair]})
	}
	return traffic
}

// StopMeasuring turns Options.Measure off, and frees the counts.
func (s *Simulation[S, P]) StopMeasuring() {
	s.opts.Measure = false
	for _, w := range s.workers {
		w.traffic = map[[2]int]int64{}
	}
}

// Effort returns what the kernel has done since New or Restore.
func (s *Simulation[S, P]) Effort() (sum Effort) {
	for _, w := range s.workers {
		sum.add(w.effort)
	}
	return sum
}
