package scenario

import "github.com/taktsim/takt/spec/setups"

// The types of a PDES set-up. They are defined, and documented, in package [setups].
type (
	PDES       = setups.PDES
	Kernel     = setups.Kernel
	Relay      = setups.Relay
	Link       = setups.Link
	FirstEvent = setups.FirstEvent
	Migration  = setups.Migration
	Move       = setups.Move
	PHOLD      = setups.PHOLD
	Banyan     = setups.Banyan
	MM1        = setups.MM1
	Statistics = setups.Statistics
	Placement  = setups.Placement
	Machine    = setups.Machine
	Topology   = setups.Topology
	Cost       = setups.Cost
)

// The constants of a PDES set-up. They are defined, and documented, in package [setups].
const (
	Sequential    = setups.Sequential
	Conservative  = setups.Conservative
	Optimistic    = setups.Optimistic
	HyperCrossbar = setups.HyperCrossbar
	Torus         = setups.Torus
	Hypercube     = setups.Hypercube
	Weighted      = setups.Weighted
	Hops          = setups.Hops
	Contention    = setups.Contention
)

// KernelNames calls [setups.KernelNames].
func KernelNames() []string { return setups.KernelNames() }
