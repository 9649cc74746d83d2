package subject

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

func (t *typed[S]) Check(ctx context.Context, req Request) (*report.Check, error) {
	fresh, err := t.freshness(req)
	if err != nil {
		return nil, err
	}
	m, err := t.selectProperties(req, fresh != nil)
	if err != nil {
		return nil, err
	}
	result, err := t.decide(ctx, req.Engine, m, req.Options)
	if err != nil {
		return nil, err
	}

	c := &report.Check{Header: t.header(), Result: result, Seed: req.Options.Seed}
	if t.Facts != nil {
		c.Facts = t.Facts()
	}
	for _, measure := range m.Measures {
		c.Measures = append(c.Measures, measure.Text)
	}
	// What was found before an interruption is still worth telling.
	ctx = context.WithoutCancel(ctx)
	for i, finding := range result.Findings {
		claim := report.Claim{Text: m.Properties[i].Text}
		if finding.Trace != nil {
			claim.Story, err = t.narrate(ctx, finding.Trace, req.Full)
			if err != nil {
				return nil, err
			}
		}
		if finding.Status == spec.Violated {
			claim.Advice = t.advice(finding.Name)
			claim.HangsAt = t.untracedHangTime(m.Properties[i].Kind, finding)
		}
		c.Claims = append(c.Claims, claim)
	}
	if fresh != nil && (req.MaxAge != "" || req.isAbout(Fresh)) {
		fresh.addTo(c)
	}
	return c, nil
}

// untracedHangTime returns the time of a violation if that is a hang without a trace, and otherwise nil.
func (t *typed[S]) untracedHangTime(kind spec.Kind, violation spec.Finding) *big.Int {
	isHang := kind == spec.DeadlockFree || kind == spec.Progress
	if !isHang || violation.Trace != nil || t.HangTime == nil {
		return nil
	}
	return t.HangTime()
}

// isAbout reports whether a property is to be checked.
func (r Request) isAbout(property string) bool {
	return len(r.Only) == 0 || slices.Contains(r.Only, property) || slices.Contains(r.Require, property)
}

// selectProperties returns the model with only the properties that the request is about.
func (t *typed[S]) selectProperties(req Request, hasFresh bool) (spec.Model[S], error) {
	asked := slices.Concat(req.Only, req.Require)
	m := t.Model
	m.Properties = nil
	var known []string
	for _, p := range t.Model.Properties {
		known = append(known, p.Name)
		if slices.Contains(asked, p.Name) {
			p.Advisory = false
		}
		if req.isAbout(p.Name) {
			m.Properties = append(m.Properties, p)
		}
	}
	if hasFresh {
		known = append(known, Fresh)
	}
	for _, name := range asked {
		if !slices.Contains(known, name) {
			return m, fmt.Errorf("%s has no property %q; it has %s", t.Origin.Model, name, strings.Join(known, ", "))
		}
	}
	return m, nil
}

// Find implements [explore.Model]. Someone is waiting in a browser, so it gives up soon.
func (t *typed[S]) Find(ctx context.Context, property string) (*spec.Trace, string, error) {
	const timeLimit = 20 * time.Second
	ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, fmt.Errorf("nothing was found in %v", timeLimit))
	defer cancel()
	c, err := t.Check(ctx, Request{Engine: "auto", Only: []string{property}})
	if err != nil {
		return nil, "", err
	}

	finding := c.Result.Findings[0]
	remark := fmt.Sprintf("%s: %s", property, finding.Status)
	switch {
	case finding.Trace != nil:
		remark += ", by this run."
	case finding.Status == spec.Inconclusive:
		remark += "; " + c.Result.Incomplete + "."
	default:
		remark += ", and there is no trace to show."
	}
	return finding.Trace, remark, nil
}
