package subject

import (
	"context"
	"strings"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// The properties of a scenario that was made from another tool's files. They are known from its origin,
// and count whatever else is asked for.
const (
	// accepted is violated if the tool itself would refuse the set-up.
	accepted = "accepted"
	// modelled stays open if something that could change the verdict is not in the model.
	modelled = "modelled"
)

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
	c, err := i.Subject.Check(ctx, req)
	if err != nil {
		return nil, err
	}
	addOrigin(c, i.origin)
	return c, nil
}

// CheckOrigin reports on an origin by itself.
func CheckOrigin(header report.Header, origin *scenario.Origin) *report.Check {
	c := &report.Check{Header: header, Result: &spec.Result{Engine: "proof"}}
	acceptance := spec.Finding{Name: accepted, Status: spec.Holds}
	if len(origin.Refused) > 0 {
		acceptance.Status = spec.Violated
		acceptance.Reason = origin.Tool + " would refuse to run this" + indented(origin.Refused)
	}
	addFinding(c, acceptance, "takt knows no reason for "+origin.Tool+" to refuse the set-up")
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
	open := "what is not modelled could change the verdict"
	if c.Result.Incomplete != "" {
		open = c.Result.Incomplete + "; " + open
	}
	c.Result.Incomplete = open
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
