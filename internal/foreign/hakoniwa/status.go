package hakoniwa

import (
	"time"

	"github.com/taktsim/takt/spec"
)

// Status is what a [Monitor] makes of a run at one moment.
type Status struct {
	// State is what Hakoniwa says, and Condition is how the run really is.
	State     State
	Condition Condition
	// Members has the core first, and then the assets.
	Members  []Member
	MaxDelay spec.Ticks
	// Speed is simulated time over wall time, of late. It is nil until it has been measured.
	Speed *float64

	// HeldBy has the members that are free to step, do not, and keep the others waiting. Waited is
	// for how long the first of them has done that.
	HeldBy []Holder
	Waited time.Duration
	// IsStalled is true if that is longer than the limit, or if the run is known to wait for ever.
	IsStalled bool

	// MayHaveJustFrozen is true for a run that counts as healthy, although no clock has moved since the
	// last sample. Within a second or so, it will be seen either to move or to be held up.
	MayHaveJustFrozen bool

	// Hang is the deadlock that the run is in, may be in, or is heading for. It is nil if none is known.
	Hang *Hang
	// CannotHang is true if the theorems rule a deadlock out.
	CannotHang bool
	// Notes say where the scenario does not fit the run.
	Notes []string
}

// Condition is how a run is.
type Condition string

// The conditions.
const (
	// Healthy is a run in which nobody has waited for long.
	Healthy Condition = "healthy"
	// Idle is a run that is stopped, or on its way to another state.
	Idle Condition = "stopped"
	// Held is a run that waits for the members in HeldBy.
	Held Condition = "held"
	// Deadlocked is a run in which the core and an asset wait for each other.
	Deadlocked Condition = "deadlock"
	// Unclear is a copy that shows a deadlock if an asset's step is long, and a mere wait if it is not.
	Unclear Condition = "unclear"
	// NotReset is a run that was stopped and then started without a reset, which freezes it.
	NotReset Condition = "not-reset"
	// Ended is a run whose processes are all gone.
	Ended Condition = "ended"
)

// Member is the core or an asset.
type Member struct {
	Name  string
	Clock spec.Ticks
	// Step is 0 if it is not known. IsInferred is true if it comes from the clocks.
	Step       spec.Ticks
	IsInferred bool
	// WaitsFor names the members that keep it from stepping, as far as that is known.
	WaitsFor []string
}

// Holder is a member that keeps the others waiting.
type Holder struct {
	Name    string
	Process int
	Cause   Cause
}

// Cause is why a member does not step.
type Cause string

// The causes.
const (
	// Slow is a member whose process is running.
	Slow Cause = "slow"
	// Paused is one whose process a signal or a debugger has stopped.
	Paused Cause = "paused"
	// Dead is one whose process is gone.
	Dead Cause = "dead"
	// Silent is one that gives no sign of life, and whose process cannot be looked at.
	Silent Cause = "silent"
)

// Hang is a deadlock of the core and one asset.
type Hang struct {
	Asset string
	// At is the core's clock when the run freezes.
	At spec.Ticks
	// IsInferred is true if this rests on a step that was inferred from the clocks.
	IsInferred bool
	// Cure is the least max_delay that no known step can hang with. It is 0 if the asset's is not known.
	Cure spec.Ticks
}

// Verdict is Violated for a run that is frozen, or that a member has held up past the limit. It is Holds
// if nothing is wrong and no hang is known to lie ahead.
func (s *Status) Verdict() spec.Status {
	switch {
	case s.Condition == Deadlocked || s.IsStalled:
		return spec.Violated
	case s.Hang != nil || s.State == Failed:
		return spec.Inconclusive
	case s.Condition == Healthy || s.Condition == Idle:
		return spec.Holds
	}
	return spec.Inconclusive
}
