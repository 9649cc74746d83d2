package scenario

import "github.com/taktsim/takt/spec/setups"

// The types of a grid set-up. They are defined, and documented, in package [setups].
type (
	Grid         = setups.Grid
	Partition    = setups.Partition
	Loss         = setups.Loss
	Transmission = setups.Transmission
)

// The constants of a grid set-up. They are defined, and documented, in package [setups].
const (
	DefaultRadius  = setups.DefaultRadius
	DefaultHistory = setups.DefaultHistory
	MaxSteps       = setups.MaxSteps
)
