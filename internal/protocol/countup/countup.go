// Package countup is all that the commands need of the countup protocol, in which cores and their
// assets step a tree of clocks. The rules are in model/countup, and the runtime in impl/countup.
package countup

import (
	_ "embed"
	"errors"
	"slices"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/tla"
)

// Protocol is countup, with the abilities below.
type Protocol struct{}

var (
	_ protocol.OverflowProver = Protocol{}
	_ protocol.Runner         = Protocol{}
	_ protocol.SkewTuner      = Protocol{}
	_ protocol.Sweeper        = Protocol{}
	_ protocol.Exporter       = Protocol{}
	_ protocol.Illustrator    = Protocol{}
	_ protocol.AuditReporter  = Protocol{}
)

const protocolName = "countup"

//go:embed starter.yaml
var starter string

// Name implements [protocol.Protocol].
func (Protocol) Name() string { return protocolName }

// Starter implements [protocol.Protocol].
func (Protocol) Starter() string { return starter }

// Formats implements [protocol.Exporter].
func (Protocol) Formats() []string { return []string{"tla"} }

// Export implements [protocol.Exporter]. The TLA+ modules do not model delayed links.
func (Protocol) Export(_ string, setup setups.Setup) (map[string]string, error) {
	tree := setup.(*setups.Countup)
	if tree.Links == setups.Delayed {
		return nil, errors.ErrUnsupported
	}
	return tla.Countup(tree)
}

// ReportAudit implements [protocol.AuditReporter].
func (Protocol) ReportAudit(r *audit.Report, s *report.Summary) {
	s.Fields["max_lag"] = r.MaxLag
	s.Lines = append(s.Lines, "  largest lag behind a core: "+s.Time.Format(r.MaxLag))
}

// describe sums a set-up up in a few words, for the first line of a report.
func describe(setup *setups.Countup) string {
	cores := 0
	// tier is 1 for the root, and one more for each core below it. A parent comes before its members.
	tier := make([]int, len(setup.Members))
	for i, m := range setup.Members {
		if !m.IsCore() {
			continue
		}
		cores++
		tier[i] = 1
		if i > 0 {
			tier[i] += tier[m.Parent]
		}
	}

	text := report.Count(cores, "core") + " and " + report.Count(len(setup.Members)-cores, "asset")
	if cores > 1 {
		text += " in " + report.Count(slices.Max(tier), "tier")
	}
	if setup.Implementation != setups.Paper {
		text += ", implementation: " + setup.Implementation.String()
	} else if setup.Guard != setups.Projected {
		text += ", guard: " + setup.Guard.String()
	}
	if setup.Advance != setups.Fixed {
		text += ", advance: " + setup.Advance.String()
	}
	if setup.Report != setups.Clock {
		text += ", report: " + setup.Report.String()
	}
	return text
}

func memberNames(setup *setups.Countup) []string {
	names := make([]string, len(setup.Members))
	for i, m := range setup.Members {
		names[i] = m.Name
	}
	return names
}
