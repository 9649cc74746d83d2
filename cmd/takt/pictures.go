package main

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
	"github.com/taktsim/takt/spec/setups"
)

// figureAssets returns what a browser needs to draw any protocol's stories.
func figureAssets() []page.Assets {
	var assets []page.Assets
	for _, illustrator := range protocols.With[protocol.Illustrator]() {
		assets = append(assets, illustrator.Assets())
	}
	return assets
}

// failureStories draws what an implementation did, if its protocol has a picture.
func failureStories(protocolName string, f *fuzz.Failure) []*page.Story {
	illustrator, canDraw := protocols.Find[protocol.Illustrator](protocolName)
	if !canDraw {
		return nil
	}
	story, addCall := illustrator.DrawCalls(f.Setup, false)
	for _, call := range f.Calls() {
		addCall(call)
	}
	story.Title = "what the implementation did"
	story.Ending = []string{"expected: " + f.Expected, "actual: " + f.Actual, "broken: " + f.Rule + ": " + f.Why}
	return []*page.Story{story}
}

// logPictures draws what an audit reads: one story for the event logs, or one for each log that
// speaks of a single member.
type logPictures struct {
	illustrator protocol.Illustrator
	setup       setups.Setup
	// logs has the name of the log behind each story. That of the event logs is empty.
	logs    []string
	stories []*page.Story
	// addCalls has the function that adds to each story.
	addCalls []func(fuzz.Call)
}

// observe is an [audit.Options.Observe].
func (p *logPictures) observe(log string, call fuzz.Call) {
	i := slices.Index(p.logs, log)
	if i < 0 {
		i = len(p.logs)
		story, addCall := p.illustrator.DrawCalls(p.setup, log != "")
		story.Title = cmp.Or(log, "the log")
		p.logs = append(p.logs, log)
		p.stories = append(p.stories, story)
		p.addCalls = append(p.addCalls, addCall)
	}
	p.addCalls[i](call)
}

// finish returns the stories. If there is an offence, the story that shows it comes first.
func (p *logPictures) finish(o *audit.Offence) []*page.Story {
	stories := p.stories
	if o == nil || len(stories) == 0 {
		return stories
	}
	if i := slices.Index(p.logs, o.File); i > 0 {
		stories[0], stories[i] = stories[i], stories[0]
	}
	first := stories[0]
	first.Ending = append([]string{offenceHeadline(o)}, o.Why...)
	for _, wait := range o.Waits {
		first.Waits = append(first.Waits, page.Wait{Actor: wait[0], For: []string{wait[1]}})
	}
	return stories
}
