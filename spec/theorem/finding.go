package theorem

import "github.com/taktsim/takt/spec"

// engine is the name under which results are reported.
const engine = "proof"

// runLimit is the latest time up to which a run is followed. Set-ups are limited so that, while one
// clock is within it, every other clock is within spec.MaxTicks.
const runLimit = spec.MaxTicks / 2

func holds(reason string) spec.Finding {
	return spec.Finding{Status: spec.Holds, Reason: reason}
}

// violated is a violation that rests on an argument, and has no trace.
func violated(reason string) spec.Finding {
	return spec.Finding{Status: spec.Violated, Reason: reason}
}

// violatedTooLate is a violation that is certain, but that comes after runLimit.
func violatedTooLate(what string) spec.Finding {
	return violated(what + ", but only after more than 2^61 ticks, which no trace can hold")
}

func inconclusive() spec.Finding {
	return spec.Finding{Status: spec.Inconclusive}
}

// advisory marks a finding as one that is reported, but does not decide the verdict.
func advisory(finding spec.Finding) spec.Finding {
	finding.Advisory = true
	return finding
}

// addFinding adds the finding for a property to a result.
func addFinding(result *spec.Result, property string, finding spec.Finding) {
	finding.Name = property

	// One run may refute several properties, so each gets a copy that bears its name.
	if finding.Trace != nil {
		trace := *finding.Trace
		trace.Property = property
		finding.Trace = &trace
	}

	if finding.Status == spec.Inconclusive {
		result.Incomplete = "no theorem settles everything in this scenario"
	} else {
		finding.Engine = engine
	}
	result.Findings = append(result.Findings, finding)
}
