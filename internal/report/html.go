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

// newHTML returns a page that has the text of a report.
func newHTML(h Header, verdict string, write func(io.Writer, Style) error) (*page.Page, error) {
	var text strings.Builder
	err := write(&text, Style{})
	title := h.Model
	if h.File != "" {
		title = h.File
	}
	return &page.Page{Title: title, Verdict: verdict, Report: text.String()}, err
}

func (h Header) addStory(to *page.Page, names string, trace *spec.Trace, claim Claim, draw Illustrator) error {
	story, err := draw(trace)
	if err != nil {
		return err
	}
	story.Title, to.Stories = names, append(to.Stories, story)
	if s := claim.Story; s != nil && s.Kind != spec.Sometimes && trace.Property != "" {
		story.Waits, story.Ending = s.Waits, []string{names + ": " + (&printer{time: h.Time}).headline(s, false)}
		story.Ending = append(story.Ending, strings.FieldsFunc(s.Explanation, func(r rune) bool { return r == '\n' })...)
		if len(s.Starved) > 0 {
			story.Ending = append(story.Ending, "starved: "+strings.Join(s.Starved[:min(len(s.Starved), 50)], ", "))
		}
		for _, advice := range claim.Advice[:min(len(claim.Advice), 50)] {
			story.Ending = append(story.Ending, "cure: "+advice.Text)
		}
	}
	return nil
}

// Page has each distinct counterexample, the advisory ones last. If there is none
// that counts, it starts with a run for illustration.
func (c *Check) Page(draw Illustrator) (*page.Page, error) {
	p, err := newHTML(c.Header, c.Result.Verdict().String(), c.WriteText)
	if err == nil && c.Counterexample() == nil {
		err = c.addStory(p, "one run, for illustration", nil, Claim{}, draw)
	}
	for _, g := range c.groups(true) {
		if f := c.Result.Findings[g.first]; err == nil && f.Trace != nil && g.claim.Story.Kind != spec.Initially {
			err = c.addStory(p, g.names, f.Trace, g.claim, draw)
		}
	}
	return p, err
}

// Page has the trace.
func (r *Replay) Page(draw Illustrator) (*page.Page, error) {
	p, err := newHTML(r.Header, r.word(), r.WriteText)
	if err == nil && r.Trace != nil {
		err = r.addStory(p, cmp.Or(r.Trace.Property, "a run"), r.Trace, r.Claim, draw)
	}
	return p, err
}

// Page has the summary's pictures.
func (s *Summary) Page() (*page.Page, error) {
	p, err := newHTML(s.Header, cmp.Or(s.Word, s.Verdict.String()), s.WriteText)
	p.Stories, p.Heat, p.Field = s.Stories, s.Heat, s.Field
	return p, err
}
