package scenario

import "github.com/taktsim/takt/spec/setups"

// Countup is an alias of [setups.Countup].
type Countup = setups.Countup

// Member is an alias of [setups.Member].
type Member = setups.Member

// Guard is an alias of [setups.Guard].
type Guard = setups.Guard

// Advance is an alias of [setups.Advance].
type Advance = setups.Advance

// Report is an alias of [setups.Report].
type Report = setups.Report

// Links is an alias of [setups.Links].
type Links = setups.Links

// The constants of a countup set-up. They are defined, and documented, in package [setups].
const (
	Projected = setups.Projected
	Current   = setups.Current
	Fixed     = setups.Fixed
	CatchUp   = setups.CatchUp
	Clock     = setups.Clock
	Tail      = setups.Tail
	Instant   = setups.Instant
	Delayed   = setups.Delayed
)
