package scenario

import (
	"errors"

	"github.com/taktsim/takt/spec"
)

// Limits on a countup set-up.
const (
	maxMembers = 1_000_000
	maxTiers   = 256
	leastCPUs  = 0.001
)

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
}

// Member is an asset, the root core, or a federate: a core that is a member of another.
type Member struct {
	Name string
	Step spec.Ticks
	// MaxDelay is positive for a core, and 0 for an asset.
	MaxDelay spec.Ticks
	// Parent is the index of the member's core, and -1 for the root.
	Parent int

	// Interval is the wall time between two countups in a run; 0 means Step. Each
	// is stretched or shrunk at random by up to the fraction Jitter. No verdict
	// depends on either.
	Interval spec.Ticks
	Jitter   float64
}

// IsCore reports whether m is the root or a federate.
func (m Member) IsCore() bool { return m.MaxDelay > 0 }

// Guard is the test by which a core decides to advance.
type Guard int

// The guards.
const (
	// Projected is the paper's (b.1): Tc + step - Ti <= max_delay.
	Projected Guard = iota
	// Current is the shipped Hakoniwa core's: Tc - Ti < max_delay.
	Current
)

// Advance is what an asset does when its whole step would pass its core.
type Advance int

// The ways to advance. Cores, federates included, always take whole steps.
const (
	// Fixed is the paper's (a.2): it retains its time.
	Fixed Advance = iota
	// CatchUp advances it as far as its core's time.
	CatchUp
)

// Report is the time that a federate shows its parent.
type Report int

// The reports.
const (
	// Clock is the time of the federate's own core.
	Clock Report = iota
	// Tail is the lowest clock in the federate's subtree.
	Tail
)

// Links is how a core and its members learn each other's times. A check's model and an
// audit depend on it, but no verdict on the set-up does.
type Links int

// The kinds of link.
const (
	// Instant is the paper's assumption: clocks are read as they are.
	Instant Links = iota
	// Delayed gives each end a copy, whose updates may be late, repeated, reordered or lost.
	Delayed
)

var (
	linksNames   = []string{"instant", "delayed"}
	guardNames   = []string{"projected", "current"}
	advanceNames = []string{"fixed", "catch-up"}
	reportNames  = []string{"clock", "tail"}
)

func (g Guard) String() string   { return guardNames[g] }
func (a Advance) String() string { return advanceNames[a] }
func (l Links) String() string   { return linksNames[l] }
func (r Report) String() string  { return reportNames[r] }

// Timebase implements [Setup].
func (c *Countup) Timebase() spec.Timebase { return c.Time }

// Children returns the direct members of each member, by index.
func (c *Countup) Children() [][]int {
	children := make([][]int, len(c.Members))
	for i, m := range c.Members[1:] {
		children[m.Parent] = append(children[m.Parent], i+1)
	}
	return children
}

// Validate implements [Setup].
func (c *Countup) Validate() error {
	switch {
	case uint(c.Guard) > uint(Current) || uint(c.Advance) > uint(CatchUp) || uint(c.Report) > uint(Tail) || uint(c.Links) > uint(Delayed):
		return errors.New("unknown guard, advance, report or links")
	case len(c.Members) == 0 || c.Members[0].Parent != -1 || !c.Members[0].IsCore():
		return errors.New("the first member must be the root: a core whose Parent is -1")
	case c.CPUs != 0 && !(c.CPUs >= leastCPUs && c.CPUs <= maxMembers):
		return errors.New("cpus must be from 0.001 to 1000000")
	case len(c.Members) > maxMembers:
		return errors.New("there are more members than the limit of 1000000")
	}
	named := make(map[string]bool, len(c.Members))
	tiers := make([]int, len(c.Members))
	// spread bounds how far a member and those below it can trail the root.
	spread := make([]spec.Ticks, len(c.Members))
	for i, m := range c.Members {
		if err := validateName(m.Name); err != nil {
			return faultf(i, "%v", err)
		}
		switch {
		case named[m.Name]:
			return faultf(i, "two members are named %q", m.Name)
		case m.Step <= 0 || m.Step > maxDuration || m.MaxDelay < 0 || m.MaxDelay > maxDuration:
			return faultf(i, "%q: step and max_delay must be from 1 to 2^60 ticks", m.Name)
		case m.Interval < 0 || m.Interval > maxDuration || !(m.Jitter >= 0 && m.Jitter < 1):
			return faultf(i, "%q: interval must be up to 2^60 ticks, and jitter from 0 to below 1", m.Name)
		case i > 0 && (m.Parent < 0 || m.Parent >= i || !c.Members[m.Parent].IsCore()):
			return faultf(i, "%q: its Parent must be a core that is listed before it", m.Name)
		case i > 0:
			tiers[i], spread[i] = tiers[m.Parent]+1, spread[m.Parent]
		}
		named[m.Name] = true
		if !m.IsCore() {
			continue
		}
		if tiers[i] >= maxTiers {
			return faultf(i, "federates nest deeper than the limit of %d tiers", maxTiers)
		}
		if spread[i] += m.Step + m.MaxDelay; spread[i] > 2*maxDuration {
			return faultf(i, "%q: the steps and delays from the root to here add up to more than the limit of 2^61 ticks", m.Name)
		}
	}
	return nil
}
