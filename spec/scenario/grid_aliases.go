package scenario

import "github.com/taktsim/takt/spec/setups"

// Grid is an alias of [setups.Grid].
type Grid = setups.Grid

// Partition is an alias of [setups.Partition].
type Partition = setups.Partition

// Loss is an alias of [setups.Loss].
type Loss = setups.Loss

// Transmission is an alias of [setups.Transmission].
type Transmission = setups.Transmission

// The constants of a grid set-up. They are defined, and documented, in package [setups].
const (
	DefaultRadius  = setups.DefaultRadius
	DefaultHistory = setups.DefaultHistory
	MaxSteps       = setups.MaxSteps
)
