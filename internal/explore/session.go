// Package explore lets a person step through any model in a browser.
package explore

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Session is one run of a model, which can be taken back. It is not safe for concurrent use.
type Session interface {
	// View describes the current state, and the actors whose names contain filter.
	View(filter string) (*View, error)
	Step(action int) error
	// Play takes up to this many steps, each chosen among the enabled ones. It stops,
	// and says why, when none is or when an invariant has just been violated.
	Play(steps int) (why string, err error)
	// Undo takes steps back. With math.MaxInt64 it always gets to the start.
	Undo(steps int64) error
	// Load replaces the run with a valid trace.
	Load(t *spec.Trace) error
	// Trace returns the run, with a property if its end violates one.
	Trace() (*spec.Trace, error)
	Close()
}

// View is what the page shows.
type View struct {
	Events string `json:"events"`
	Time   string `json:"time,omitempty"`
	// Path has the actions of a short run from the start, and is nil for any other.
	Path       []int          `json:"path"`
	CanMove    bool           `json:"can_move"`
	Actors     []ActorView    `json:"actors"`
	MoreActors int            `json:"more_actors"`
	Properties []PropertyView `json:"properties"`
	Story      *page.Story    `json:"story"`
	Remark     string         `json:"remark,omitempty"`
}

// ActorView is an actor with its enabled steps, or else why it has none.
type ActorView struct {
	page.Wait
	State   string       `json:"state"`
	Enabled []ActionView `json:"enabled,omitempty"`
}

// ActionView is a step that can be taken.
type ActionView struct {
	Index int    `json:"index"`
	Name  string `json:"name"`
}

// PropertyView says whether the current state violates a property.
type PropertyView struct {
	Name   string `json:"name"`
	Text   string `json:"text"`
	Broken bool   `json:"broken"`
}

// Illustrator begins a story at a state. Its function is to be called after each step.
type Illustrator[S any] func(start *S) (*page.Story, func(action int, s *S))

type session[S any] struct {
	sys        *spec.System[S]
	illustrate Illustrator[S]
	random     *rand.Rand
	// loaded is the last trace that was loaded. The history starts after its schedule.
	loaded  spec.Trace
	history History
	state   S
	// untouched reports that the run is still just that trace.
	untouched bool
	enabled   []int32
}

// NewSession returns a session at the initial state, with its history file in dir.
func NewSession[S any](sys *spec.System[S], illustrate Illustrator[S], seed uint64, dir string) Session {
	return &session[S]{sys: sys, illustrate: illustrate, random: rand.New(rand.NewPCG(seed, 0)), state: sys.Init(), history: History{Dir: dir}}
}

func (s *session[S]) Close() { s.history.Close() }

func (s *session[S]) Step(action int) error {
	if action < 0 || action >= len(s.sys.Actions) || !s.sys.Actions[action].Guard(&s.state) {
		return errors.New("that step is not enabled")
	}
	// A state that cannot be saved is reached again from the start instead.
	if err := s.history.Append(action, func() []byte { data, _ := snapshot.Marshal(&s.state); return data }); err != nil {
		return err
	}
	s.untouched = false
	if err := spec.Protect(func() { s.sys.Actions[action].Effect(&s.state) }); err != nil {
		return errors.Join(err, s.Undo(1))
	}
	return nil
}

func (s *session[S]) Play(steps int) (string, error) {
	watched := slices.DeleteFunc(slices.Clone(s.sys.Properties), func(p spec.Property[S]) bool { return p.Kind != spec.Always || p.Advisory || !p.Holds(&s.state) })
	for range steps {
		if s.enabled = s.sys.AllEnabled(&s.state, s.enabled[:0]); len(s.enabled) == 0 {
			return "No step is enabled.", nil
		}
		candidates := s.sys.Gamble(s.enabled, s.random.Float64)
		if err := s.Step(int(candidates[s.random.IntN(len(candidates))])); err != nil {
			return "", err
		}
		for i := range watched {
			if !watched[i].Holds(&s.state) {
				return "Stopped: " + watched[i].Name + " has just been violated.", nil
			}
		}
	}
	return "", nil
}

// revisit reaches the state after to steps. From step from on, it tells the story of the way.
func (s *session[S]) revisit(from, to int64) (state S, story *page.Story, err error) {
	var record func(int, *S)
	err = s.history.Replay(from, to, func(stored []byte) (err error) {
		if stored != nil {
			return snapshot.Unmarshal(stored, &state)
		}
		state, err = s.sys.Start(&s.loaded)
		return err
	}, func(step int64, action int) {
		if step == from {
			story, record = s.illustrate(&state)
		}
		if s.sys.Actions[action].Effect(&state); step >= from {
			record(action, &state)
		}
	})
	if err == nil && story == nil {
		story, _ = s.illustrate(&state)
	}
	return state, story, err
}

