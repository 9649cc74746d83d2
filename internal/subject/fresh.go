package subject

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// Fresh names the property that no simulator reads data older than a bound. Ages follow from a set-up's
// times, and not from the order of its steps. So it is no property of the model, and no engine has a say.
const Fresh = "fresh"

// Freshness is what a protocol finds of the property [Fresh].
type Freshness struct {
	Status spec.Status
	// Reason is the argument, the counterexample, or why the property is left open.
	Reason string
	Claim  report.Claim
	Facts  []report.Fact
}

// freshness returns nil if no age is bounded.
func (t *typed[S]) freshness(req Request) (*Freshness, error) {
	if t.Fresh == nil {
		if req.MaxAge != "" {
			return nil, fmt.Errorf("--max-age does not apply: a %s scenario has no connections with ages",
				t.Origin.Model)
		}
		return nil, nil
	}
	fresh, err := t.Fresh(req.MaxAge)
	if err != nil {
		return nil, fmt.Errorf("--max-age %w", err)
	}
	if fresh == nil && slices.Contains(slices.Concat(req.Only, req.Require), Fresh) {
		return nil, fmt.Errorf("the property %s needs a bound: give --max-age, or max_age in the scenario", Fresh)
	}
	return fresh, nil
}

func (f *Freshness) addTo(c *report.Check) {
	finding := spec.Finding{Name: Fresh, Status: f.Status}
	if f.Status == spec.Inconclusive {
		leaveOpen(c, f.Reason)
	} else {
		finding.Engine = "proof"
		finding.Reason = f.Reason
	}
	c.Result.Findings = append(c.Result.Findings, finding)
	c.Claims = append(c.Claims, f.Claim)
	c.Facts = append(c.Facts, f.Facts...)
}

// leaveOpen adds to the reasons for which a check is incomplete, unless a violation has settled it.
func leaveOpen(c *report.Check, reason string) {
	if c.Result.Verdict() == spec.Violated {
		return
	}
	if c.Result.Incomplete != "" {
		reason = c.Result.Incomplete + "; " + reason
	}
	c.Result.Incomplete = reason
}
