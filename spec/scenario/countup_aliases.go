package scenario

import "github.com/taktsim/takt/spec/setups"

// The types of a countup set-up. They are defined, and documented, in package [setups].
type (
	Countup = setups.Countup
	Member  = setups.Member
	Guard   = setups.Guard
	Advance = setups.Advance
	Report  = setups.Report
	Links   = setups.Links
)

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
