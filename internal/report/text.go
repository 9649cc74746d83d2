package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
)

// WriteText lists the properties, tells each distinct counterexample, and ends
// with the verdict.
func (c *Check) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, c.Header)
	findings := c.Result.Findings
	width := 0
	for _, f := range findings {
		width = max(width, len(f.Name))
	}
	for i, f := range findings {
		c.writeFinding(p, f, c.Claims[i], width)
	}
	for i, r := range c.Result.Readings {
		bound := ""
		if !r.Exact {
			bound = "at least "
		}
		p.line("  %s: %s%s", cmp.Or(c.Measures[i], r.Name), bound, c.Time.Format(r.Value))
	}
	for _, fact := range c.Facts {
		shown := p.shown(len(fact.Lines), 5)
		for _, line := range fact.Lines[:shown] {
			p.line("  %s", line)
		}
		if shown < len(fact.Lines) {
			p.line("  and %s more", Number(len(fact.Lines)-shown))
		}
	}
	for _, g := range c.groups(style.Full) {
		p.line("")
		if f := findings[g.first]; g.claim.Story == nil {
			p.line("%s: %s", g.names, f.Reason)
		} else {
			p.tell(g.names, g.claim.Story, f.Shortest)
		}
		p.advise(g.claim.Advice)
	}
	p.line("")
	p.line("%s (%s)", p.paint(c.Result.Verdict(), c.Result.Verdict().String()), c.coverage())
	if c.Result.Incomplete != "" && slices.ContainsFunc(findings, func(f spec.Finding) bool { return f.Status == spec.Inconclusive }) {
		p.line("left open: %s", c.Result.Incomplete)
	}
	return p.Flush()
}

func (c *Check) writeFinding(p *printer, f spec.Finding, claim Claim, width int) {
	status, label := f.Status, f.Status.String()
	switch {
	case status == spec.Inconclusive:
		label = "open"
	case status == spec.Violated && f.Advisory:
		status, label = spec.Inconclusive, "advisory"
		claim.Text += " (not met)"
	}
	p.line("  %s  %-*s  %s", p.paint(status, fmt.Sprintf("%-8s", label)), width, f.Name, claim.Text)
	if p.Full && f.Status == spec.Holds && f.Reason != "" {
		p.line("  %8s  %-*s  (%s)", "", width, "", f.Reason)
	}
}

// group is violated properties that have one story.
type group struct {
	first int
	names string
	claim Claim
}

func (c *Check) groups(advisory bool) (groups []group) {
	for i, f := range c.Result.Findings {
		if f.Status != spec.Violated || (f.Advisory && !advisory) {
			continue
		}
		k := slices.IndexFunc(groups, func(g group) bool { return c.sameStory(g.first, i) })
		if k < 0 {
			groups = append(groups, group{i, f.Name, c.Claims[i]})
		} else if groups[k].names += ", " + f.Name; len(groups[k].claim.Advice) == 0 {
			groups[k].claim.Advice = c.Claims[i].Advice
		}
	}
	return groups
}

func (c *Check) sameStory(i, k int) bool {
	a, b := c.Result.Findings[i], c.Result.Findings[k]
	if a.Trace == nil || b.Trace == nil {
		return a.Trace == b.Trace && a.Reason == b.Reason
	}
	sa, sb := c.Claims[i].Story, c.Claims[k].Story
	return sa.Explanation == sb.Explanation && sa.Deadlock == sb.Deadlock && sa.Loop == sb.Loop &&
		slices.Equal(a.Trace.Steps, b.Trace.Steps) && slices.Equal(a.Trace.Schedule, b.Trace.Schedule)
}

// coverage says which engines did the work, and how much.
func (c *Check) coverage() string {
	r := c.Result
	text := "engine: " + r.Engine
	switch {
	case r.Walks > 0:
		text += fmt.Sprintf(", %s, %s, seed %d", Count(r.Walks, "walk"), Count(r.Transitions, "step"), c.Seed)
	case r.States > 0:
		text += fmt.Sprintf(", %s, %s, depth %s", Count(r.States, "state"), Count(r.Transitions, "transition"), Number(r.Depth))
	}
	helped := map[string][]string{}
	var helpers []string
	for _, f := range r.Findings {
		if f.Engine != "" && f.Engine != r.Engine {
			if helped[f.Engine] == nil {
				helpers = append(helpers, f.Engine)
			}
			helped[f.Engine] = append(helped[f.Engine], f.Name)
		}
	}
	parts := []string{text}
	for _, engine := range helpers {
		parts = append(parts, engine+" for "+strings.Join(helped[engine], ", "))
	}
	return strings.Join(parts, "; ")
}

// WriteText tells the trace, and ends with the verdict.
func (r *Replay) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, r.Header)
	how := r.Incomplete
	if r.Story != nil {
		if r.Text != "" {
			p.line("%s claims: %s", r.Trace.Property, r.Text)
		}
		p.line("")
		p.tell(cmp.Or(r.Trace.Property, "the run"), r.Story, false)
		p.advise(r.Advice)
		if how = "the model took every step of the trace"; r.ByTheorem {
			how = "too long to execute; a theorem confirms that the schedule reaches this state"
		}
	}
	p.line("")
	p.line("%s (%s)", p.paint(r.Status, r.word()), how)
	return p.Flush()
}

// word is the verdict, except for a run that claims nothing.
func (r *Replay) word() string {
	if r.Trace != nil && r.Trace.Property == "" {
		return "done"
	}
	return r.Status.String()
}
