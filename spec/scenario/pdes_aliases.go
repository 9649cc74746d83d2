package scenario

import "github.com/taktsim/takt/spec/setups"

// PDES is an alias of [setups.PDES].
type PDES = setups.PDES

// Kernel is an alias of [setups.Kernel].
type Kernel = setups.Kernel

// Relay is an alias of [setups.Relay].
type Relay = setups.Relay

// Link is an alias of [setups.Link].
type Link = setups.Link

// FirstEvent is an alias of [setups.FirstEvent].
type FirstEvent = setups.FirstEvent

// Migration is an alias of [setups.Migration].
type Migration = setups.Migration

// Move is an alias of [setups.Move].
type Move = setups.Move

// PHOLD is an alias of [setups.PHOLD].
type PHOLD = setups.PHOLD

// Banyan is an alias of [setups.Banyan].
type Banyan = setups.Banyan

// MM1 is an alias of [setups.MM1].
type MM1 = setups.MM1

// Statistics is an alias of [setups.Statistics].
type Statistics = setups.Statistics

// Placement is an alias of [setups.Placement].
type Placement = setups.Placement

// Machine is an alias of [setups.Machine].
type Machine = setups.Machine

// Topology is an alias of [setups.Topology].
type Topology = setups.Topology

// Cost is an alias of [setups.Cost].
type Cost = setups.Cost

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
