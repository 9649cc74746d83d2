package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// caller draws an implementation's calls.
type caller struct {
	*page.Story
	setup  scenario.Setup
	clocks map[string]spec.Ticks
}

func newCaller(setup scenario.Setup, title string) *caller {
	c := &caller{Story: page.For(setup), setup: setup, clocks: map[string]spec.Ticks{}}
	c.Title = title
	return c
}

func (c *caller) add(call fuzz.Call) {
	r, reply := call.Request, call.Reply
	// The one node of a DSAAM adapter goes unnamed.
	name := cmp.Or(r.Name, "node")
	step := c.Note(name, r.Op)
	switch {
	case reply.Error != "" || r.Op == "snapshot":
	case r.Op == "recv" && reply.OK:
		system, _ := c.setup.(*scenario.DSAAM)
		flow := system.Flows[slices.IndexFunc(system.Flows, func(f scenario.Flow) bool { return f.Name == r.Flow })]
		step = c.Message(system.Nodes[flow.From], true, r.Flow, r.Time)
	case r.Op == "recv":
		step.Text = name + ": refuse " + r.Flow
	case r.Op == "step" && reply.Did == "wait":
		step.Text = name + ": wait"
	case r.Op == "step":
		step = c.Message(name, reply.Did == "emit", reply.Flow, reply.Time)
		if r.Name == "" && len(step.Sends) == 1 {
			// takt plays the sink, which takes each message at once.
			c.Add(step)
			step = c.Message(c.Actors[c.Net.Inputs[step.Sends[0]].To], false, reply.Flow, reply.Time)
		}
	default:
		if r.Op == "join" {
			c.clocks[name] = c.clocks[r.Parent]
		} else if r.Op != "leave" {
			c.clocks[name] = reply.Time
		}
		step = c.Countup(name, c.clocks[name])
		step.Text, step.Gone = r.Op+" "+name, r.Op == "leave"
	}
	c.Add(step)
}

// failureStories has none for a protocol whose calls are whole runs.
func failureStories(f *fuzz.Failure) []*page.Story {
	if page.For(f.Setup) == nil {
		return nil
	}
	c := newCaller(f.Setup, "what the implementation did")
	for _, call := range f.Calls() {
		c.add(call)
	}
	c.Ending = []string{"expected: " + f.Expected, "actual: " + f.Actual, "broken: " + f.Rule + ": " + f.Why}
	return []*page.Story{c.Story}
}

// logPictures has a story for the event logs, or one for each of the first Hakoniwa logs.
type logPictures struct {
	setup   scenario.Setup
	logs    []string
	callers []*caller
}

func (p *logPictures) observe(log string, call fuzz.Call) {
	if len(p.logs) == 0 || p.logs[len(p.logs)-1] != log {
		p.logs, p.callers = append(p.logs, log), append(p.callers, nil)
	}
	c := &p.callers[len(p.callers)-1]
	if *c == nil {
		*c = newCaller(p.setup, cmp.Or(log, "the log"))
		// A Hakoniwa log says nothing of the other members.
		for i := 0; log != "" && i < len((*c).Tree.Members); i++ {
			(*c).Tree.Members[i].Gone = true
		}
	}
	if _, seen := (*c).clocks[call.Request.Name]; !seen && log != "" {
		(*c).Tree.Members[slices.Index((*c).Actors, call.Request.Name)].Gone = false
	}
	(*c).add(call)
}

// finish puts the story of the offence first.
func (p *logPictures) finish(o *audit.Offence) (stories []*page.Story) {
	for _, c := range p.callers {
		stories = append(stories, c.Story)
	}
	if o == nil || len(stories) == 0 {
		return stories
	}
	i := max(slices.Index(p.logs, o.File), 0)
	stories[0], stories[i] = stories[i], stories[0]
	stories[0].Ending = append([]string{fmt.Sprintf("%s:%d: %s is violated", o.File, o.Line, o.Rule)}, o.Why...)
	for _, wait := range o.Waits {
		stories[0].Waits = append(stories[0].Waits, page.Wait{Actor: wait[0], For: wait[1:]})
	}
	return stories
}
