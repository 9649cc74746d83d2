package report

import (
	"strings"

	"github.com/taktsim/takt/spec"
)

// tell writes a story under the names of the properties that it concerns.
func (p *printer) tell(names string, s *Story, shortest bool) {
	p.line("%s: %s", names, p.headline(s, shortest))
	if s.Schedule != nil {
		p.line("  too many to list; the schedule is %s", p.list(len(s.Schedule), 3, func(i int) string {
			return s.Schedule[i].Action + " ×" + Number(s.Schedule[i].Times)
		}))
		p.line("  it reaches %s", p.list(len(s.Reached), 3, func(i int) string { return s.Reached[i].Name + " = " + p.value(s.Reached[i].To) }))
		if len(s.Passages) > 0 {
			p.line("  and from there:")
		}
	}
	p.passages(s)
	for line := range strings.Lines(s.Explanation) {
		p.line("  %s", strings.TrimSuffix(line, "\n"))
	}
	if len(s.Starved) > 0 {
		p.line("  starved, while others run on: %s", p.list(len(s.Starved), 8, func(i int) string { return s.Starved[i] }))
	}
	p.waits(s)
}

func (p *printer) headline(s *Story, shortest bool) string {
	if s.Kind == spec.Initially {
		return "not met"
	}
	if s.Loop > 0 {
		return "fails in a fair run that ends in a loop of " + Count(s.Loop, "step")
	}
	text := "fails"
	switch {
	case s.Deadlock:
		text = "hangs"
	case s.Kind == spec.Sometimes:
		text = "is met"
	case s.Plain:
		text = "ends"
	}
	if s.Steps.Sign() == 0 {
		return text + " at the start"
	}
	if s.Time != nil {
		text += " at " + p.time.Moment(*s.Time) + ","
	}
	if text += " after " + Count(s.Steps, "step"); shortest && !s.Deadlock {
		text += " (the fewest possible)"
	}
	return text
}

func (p *printer) passages(s *Story) {
	labels := make([]string, len(s.Passages))
	labelWidth, actionWidth := 0, 0
	for i, passage := range s.Passages {
		if labels[i] = Number(passage.First); passage.Last > passage.First {
			labels[i] += "-" + Number(passage.Last)
		}
		labelWidth, actionWidth = max(labelWidth, len(labels[i])), max(actionWidth, len([]rune(passage.Action)))
	}
	for i, passage := range s.Passages {
		if s.Loop > 0 && passage.First == s.Passages[len(s.Passages)-1].Last-s.Loop+1 {
			p.line("  the loop:")
		}
		if passage.Action == "" {
			p.line("  %*s  ... folded; --full shows every step", labelWidth, labels[i])
			continue
		}
		p.line("  %*s  %-*s  %s", labelWidth, labels[i], actionWidth, passage.Action, p.list(len(passage.Changes), 6, func(k int) string {
			c := passage.Changes[k]
			text := p.value(c.From) + " → " + p.value(c.To)
			switch {
			case c.Name == passage.Action:
				return text
			case strings.HasPrefix(passage.Action, c.Name+": "):
				// The actor's own last state is on its last line.
				return "now " + p.value(c.To)
			}
			return c.Name + ": " + text
		}))
	}
}

func (p *printer) waits(s *Story) {
	shown := min(p.shown(s.Blocked, 8), len(s.Waits))
	for _, wait := range s.Waits[:shown] {
		text := wait.Actor + " is blocked"
		if len(wait.For) > 0 {
			text = wait.Actor + " waits for " + p.list(len(wait.For), 4, func(i int) string { return wait.For[i] })
		}
		if wait.Reason != "" {
			text += ": " + wait.Reason
		}
		p.line("  %s", Wrap(text))
	}
	if rest := s.Blocked - shown; rest > 0 && s.Causes > 0 && s.Causes <= shown {
		p.line("  and %s more, held up by these", Number(rest))
	} else if rest > 0 {
		p.line("  and %s more", Number(rest))
	}
}

func (p *printer) advise(advice []Advice) {
	shown := p.shown(len(advice), 5)
	for _, a := range advice[:shown] {
		p.line("  cure: %s", a.Text)
	}
	if shown < len(advice) {
		p.line("  cure: and %s more changes; --full or --json lists them", Number(len(advice)-shown))
	}
}
