package report

import (
	"cmp"
	"io"
	"strings"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Illustrator draws a trace, or any short run for nil.
type Illustrator func(*spec.Trace) (*page.Story, error)

// Page returns the report with a drawing of each distinct counterexample, advisory ones included.
// If there is none that counts, the page starts with a run for illustration.
func (c *Check) Page(draw Illustrator) (*page.Page, error) {
	p, err := newPage(c.Header, c.Result.Verdict().String(), c.WriteText)
	if err != nil {
		return nil, err
	}

	for _, fact := range c.Facts {
		if fact.Draw != nil {
			p.Overview = fact.Draw()
		}
	}

	if c.Counterexample() == nil {
		drawing, err := draw(nil)
		if err != nil {
			return nil, err
		}
		drawing.Title = "one run, for illustration"
		p.Stories = append(p.Stories, drawing)
	}

	for _, v := range advisoryLast(c.violations(true)) {
		if v.finding.Trace == nil || v.claim.Story.Kind == spec.Initially {
			continue
		}
		drawing, err := c.drawClaim(draw, v.names, v.finding.Trace, v.claim)
		if err != nil {
			return nil, err
		}
		p.Stories = append(p.Stories, drawing)
	}
	return p, nil
}

// advisoryLast orders violations so that a page opens on one that decides the verdict.
func advisoryLast(violations []violation) []violation {
	var counting, advisory []violation
	for _, v := range violations {
		if v.finding.Advisory {
			advisory = append(advisory, v)
		} else {
			counting = append(counting, v)
		}
	}
	return append(counting, advisory...)
}

// Page returns the report with a drawing of the trace.
func (r *Replay) Page(draw Illustrator) (*page.Page, error) {
	p, err := newPage(r.Header, r.word(), r.WriteText)
	if err != nil {
		return nil, err
	}

	if r.Trace != nil {
		drawing, err := r.drawClaim(draw, cmp.Or(r.Trace.Property, "a run"), r.Trace, r.Claim)
		if err != nil {
			return nil, err
		}
		p.Stories = append(p.Stories, drawing)
	}
	return p, nil
}

// Page returns the report with the summary's pictures.
func (s *Summary) Page() (*page.Page, error) {
	p, err := newPage(s.Header, s.word(), s.WriteText)
	if err != nil {
		return nil, err
	}

	p.Stories = s.Stories
	p.Heat = s.Heat
	p.Animation = s.Animation
	return p, nil
}

// newPage returns a page that has the text of a report, and no pictures yet.
func newPage(h Header, verdict string, writeText func(io.Writer, Style) error) (*page.Page, error) {
	var text strings.Builder
	if err := writeText(&text, Style{}); err != nil {
		return nil, err
	}
	return &page.Page{Title: cmp.Or(h.File, h.Model), Verdict: verdict, Report: text.String()}, nil
}

// drawClaim draws a trace under a title. If the trace is a counterexample, and not a witness or a
// plain run, the drawing ends with what is wrong.
func (h Header) drawClaim(draw Illustrator, title string, trace *spec.Trace, claim Claim) (*page.Story, error) {
	drawing, err := draw(trace)
	if err != nil {
		return nil, err
	}

	drawing.Title = title
	if claim.Story != nil && claim.Story.Kind != spec.Sometimes && trace.Property != "" {
		drawing.Waits = claim.Story.Waits
		drawing.Ending = h.ending(title, claim)
	}
	return drawing, nil
}

// ending returns the lines that a page shows after the last step of a counterexample.
func (h Header) ending(title string, claim Claim) []string {
	const mostItems = 50
	story := claim.Story

	lines := []string{title + ": " + story.headline(h.Time, false)}
	for line := range strings.SplitSeq(story.Explanation, "\n") {
		if line != "" {
			lines = append(lines, line)
		}
	}
	if len(story.Starved) > 0 {
		starved := story.Starved[:min(len(story.Starved), mostItems)]
		lines = append(lines, "starved: "+strings.Join(starved, ", "))
	}
	for _, advice := range claim.Advice[:min(len(claim.Advice), mostItems)] {
		lines = append(lines, "cure: "+advice.Text)
	}
	return lines
}
