package explore

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Session is one run of a model, which can be taken back. It is not safe for concurrent use.
type Session interface {
	// View describes the current state, and the actors whose names contain filter.
	View(filter string) (*View, error)
	// Step takes the action with this index, if it is enabled.
	Step(action int) error
	// Play takes up to this many steps, each chosen among the enabled ones. It stops, and says why,
	// when none is enabled or when an invariant has just been violated.
	Play(steps int) (why string, err error)
	// Undo takes steps back. With math.MaxInt64 it always gets to the start.
	Undo(steps int64) error
	// Load replaces the run with a valid trace.
	Load(t *spec.Trace) error
	// Trace returns the run, with a property if its end violates one.
	Trace() (*spec.Trace, error)
	// Close removes the history's file.
	Close()
}

// allSteps has [Session.Undo] go to the start.
const allSteps = math.MaxInt64

// Illustrator begins a story at a state. Its function is to be called after each step.
type Illustrator[S any] func(start *S) (*page.Story, func(action int, s *S))

type session[S any] struct {
	sys        *spec.System[S]
	illustrate Illustrator[S]
	random     *rand.Rand

	// The run is the schedule of loaded, if it has one, followed by the steps in history. It ends in
	// state. Loaded is the last trace that was loaded, without its steps, which are in the history.
	loaded  spec.Trace
	history History
	state   S
	// isAsLoaded reports that no step was taken or undone since the trace was loaded, so that its
	// property and its loop still apply.
	isAsLoaded bool

	// enabled is a buffer for Play.
	enabled []int32
}

// NewSession returns a session at the initial state, with its history file in dir.
func NewSession[S any](sys *spec.System[S], illustrate Illustrator[S], seed uint64, dir string) Session {
	return &session[S]{
		sys:        sys,
		illustrate: illustrate,
		random:     rand.New(rand.NewPCG(seed, 0)),
		history:    History{Dir: dir},
		state:      sys.Init(),
	}
}

func (s *session[S]) Close() { s.history.Close() }

func (s *session[S]) Step(action int) error {
	if action < 0 || action >= len(s.sys.Actions) || !s.sys.Actions[action].Guard(&s.state) {
		return errors.New("that step is not enabled")
	}
	if err := s.history.Append(action, s.snapshot); err != nil {
		return err
	}
	s.isAsLoaded = false

	effectErr := spec.Protect(func() { s.sys.Actions[action].Effect(&s.state) })
	if effectErr != nil {
		// The effect may have changed a part of the state before it panicked.
		undoErr := s.Undo(1)
		return errors.Join(effectErr, undoErr)
	}
	return nil
}

// snapshot returns nil for a state that cannot be saved. That is reached again from the start.
func (s *session[S]) snapshot() []byte {
	data, _ := snapshot.Marshal(&s.state)
	return data
}

func (s *session[S]) Play(steps int) (string, error) {
	invariants := s.intactInvariants()
	for range steps {
		s.enabled = s.sys.AllEnabled(&s.state, s.enabled[:0])
		if len(s.enabled) == 0 {
			return "No step is enabled.", nil
		}

		candidates := s.sys.NarrowByChance(s.enabled, s.random.Float64)
		action := candidates[s.random.IntN(len(candidates))]
		if err := s.Step(int(action)); err != nil {
			return "", err
		}

		for _, invariant := range invariants {
			if !invariant.Holds(&s.state) {
				return "Stopped: " + invariant.Name + " has just been violated.", nil
			}
		}
	}
	return "", nil
}

// intactInvariants returns the invariants whose violation stops Play. Those that are violated
// already are left out, or the user could not play on.
func (s *session[S]) intactInvariants() []*spec.Property[S] {
	var intact []*spec.Property[S]
	for i := range s.sys.Properties {
		p := &s.sys.Properties[i]
		if p.Kind == spec.Always && !p.Advisory && p.Holds(&s.state) {
			intact = append(intact, p)
		}
	}
	return intact
}

func (s *session[S]) Undo(steps int64) error {
	if steps > s.history.Len() {
		if s.loaded.Schedule != nil && steps != allSteps {
			return errors.New("the steps before this one were reached by a theorem, not one by one; " +
				"only going to the start undoes them")
		}
		return s.Load(&spec.Trace{})
	}

	kept := s.history.Len() - max(steps, 0)
	state, _, err := s.revisit(kept, kept)
	if err != nil {
		return err
	}
	if err := s.history.Truncate(kept); err != nil {
		return err
	}
	s.state = state
	s.isAsLoaded = false
	return nil
}

// revisit computes the state after the first to steps of the history, and draws the steps from
// number from on. It leaves the session as it is.
func (s *session[S]) revisit(from, to int64) (S, *page.Story, error) {
	var (
		state S
		story *page.Story
		draw  func(action int, s *S)
	)
	restore := func(stored []byte) error {
		if stored != nil {
			return snapshot.Unmarshal(stored, &state)
		}
		var err error
		state, err = s.sys.Start(&s.loaded)
		return err
	}
	take := func(step int64, action int) {
		if step == from {
			story, draw = s.illustrate(&state)
		}
		s.sys.Actions[action].Effect(&state)
		if step >= from {
			draw(action, &state)
		}
	}

	if err := s.history.Replay(from, to, restore, take); err != nil {
		return state, nil, err
	}
	if story == nil {
		// There was no step to draw.
		story, _ = s.illustrate(&state)
	}
	return state, story, nil
}

func (s *session[S]) Load(t *spec.Trace) error {
	s.history.Close()
	s.loaded = *t

	var err error
	s.state, err = s.sys.Start(t)
	if err != nil {
		return err
	}

	err = s.follow(t.Steps)
	s.loaded.Steps = nil
	s.isAsLoaded = err == nil
	return err
}

// follow takes the actions with these names.
func (s *session[S]) follow(names []string) error {
	indexOf := make(map[string]int, len(s.sys.Actions))
	for i, action := range s.sys.Actions {
		indexOf[action.Name] = i
	}

	for _, name := range names {
		if err := s.Step(indexOf[name]); err != nil {
			return err
		}
	}
	return nil
}

func (s *session[S]) Trace() (*spec.Trace, error) {
	const mostSteps = 2_000_000
	if s.history.Len() > mostSteps {
		return nil, fmt.Errorf("a run of more than %d steps is too long to save", mostSteps)
	}

	t := s.loaded
	if !s.isAsLoaded {
		t.Property = s.firstViolated()
		t.Loop = 0
	}
	err := s.history.eachAction(func(action int) {
		t.Steps = append(t.Steps, s.sys.Actions[action].Name)
	})
	return &t, err
}

// firstViolated names the first property that counts and that the current state violates, if any.
func (s *session[S]) firstViolated() string {
	for _, p := range s.sys.Properties {
		if !p.Advisory && s.violates(&p) {
			return p.Name
		}
	}
	return ""
}

// violates reports whether the current state is enough to refute a property.
func (s *session[S]) violates(p *spec.Property[S]) bool {
	switch p.Kind {
	case spec.Always:
		return !p.Holds(&s.state)
	case spec.Initially:
		initial := s.sys.Init()
		return !p.Holds(&initial)
	case spec.DeadlockFree:
		return s.sys.Deadlocked(&s.state)
	case spec.Progress:
		return len(s.sys.Stuck(&s.state)) > 0
	default:
		return false
	}
}
