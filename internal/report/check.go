package report

import (
	"cmp"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Check is the outcome of takt check.
type Check struct {
	Header
	Result *spec.Result
	// Seed chose the random walks, if there were any.
	Seed uint64
	// Claims has an entry for each of the result's Findings.
	Claims []Claim
	// Measures describes each of the result's Readings in words.
	Measures []string
	Facts    []Fact
}

// Fact is something known of a set-up, whichever engine checks it.
type Fact struct {
	// Lines state the fact in the text.
	Lines []string
	// MostLines is how many of them are shown unless all are asked for. Zero stands for a few.
	MostLines int
	// Key and Value state it as a field of the JSON.
	Key   string
	Value any
	// Draw, if set, returns the page's overview, or nil. That of a later fact replaces it.
	Draw func() *page.Overview
}

// Counterexample returns the trace of the first violation that decides the verdict, or nil.
func (c *Check) Counterexample() *spec.Trace {
	for _, f := range c.Result.Findings {
		if f.Status == spec.Violated && !f.Advisory && f.Trace != nil {
			return f.Trace
		}
	}
	return nil
}

// WriteText lists the properties, tells each distinct counterexample, and ends with the verdict.
func (c *Check) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, c.Time)
	p.header(c.Header)
	c.writeFindings(p)
	c.writeReadings(p)
	c.writeFacts(p)

	for _, v := range c.violations(style.Full) {
		p.line("")
		switch {
		case v.claim.Story != nil:
			p.story(v.names, v.claim.Story, v.finding.Shortest)
		case v.claim.HangsAt != nil:
			p.line("%s: hangs at %s", v.names, Moment(c.Time, v.claim.HangsAt))
			p.line("  %s", v.finding.Reason)
		default:
			p.line("%s: %s", v.names, v.finding.Reason)
		}
		p.advice(v.claim.Advice)
	}

	verdict := c.Result.Verdict()
	p.verdict(verdict, verdict.String(), c.coverage())
	isOpen := func(f spec.Finding) bool { return f.Status == spec.Inconclusive }
	if c.Result.Incomplete != "" && slices.ContainsFunc(c.Result.Findings, isOpen) {
		p.line("left open: %s", c.Result.Incomplete)
	}
	return p.flush()
}

// writeFindings writes a row for each property: its status, its name and what it claims.
func (c *Check) writeFindings(p *printer) {
	const labelWidth = len("violated")
	nameWidth := 0
	for _, f := range c.Result.Findings {
		nameWidth = max(nameWidth, len(f.Name))
	}

	for i, f := range c.Result.Findings {
		label := f.Status.String()
		color := f.Status
		text := c.Claims[i].Text
		switch {
		case f.Status == spec.Inconclusive:
			label = "open"
		case f.Status == spec.Violated && f.Advisory:
			label = "advisory"
			color = spec.Inconclusive
			text += " (not met)"
		}

		// The label is padded before it is painted, since a colour's code takes no room.
		padded := fmt.Sprintf("%-*s", labelWidth, label)
		p.line("  %s  %-*s  %s", p.paint(color, padded), nameWidth, f.Name, text)
		if p.Full && f.Status == spec.Holds && f.Reason != "" {
			p.line("  %*s  %*s  (%s)", labelWidth, "", nameWidth, "", f.Reason)
		}
	}
}

func (c *Check) writeReadings(p *printer) {
	for i, reading := range c.Result.Readings {
		value := c.Time.Format(reading.Value)
		if !p.Full && reading.Value > 0 {
			value = Duration(c.Time, big.NewInt(int64(reading.Value)))
		}
		if !reading.Exact {
			value = "at least " + value
		}
		p.line("  %s: %s", cmp.Or(c.Measures[i], reading.Name), value)
	}
}

func (c *Check) writeFacts(p *printer) {
	const fewLines = 5
	for _, fact := range c.Facts {
		shown := p.shown(len(fact.Lines), cmp.Or(fact.MostLines, fewLines))
		for _, line := range fact.Lines[:shown] {
			p.line("  %s", line)
		}
		if shown < len(fact.Lines) {
			p.line("  and %s more", Number(len(fact.Lines)-shown))
		}
	}
}

// violation is one way in which the model fails. Several properties often fail by the same run,
// which is then told once, under all their names.
type violation struct {
	// names lists the properties, with commas.
	names string
	// finding and claim are those of the first property. The claim has the advice of the first
	// property that has any.
	finding spec.Finding
	claim   Claim
}

// violations returns the distinct violations, in the order of the properties.
func (c *Check) violations(withAdvisory bool) []violation {
	var distinct []violation
	for i, f := range c.Result.Findings {
		if f.Status != spec.Violated || (f.Advisory && !withAdvisory) {
			continue
		}

		next := violation{names: f.Name, finding: f, claim: c.Claims[i]}
		k := slices.IndexFunc(distinct, next.hasStoryOf)
		if k < 0 {
			distinct = append(distinct, next)
			continue
		}

		same := &distinct[k]
		same.names += ", " + f.Name
		if len(same.claim.Advice) == 0 {
			same.claim.Advice = next.claim.Advice
		}
	}
	return distinct
}

// hasStoryOf reports whether two violations would be told in the same words.
func (v violation) hasStoryOf(other violation) bool {
	a, b := v.finding.Trace, other.finding.Trace
	if a == nil || b == nil {
		return a == b && v.finding.Reason == other.finding.Reason
	}
	if !slices.Equal(a.Steps, b.Steps) || !slices.Equal(a.Schedule, b.Schedule) {
		return false
	}

	ours, theirs := v.claim.Story, other.claim.Story
	return ours.Explanation == theirs.Explanation && ours.Deadlock == theirs.Deadlock && ours.Loop == theirs.Loop
}

// coverage says which engines did the work, and how much.
func (c *Check) coverage() string {
	r := c.Result
	work := []string{"engine: " + r.Engine}
	switch {
	case r.Walks > 0:
		work = append(work, Count(r.Walks, "walk"), Count(r.Transitions, "step"), fmt.Sprint("seed ", c.Seed))
	case r.States > 0:
		work = append(work, Count(r.States, "state"), Count(r.Transitions, "transition"), "depth "+Number(r.Depth))
	}

	parts := append([]string{strings.Join(work, ", ")}, c.otherEngines()...)
	return strings.Join(parts, "; ")
}

// otherEngines names each engine that helped the main one, with the properties that it decided.
func (c *Check) otherEngines() []string {
	var engines []string
	decided := map[string][]string{}
	for _, f := range c.Result.Findings {
		if f.Engine == "" || f.Engine == c.Result.Engine {
			continue
		}
		if decided[f.Engine] == nil {
			engines = append(engines, f.Engine)
		}
		decided[f.Engine] = append(decided[f.Engine], f.Name)
	}

	var credits []string
	for _, engine := range engines {
		credits = append(credits, engine+" for "+strings.Join(decided[engine], ", "))
	}
	return credits
}
