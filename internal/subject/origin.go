package subject

import (
	"context"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/tracefile"
)

// The properties of a scenario that was made from another tool's files. They are known from its origin,
// and count whatever else is asked for.
const (
	// accepted is violated if the tool itself would refuse the set-up.
	accepted = "accepted"
	// modelled stays open if something that could change the verdict is not in the model.
	modelled = "modelled"
)

const notAllModelled = "what is not modelled could change the verdict"

// imported is the subject of a scenario that has an origin.
type imported struct {
	Subject
	origin *scenario.Origin
	header report.Header
}

func (i imported) Check(ctx context.Context, req Request) (*report.Check, error) {
	// A set-up that is refused never starts, so nothing that the model says of its runs is true.
	if len(i.origin.Refused) > 0 {
		return CheckOrigin(i.header, i.origin), nil
	}
	isOfOrigin := func(property string) bool { return property == accepted || property == modelled }
	wasLimited := len(req.Only) > 0
	req.Only = slices.DeleteFunc(slices.Clone(req.Only), isOfOrigin)
	req.Require = slices.DeleteFunc(slices.Clone(req.Require), isOfOrigin)
	if req.MaxAge != "" {
		req.Require = append(req.Require, Fresh)
	}
	if wasLimited && len(req.Only) == 0 && len(req.Require) == 0 {
		return CheckOrigin(i.header, i.origin), nil
	}
	if wasLimited {
		req.Only = append(req.Only, req.Require...)
	}

	c, err := i.Subject.Check(ctx, req)
	if err != nil {
		return nil, err
	}
	addOrigin(c, i.origin)
	return c, nil
}

func (i imported) Replay(ctx context.Context, f *tracefile.File, full bool) (*report.Replay, error) {
	r, err := i.Subject.Replay(ctx, f, full)
	if err != nil {
		return nil, err
	}
	if r.Status == spec.Holds && r.Trace.Property != "" && Doubt(i.origin) != "" {
		r.Status = spec.Inconclusive
	}
	return r, nil
}

func (i imported) Find(ctx context.Context, property string) (*spec.Trace, string, error) {
	trace, remark, err := i.Subject.Find(ctx, property)
	if doubt := Doubt(i.origin); doubt != "" && err == nil {
		remark = "In the model only, since " + doubt + ": " + remark
	}
	return trace, remark, err
}

// Doubt says why what holds of a scenario need not hold of the files that it was made from. It returns
// "" if there is no such reason, and for a nil origin.
func Doubt(origin *scenario.Origin) string {
	switch {
	case origin == nil:
		return ""
	case len(origin.Refused) > 0:
		return origin.Tool + " would refuse to run this set-up"
	case len(origin.Unmodelled) > 0:
		return notAllModelled
	}
	return ""
}

// Qualify makes a success inconclusive if there is a [Doubt]. Every command but check that gives a
// verdict on a scenario calls it.
func Qualify(s *report.Summary, origin *scenario.Origin) {
	doubt := Doubt(origin)
	if doubt == "" || s.Verdict != spec.Holds {
		return
	}
	s.Verdict = spec.Inconclusive
	s.Word = ""
	s.Incomplete = doubt + "; takt check says more"
}

// CheckOrigin reports on an origin by itself.
func CheckOrigin(header report.Header, origin *scenario.Origin) *report.Check {
	c := &report.Check{Header: header, Result: &spec.Result{Engine: "proof"}}
	acceptance := spec.Finding{Name: accepted, Status: spec.Holds}
	if len(origin.Refused) > 0 {
		acceptance.Status = spec.Violated
		acceptance.Reason = origin.Tool + " would refuse to run this" + indented(origin.Refused)
	}
	// What is not modelled may be refused too.
	if len(origin.Refused) > 0 || len(origin.Unmodelled) == 0 {
		addFinding(c, acceptance, "takt knows no reason for "+origin.Tool+" to refuse the set-up")
	}
	addOrigin(c, origin)
	return c
}

func addOrigin(c *report.Check, origin *scenario.Origin) {
	c.Facts = append(c.Facts, report.Fact{Key: "tool", Value: origin.Tool})
	if len(origin.Assumes) > 0 {
		c.Facts = append(c.Facts, listFact("assumes", "assumes: ", origin.Assumes))
	}
	if len(origin.Unmodelled) == 0 {
		return
	}
	c.Facts = append(c.Facts, listFact("unmodelled", "not modelled: ", origin.Unmodelled))
	addFinding(c, spec.Finding{Name: modelled}, "all that could change the verdict is in the model")
	leaveOpen(c, notAllModelled)
}

func addFinding(c *report.Check, f spec.Finding, text string) {
	c.Result.Findings = append(c.Result.Findings, f)
	c.Claims = append(c.Claims, report.Claim{Text: report.Printable(text)})
}

func listFact(key, prefix string, texts []string) report.Fact {
	fact := report.Fact{Key: key, Value: texts}
	for _, text := range texts {
		fact.Lines = append(fact.Lines, prefix+oneLine(text))
	}
	return fact
}

// indented puts the first few texts on lines of their own.
func indented(texts []string) string {
	const mostShown = 20
	var lines strings.Builder
	for i, text := range texts {
		if i == mostShown {
			lines.WriteString("\n  and " + report.Number(len(texts)-i) + " more")
			break
		}
		lines.WriteString("\n  " + oneLine(text))
	}
	return lines.String()
}

// oneLine keeps a text from a file from acting on a terminal, or passing for a line of the report.
func oneLine(text string) string { return report.Printable(strings.ReplaceAll(text, "\n", " ")) }
