package pdes

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/impl/pdes/placement"
	"github.com/taktsim/takt/spec"
)

// State is a simulation between two runs, as data for package snapshot. Any kernel can go on from it.
type State[S, P any] struct {
	// A checkpoint stores the names of these fields.
	lps     []*process[S]
	pending []event[P]
	held    []output[P]
	now     spec.Ticks
	latest  spec.Ticks
	traffic []placement.Traffic
}

// State returns the simulation as data. That shares its memory with the simulation, so it must be
// saved before the simulation runs again.
func (s *Simulation[S, P]) State() State[S, P] {
	var pending []event[P]
	for _, w := range s.workers {
		pending = append(pending, w.pending()...)
	}

	// Which worker had an event, and how often its sender rolled back, must not show in a checkpoint.
	for i := range pending {
		pending[i].life = 0
	}
	slices.SortFunc(pending, func(a, b event[P]) int { return a.compare(&b.stamp) })

	return State[S, P]{
		lps:     s.lps,
		pending: pending,
		held:    s.held,
		now:     s.gvt.time,
		latest:  s.latest,
		traffic: s.Traffic(),
	}
}

// Restore returns a simulation that goes on from state, which it takes over.
func Restore[S, P any](m Model[S, P], state State[S, P], opts Options) (*Simulation[S, P], error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	if err := opts.validate(); err != nil {
		return nil, err
	}
	if !state.fits(&m) {
		return nil, errors.New("the state is not of this model")
	}

	s := &Simulation[S, P]{
		model:    m,
		opts:     opts.withDefaults(),
		topology: m.topology(),
		lps:      state.lps,
		gvt:      stamp{time: state.now},
		latest:   state.latest,
		held:     state.held,
	}
	layout, err := newLayout(s.topology, opts.Placement, &s.opts)
	if err != nil {
		return nil, err
	}
	s.leader = leader[S, P]{sim: s, layout: layout}
	s.workers = newWorkers(s, layout)

	for i := range state.pending {
		e := &state.pending[i]
		s.workers[layout.owner[e.to]].agenda.push(e)
	}
	// Only the sum over the workers matters, so any of them can have the counts so far.
	for _, t := range state.traffic {
		s.workers[0].traffic[lpPair{t.From, t.To}] = t.Events
	}
	return s, nil
}

// fits reports whether a simulation of the model could be in this state. A checkpoint comes from a
// file, and the kernels trust every LP number and time in it.
func (state *State[S, P]) fits(m *Model[S, P]) bool {
	if len(state.lps) != m.LPs || slices.Contains(state.lps, nil) || state.now < 0 {
		return false
	}
	for i := range state.pending {
		e := &state.pending[i]
		betweenLPs := m.hasLP(e.from()) && m.hasLP(int(e.to))
		stillToCome := e.time >= state.now && e.time <= spec.MaxTicks
		if !betweenLPs || !stillToCome || e.anti {
			return false
		}
	}
	for _, t := range state.traffic {
		if !m.hasLP(t.From) || !m.hasLP(t.To) {
			return false
		}
	}
	return true
}
