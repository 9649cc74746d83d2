package scenario

import "github.com/taktsim/takt/spec/setups"

// DSAAM is an alias of [setups.DSAAM].
type DSAAM = setups.DSAAM

// Workload is an alias of [setups.Workload].
type Workload = setups.Workload

// Flow is an alias of [setups.Flow].
type Flow = setups.Flow

// FlowKind is an alias of [setups.FlowKind].
type FlowKind = setups.FlowKind

// The constants of a DSAAM set-up. They are defined, and documented, in package [setups].
const (
	Mix         = setups.Mix
	NBody       = setups.NBody
	State       = setups.State
	Observation = setups.Observation
	Event       = setups.Event
)