func (s *session[S]) Undo(steps int64) error {
	if steps > s.history.Len() && steps < math.MaxInt64 && s.loaded.Schedule != nil {
		return errors.New("the steps before this one were reached by a theorem, not one by one; only going to the start undoes them")
	} else if steps > s.history.Len() {
		return s.Load(&spec.Trace{})
	}
	keep := s.history.Len() - max(steps, 0)
	state, _, err := s.revisit(keep, keep)
	if err == nil {
		err = s.history.Truncate(keep)
	}
	if err == nil {
		s.state, s.untouched = state, false
	}
	return err
}

func (s *session[S]) Load(t *spec.Trace) (err error) {
	s.history.Close()
	s.loaded = *t
	if s.state, err = s.sys.Start(t); err != nil {
		return err
	}
	indexOf := make(map[string]int, len(s.sys.Actions))
	for i, a := range s.sys.Actions {
		indexOf[a.Name] = i
	}
	for i := 0; err == nil && i < len(t.Steps); i++ {
		err = s.Step(indexOf[t.Steps[i]])
	}
	s.loaded.Steps, s.untouched = nil, err == nil
	return err
}

func (s *session[S]) Trace() (*spec.Trace, error) {
	const mostSteps = 2_000_000
	if s.history.Len() > mostSteps {
		return nil, fmt.Errorf("a run of more than %d steps is too long to save", mostSteps)
	}
	t := s.loaded
	if !s.untouched {
		t.Property, t.Loop = "", 0
		if i := slices.IndexFunc(s.sys.Properties, func(p spec.Property[S]) bool { return !p.Advisory && s.isBroken(&p) }); i >= 0 {
			t.Property = s.sys.Properties[i].Name
		}
	}
	err := s.history.Replay(0, s.history.Len(), func([]byte) error { return nil }, func(_ int64, action int) {
		t.Steps = append(t.Steps, s.sys.Actions[action].Name)
	})
	return &t, err
}

func (s *session[S]) isBroken(p *spec.Property[S]) bool {
	switch p.Kind {
	case spec.Always:
		return !p.Holds(&s.state)
	case spec.Initially:
		return !p.Holds(new(s.sys.Init()))
	case spec.DeadlockFree:
		return s.sys.Deadlocked(&s.state)
	case spec.Progress:
		return len(s.sys.Stuck(&s.state)) > 0
	default:
		return false
	}
}

func (s *session[S]) View(filter string) (*View, error) {
	const window, longestPath = 200, 500
	steps := s.history.Len()
	from := max(steps-window, s.history.InMemory(), 0)
	_, story, err := s.revisit(from, steps)
	if err != nil {
		return nil, err
	}
	before := s.loaded.Len()
	story.Skip(new(big.Int).Add(before, big.NewInt(from)))
	v := &View{Events: before.Add(before, big.NewInt(steps)).String(), Story: story, CanMove: !s.sys.Deadlocked(&s.state), Actors: []ActorView{}}
	if s.sys.Now != nil {
		v.Time = s.sys.Time.Moment(s.sys.Now(&s.state))
	}
	if s.untouched {
		story.Loop = s.loaded.Loop
	}
	if steps <= longestPath && s.loaded.Schedule == nil {
		v.Path = []int{}
		_ = s.history.Replay(0, steps, func([]byte) error { return nil }, func(_ int64, action int) { v.Path = append(v.Path, action) })
	}
	for _, p := range s.sys.Properties {
		broken := s.isBroken(&p)
		if v.Properties = append(v.Properties, PropertyView{p.Name, p.Text, broken}); broken && p.Explain != nil && !p.Advisory {
			story.Ending = append(story.Ending, p.Name+": "+strings.TrimSpace(p.Explain(&s.state)))
		}
	}
	s.describeActors(v, filter)
	return v, nil
}

func (s *session[S]) describeActors(v *View, filter string) {
	const mostActors, mostActions = 300, 50
	for actor, name := range s.sys.Actors {
		if !strings.Contains(name, filter) {
			continue
		} else if len(v.Actors) == mostActors {
			v.MoreActors++
			continue
		}
		a := ActorView{Wait: page.Wait{Actor: name}, State: "ready"}
		for _, i := range s.sys.ActionsOf[actor] {
			if len(a.Enabled) < mostActions && s.sys.Actions[i].Guard(&s.state) {
				a.Enabled = append(a.Enabled, ActionView{i, s.sys.Actions[i].Name})
			}
		}
		if a.Enabled == nil {
			a.Wait, a.State = WaitOf(s.sys, &s.state, actor), "blocked"
		}
		if s.sys.Label != nil {
			a.State = cmp.Or(s.sys.Label(&s.state, actor), a.State)
		}
		if v.Actors = append(v.Actors, a); !v.CanMove {
			v.Story.Waits = append(v.Story.Waits, a.Wait)
		}
	}
}

// WaitOf says for whom a blocked actor waits, and why, as far as the model tells.
func WaitOf[S any](sys *spec.System[S], s *S, actor int) page.Wait {
	wait := page.Wait{Actor: sys.Actors[actor]}
	if sys.Depends != nil {
		for _, other := range sys.Depends(s, actor, nil) {
			wait.For = append(wait.For, sys.Actors[other])
		}
	}
	if sys.Blocked != nil {
		wait.Reason = sys.Blocked(s, actor)
	}
	return wait
}
