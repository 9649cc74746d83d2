package setups

import "github.com/taktsim/takt/spec"

// Countup is a tree of cores and assets that follow the countup protocol.
type Countup struct {
	Guard   Guard
	Advance Advance
	Report  Report
	Links   Links
	// Members starts with the root core, and lists each core before its members.
	Members []Member
	Time    spec.Timebase
	// CPUs, unless 0, is the quota that members share in a run. No verdict depends on it.
	CPUs float64
	// Implementation is whose software the set-up describes.
	Implementation Implementation
}

// Timebase implements [Setup].
func (c *Countup) Timebase() spec.Timebase { return c.Time }

// Children returns the direct members of each member, by index.
func (c *Countup) Children() [][]int {
	children := make([][]int, len(c.Members))
	for i := 1; i < len(c.Members); i++ {
		parent := c.Members[i].Parent
		children[parent] = append(children[parent], i)
	}
	return children
}

// Member is an asset, the root core, or a federate, which is a core that is a member of another.
type Member struct {
	Name string
	// Step is how far the member's clock advances in one countup.
	Step spec.Ticks
	// MaxDelay is how far a core lets its members trail it. It is positive for a core, and 0 for
	// an asset.
	MaxDelay spec.Ticks
	// Parent is the index of the member's core, and -1 for the root.
	Parent int

	// Interval is the wall time between two countups in a run; 0 means Step. No verdict depends
	// on it.
	Interval spec.Ticks
	// Jitter is the largest fraction by which an interval is stretched or shrunk at random. No
	// verdict depends on it.
	Jitter float64
}

// IsCore reports whether m is the root or a federate.
func (m Member) IsCore() bool { return m.MaxDelay > 0 }

// Implementation is the software whose behaviour a verdict is about.
type Implementation int

// The implementations.
const (
	// Paper is any software that is meant to keep the paper's claims.
	Paper Implementation = iota
	// Hakoniwa is the Hakoniwa hub as it ships. Its guard is [Current], and its tick is a microsecond.
	// It lets a member trail by more than max_delay, so the paper's bounds on lags are only advisory.
	Hakoniwa
)

var implementationNames = []string{"paper", "hakoniwa"}

func (i Implementation) String() string { return implementationNames[i] }

// Guard is the test by which a core decides to advance. Tc is the core's time, and the test must
// hold for the time Ti of each of its members.
type Guard int

// The guards.
const (
	// Projected is the paper's (b.1): Tc + step - Ti <= max_delay.
	Projected Guard = iota
	// Current is the shipped Hakoniwa core's: Tc - Ti < max_delay.
	Current
)

var guardNames = []string{"projected", "current"}

func (g Guard) String() string { return guardNames[g] }

// Advance is what an asset does when its whole step would pass its core.
type Advance int

// The ways to advance. Cores, federates included, always take whole steps.
const (
	// Fixed is the paper's (a.2): the asset keeps its time.
	Fixed Advance = iota
	// CatchUp advances the asset as far as its core's time.
	CatchUp
)

var advanceNames = []string{"fixed", "catch-up"}

func (a Advance) String() string { return advanceNames[a] }

// Report is the time that a federate shows its parent.
type Report int

// The reports.
const (
	// Clock is the time of the federate's own core.
	Clock Report = iota
	// Tail is the lowest clock in the federate's subtree.
	Tail
)

var reportNames = []string{"clock", "tail"}

func (r Report) String() string { return reportNames[r] }

// Links is how a core and its members learn each other's times. It selects the model that a check
// explores and the rules of an audit, but no verdict on the set-up depends on it.
type Links int

// The kinds of link.
const (
	// Instant is the paper's assumption: clocks are read as they are.
	Instant Links = iota
	// Delayed gives each end a copy, whose updates may be late, repeated, reordered or lost.
	Delayed
)

var linksNames = []string{"instant", "delayed"}

func (l Links) String() string { return linksNames[l] }
