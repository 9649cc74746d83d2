package scenario

import "github.com/taktsim/takt/spec/setups"

// The types of a DSAAM set-up. They are defined, and documented, in package [setups].
type (
	DSAAM    = setups.DSAAM
	Workload = setups.Workload
	Flow     = setups.Flow
	FlowKind = setups.FlowKind
)

// The constants of a DSAAM set-up. They are defined, and documented, in package [setups].
const (
	Mix         = setups.Mix
	NBody       = setups.NBody
	State       = setups.State
	Observation = setups.Observation
	Event       = setups.Event
)
