package report

import (
	"cmp"
	"io"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Summary is the outcome of a command that has no properties to list.
type Summary struct {
	Header
	// Table, if it has rows, comes before Lines.
	Table Table
	Lines []string

	// Verdict ends the text. Word, if set, is written in place of its name.
	Verdict spec.Status
	Word    string
	// How follows the verdict, and says what it rests on.
	How string
	// Incomplete says what was left open, if anything.
	Incomplete string

	// Fields are added to the JSON.
	Fields map[string]any

	// Stories, Heat and Animation are for the page.
	Stories   []*page.Story
	Heat      []page.Heat
	Animation *page.Animation
}

// WriteText writes the first rows of the table, the lines and the verdict.
func (s *Summary) WriteText(w io.Writer, style Style) error {
	p := newPrinter(w, style, s.Time)
	p.header(s.Header)

	if len(s.Table.Rows) > 0 && (style.Full || !s.Table.Unshown) {
		p.table(s.Table)
	}
	for _, line := range s.Lines {
		p.line("%s", Printable(line))
	}

	p.verdict(s.Verdict, s.word(), s.How)
	if s.Incomplete != "" {
		p.line("left open: %s", s.Incomplete)
	}
	return p.flush()
}

func (s *Summary) word() string { return cmp.Or(s.Word, s.Verdict.String()) }
