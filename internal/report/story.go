package report

import (
	"math/big"
	"strings"
	"unicode/utf8"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Story is a trace, told for a reader.
type Story struct {
	// Kind is that of the property which the trace is about.
	Kind spec.Kind
	// Plain marks a run that claims nothing.
	Plain bool
	// Steps counts all steps, those of the schedule too.
	Steps *big.Int
	// Loop is how many of the last steps repeat for ever.
	Loop int
	// Time is the simulated time at the end, if the model has one.
	Time *spec.Ticks

	// Schedule stands for the first steps of a trace that has too many to list, and Reached is what
	// those steps changed.
	Schedule []spec.Quota
	Reached  []Change
	// Passages cover the steps that are listed, which come after the schedule.
	Passages []Passage

	// Explanation is the model's own account of what is wrong at the end.
	Explanation string
	// Deadlock reports that no step is enabled at the end.
	Deadlock bool
	// Starved names the actors that never move again, while others do.
	Starved []string
	// Blocked counts the actors that cannot move, and Waits describes up to [MostWaits] of them.
	Blocked int
	Waits   []Wait
	// Causes counts the blocked actors that wait for each other in circles. They come first in Waits.
	Causes int
}

// MostWaits bounds the blocked actors that a story describes.
const MostWaits = 1000

// Wait is why an actor cannot move.
type Wait = page.Wait

// Change is a variable's value before and after.
type Change struct {
	Name     string
	From, To any
}

// headline says in one line how the story ends. Shortest reports that no shorter trace exists.
func (s *Story) headline(base spec.Timebase, shortest bool) string {
	switch {
	case s.Kind == spec.Initially:
		return "not met"
	case s.Loop > 0:
		return "fails in a fair run that ends in a loop of " + Count(s.Loop, "step")
	case s.Steps.Sign() == 0:
		return s.verb() + " at the start"
	}

	text := s.verb()
	if s.Time != nil {
		text += " at " + base.Moment(*s.Time) + ","
	}
	text += " after " + Count(s.Steps, "step")
	if shortest && !s.Deadlock {
		text += " (the fewest possible)"
	}
	return text
}

func (s *Story) verb() string {
	switch {
	case s.Deadlock:
		return "hangs"
	case s.Kind == spec.Sometimes:
		return "is met"
	case s.Plain:
		return "ends"
	default:
		return "fails"
	}
}

// story writes a story under the names of the properties that it concerns.
func (p *printer) story(names string, s *Story, shortest bool) {
	const mostStarved = 8

	p.line("%s: %s", names, s.headline(p.time, shortest))
	if s.Schedule != nil {
		p.schedule(s)
	}
	p.passages(s)

	for line := range strings.Lines(s.Explanation) {
		p.line("  %s", strings.TrimSuffix(line, "\n"))
	}
	if len(s.Starved) > 0 {
		p.line("  starved, while others run on: %s", p.names(s.Starved, mostStarved))
	}
	p.waits(s)
}

func (p *printer) schedule(s *Story) {
	const most = 3
	quota := func(q spec.Quota) string { return q.Action + " ×" + Number(q.Times) }
	reached := func(c Change) string { return c.Name + " = " + p.value(c.To) }

	p.line("  too many to list; the schedule is %s", list(p.Style, s.Schedule, most, quota))
	p.line("  it reaches %s", list(p.Style, s.Reached, most, reached))
	if len(s.Passages) > 0 {
		p.line("  and from there:")
	}
}

// passages writes a row for each passage: the numbers of its steps, its action and its changes.
func (p *printer) passages(s *Story) {
	var numbersWidth, actionWidth, lastStep int
	for _, passage := range s.Passages {
		numbersWidth = max(numbersWidth, len(passage.numbers()))
		actionWidth = max(actionWidth, utf8.RuneCountInString(passage.Action))
		lastStep = passage.Last
	}

	loopStart := lastStep - s.Loop + 1
	for _, passage := range s.Passages {
		if s.Loop > 0 && passage.First == loopStart {
			p.line("  the loop:")
		}
		if passage.Action == "" {
			p.line("  %*s  ... folded; --full shows every step", numbersWidth, passage.numbers())
		} else {
			p.line("  %*s  %-*s  %s", numbersWidth, passage.numbers(), actionWidth, passage.Action, p.changes(passage))
		}
	}
}

// numbers returns the number of the passage's step, or the range of its steps.
func (p Passage) numbers() string {
	if p.Last > p.First {
		return Number(p.First) + "-" + Number(p.Last)
	}
	return Number(p.First)
}

// changes lists what a passage changed. A variable is not named if the action's name shows it.
func (p *printer) changes(passage Passage) string {
	const mostChanges = 6
	return list(p.Style, passage.Changes, mostChanges, func(c Change) string {
		from, to := p.value(c.From), p.value(c.To)
		switch {
		case c.Name == passage.Action:
			return from + " → " + to
		case strings.HasPrefix(passage.Action, c.Name+": "):
			// This is the actor's own state. Its former value is on the actor's previous line.
			return "now " + to
		default:
			return c.Name + ": " + from + " → " + to
		}
	})
}

// waits writes why the first few blocked actors cannot move, and counts the rest.
func (p *printer) waits(s *Story) {
	const mostShown = 8
	shown := min(p.shown(s.Blocked, mostShown), len(s.Waits))
	for _, wait := range s.Waits[:shown] {
		p.wait(wait)
	}

	rest := s.Blocked - shown
	if rest <= 0 {
		return
	}
	if s.Causes > 0 && s.Causes <= shown {
		p.line("  and %s more, held up by these", Number(rest))
	} else {
		p.line("  and %s more", Number(rest))
	}
}

func (p *printer) wait(wait Wait) {
	const mostAwaited = 4
	text := wait.Actor + " is blocked"
	if len(wait.For) > 0 {
		text = wait.Actor + " waits for " + p.names(wait.For, mostAwaited)
	}
	if wait.Reason != "" {
		text += ": " + wait.Reason
	}
	p.line("  %s", Wrap(text))
}

func (p *printer) advice(advice []Advice) {
	const mostShown = 5
	shown := p.shown(len(advice), mostShown)
	for _, a := range advice[:shown] {
		p.line("  cure: %s", WrapCure(a.Text))
	}
	if shown < len(advice) {
		p.line("  cure: and %s more changes; --full or --json lists them", Number(len(advice)-shown))
	}
}
