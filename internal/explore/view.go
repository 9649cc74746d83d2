package explore

import (
	"cmp"
	"math/big"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// These limits keep a view small, however large the model and however long the run.
const (
	mostDrawnSteps = 200
	mostPathSteps  = 500
	mostActors     = 300
	mostActions    = 50 // of one actor
)

// View is what the page shows.
type View struct {
	// Events counts the steps. It is text, since it can exceed what JavaScript's numbers hold.
	Events string `json:"events"`
	// Time is the simulated time, if the model has one.
	Time string `json:"time,omitempty"`
	// Path has the actions of a short run from the start, and is nil for any other.
	Path []int `json:"path"`
	// CanMove is false in a deadlock.
	CanMove bool `json:"can_move"`
	// Actors has the first actors that match the filter, and MoreActors counts the rest.
	Actors     []ActorView    `json:"actors"`
	MoreActors int            `json:"more_actors"`
	Properties []PropertyView `json:"properties"`
	// Story has the last steps of the run.
	Story *page.Story `json:"story"`
	// Remark says why the last call did less than was asked.
	Remark string `json:"remark,omitempty"`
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

func (s *session[S]) View(filter string) (*View, error) {
	story, err := s.drawLastSteps()
	if err != nil {
		return nil, err
	}

	v := &View{
		Events:  s.runSteps(s.history.Len()).String(),
		Path:    s.path(),
		CanMove: !s.sys.Deadlocked(&s.state),
		Story:   story,
	}
	if s.sys.Now != nil {
		v.Time = s.sys.Time.Moment(s.sys.Now(&s.state))
	}
	s.describeProperties(v)
	s.describeActors(v, filter)
	return v, nil
}

// drawLastSteps draws the end of the run. It draws no step that is only in the history's file, so
// that a run whose file is lost can still be shown.
func (s *session[S]) drawLastSteps() (*page.Story, error) {
	end := s.history.Len()
	start := max(end-mostDrawnSteps, s.history.InMemory())
	_, story, err := s.revisit(start, end)
	if err != nil {
		return nil, err
	}

	story.Skip(s.runSteps(start))
	if s.isAsLoaded {
		story.Loop = s.loaded.Loop
	}
	return story, nil
}

// runSteps adds the steps of the loaded schedule to a number of steps of the history.
func (s *session[S]) runSteps(historySteps int64) *big.Int {
	return new(big.Int).Add(s.loaded.Len(), big.NewInt(historySteps))
}

func (s *session[S]) path() []int {
	if s.history.Len() > mostPathSteps || s.loaded.Schedule != nil {
		return nil
	}

	path := []int{}
	// So short a history is all in memory, where reading cannot fail.
	_ = s.history.eachAction(func(action int) { path = append(path, action) })
	return path
}

// describeProperties lists the properties, and ends the story with what is wrong.
func (s *session[S]) describeProperties(v *View) {
	for _, p := range s.sys.Properties {
		violated := s.violates(&p)
		v.Properties = append(v.Properties, PropertyView{Name: p.Name, Text: p.Text, Broken: violated})

		if violated && p.Explain != nil && !p.Advisory {
			explanation := strings.TrimSpace(p.Explain(&s.state))
			v.Story.Ending = append(v.Story.Ending, p.Name+": "+explanation)
		}
	}
}

// describeActors lists the actors that match a filter. In a deadlock, the story gets their waits.
func (s *session[S]) describeActors(v *View, filter string) {
	v.Actors = []ActorView{}
	for actor, name := range s.sys.Actors {
		if !strings.Contains(name, filter) {
			continue
		}
		if len(v.Actors) == mostActors {
			v.MoreActors++
			continue
		}

		described := s.describeActor(actor)
		v.Actors = append(v.Actors, described)
		if !v.CanMove {
			v.Story.Waits = append(v.Story.Waits, described.Wait)
		}
	}
}

func (s *session[S]) describeActor(actor int) ActorView {
	a := ActorView{Wait: page.Wait{Actor: s.sys.Actors[actor]}, State: "ready"}
	for _, i := range s.sys.ActionsOf[actor] {
		action := &s.sys.Actions[i]
		if len(a.Enabled) < mostActions && action.Guard(&s.state) {
			a.Enabled = append(a.Enabled, ActionView{Index: i, Name: action.Name})
		}
	}

	if len(a.Enabled) == 0 {
		a.Wait = WaitOf(s.sys, &s.state, actor)
		a.State = "blocked"
	}
	if s.sys.Label != nil {
		a.State = cmp.Or(s.sys.Label(&s.state, actor), a.State)
	}
	return a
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
