package scenario

import (
	"reflect"
	"slices"

	"github.com/taktsim/takt/spec"
)

// PDES is an event-driven simulation. Exactly one of its workloads is set.
type PDES struct {
	Kernel Kernel
	// Until is the time before which events are executed.
	Until spec.Ticks
	Time  spec.Timebase

	Relay  *Relay
	PHOLD  *PHOLD
	Banyan *Banyan
	MM1    *MM1

	// Statistics and Placement are optional, and for runs. No verdict depends on them.
	Statistics *Statistics
	Placement  *Placement
}

// Kernel is a way to keep logical processes (LPs) in order.
type Kernel int

// The kernels. A file's default is Conservative.
const (
	Sequential Kernel = iota
	Conservative
	Optimistic
)

var kernelNames = []string{"sequential", "conservative", "optimistic"}

func (k Kernel) String() string { return kernelNames[k] }

// KernelNames returns the name of each kernel, at its value.
func KernelNames() []string { return slices.Clone(kernelNames) }

// Relay is a network of LPs that pass events on. An LP sends its first along its first
// link, the next along its next, and so on round. So the order of events decides their ways.
type Relay struct {
	// LPs are the names.
	LPs    []string
	Links  []Link
	Events []FirstEvent
	// Unflushed has the optimistic model compute the GVT without the messages in transit.
	Unflushed bool
	Migration *Migration
}

// Link is a way from one LP of a relay to another, or to itself.
type Link struct {
	From, To int
	// Delay is what events take. Lookahead is what the conservative kernel is told they take at least.
	Delay, Lookahead spec.Ticks
}

// FirstEvent is an event that an LP has at the start.
type FirstEvent struct {
	LP int
	At spec.Ticks
}

// Migration moves LPs during a run. Each starts on a processor of its own, and the first leads.
type Migration struct {
	// AsPrinted is the handshake of figure 6.7 of the thesis, without our mending.
	AsPrinted bool
	Moves     []Move
}

// Move takes an LP to the processor on which another started.
type Move struct{ LP, To int }

// PHOLD is the usual benchmark: each event causes one more, Lookahead plus an
// exponential of this Mean later. The fraction Remote goes to a random LP.
type PHOLD struct {
	// Events is how many each of the LPs starts with.
	LPs, Events     int
	Remote          float64
	Lookahead, Mean spec.Ticks
}

// Banyan is a switch of 2^Stages ports, made of 2-by-2 switches with output queues.
// Cells arrive at random, and go to random ports.
type Banyan struct {
	Stages int
	Load   float64
	// Cell is the time to send one, and Link the further delay to the next stage.
	Cell, Link spec.Ticks
}

// MM1 is a queue with Poisson arrivals, and one server whose times are exponential.
type MM1 struct {
	Load    float64
	Service spec.Ticks
}

// Statistics says how samples are cut into batches: of Batch samples, of an Interval, or
// with neither of a length that grows with the run.
type Statistics struct {
	Warmup, Interval spec.Ticks
	Batch            int
	Confidence       float64
	// Precision, if set, ends the run when the interval is within that fraction of the mean.
	Precision float64
}

// Placement has a run measure its traffic up to After, and then place its LPs on a machine.
type Placement struct {
	Machine
	After spec.Ticks
}

// Machine is a parallel computer's network, with what its use costs.
type Machine struct {
	Topology Topology
	// Shape has the number of processors along each axis. In a hypercube each is 2.
	Shape []int
	Cost  Cost
}

// Topology is how processors are linked.
type Topology int

// The topologies.
const (
	// HyperCrossbar links all processors that differ in one coordinate.
	HyperCrossbar Topology = iota
	// Torus makes a ring of each axis.
	Torus
	Hypercube
)

// Cost is one of the cost functions of the thesis.
type Cost int

// The cost functions. Each weighs by traffic.
const (
	// Weighted is (1 + distance/10) * 1.5^(axis changes), from section 6.6.3.
	Weighted Cost = iota
	// Hops is the length of the route.
	Hops
	// Contention sums the squared deviations of the links' loads from their mean.
	Contention
)

var (
	topologyNames = []string{"hyper-crossbar", "torus", "hypercube"}
	costNames     = []string{"weighted", "hops", "contention"}
)

func (t Topology) String() string { return topologyNames[t] }
func (c Cost) String() string     { return costNames[c] }

// Limits on a PDES set-up.
const (
	maxRelayItems = 100_000
	maxPHOLDLPs   = 1 << 20
	maxPopulation = 1 << 22
	maxStages     = 14
	maxProcessors = 2048
	maxPlacedLPs  = 4096
)

// Processors returns how many a well-formed machine has.
func (m Machine) Processors() int {
	n := 1
	for _, size := range m.Shape {
		n = min(n*size, maxProcessors+1)
	}
	return n
}

// Validate reports whether the machine is well formed.
func (m *Machine) Validate() error {
	var r rules
	m.obey(&r)
	return r.breach
}

func (m *Machine) obey(r *rules) {
	r.choice("topology", int(m.Topology), topologyNames)
	r.choice("cost", int(m.Cost), costNames)
	r.require(len(m.Shape) >= 1 && len(m.Shape) <= 11, &m.Shape, "a shape has from 1 to 11 axes")
	for i := range m.Shape {
		r.between("the length of an axis", &m.Shape[i], 1, maxProcessors)
		r.require(m.Topology != Hypercube || m.Shape[i] == 2, &m.Shape[i], "each axis of a hypercube has the length 2")
	}
	r.require(m.Processors() <= maxProcessors, &m.Shape, "there are more processors than the limit of %d", maxProcessors)
}

// Timebase implements [Setup].
func (p *PDES) Timebase() spec.Timebase { return p.Time }

// LPs returns how many a well-formed set-up has.
func (p *PDES) LPs() int {
	switch {
	case p.Relay != nil:
		return len(p.Relay.LPs)
	case p.PHOLD != nil:
		return p.PHOLD.LPs
	case p.Banyan != nil:
		return p.Banyan.Stages << (p.Banyan.Stages - 1)
	}
	return 2
}

// Validate implements [Setup].
func (p *PDES) Validate() error {
	var r rules
	workloads := slices.DeleteFunc([]any{p.Relay, p.PHOLD, p.Banyan, p.MM1}, func(w any) bool { return reflect.ValueOf(w).IsNil() })
	r.require(len(workloads) > 0, p, "a pdes scenario needs exactly one of relay, phold, banyan and mm1")
	if len(workloads) > 1 {
		r.require(false, workloads[1], "a pdes scenario has exactly one of relay, phold, banyan and mm1; remove this one or the other")
	}
	r.choice("kernel", int(p.Kernel), kernelNames)
	r.duration("until", &p.Until)
	load := func(load *float64) {
		r.require(*load >= 0.001 && *load < 1, load, "load must be from 0.001 to below 1, or a queue would grow for ever; it is %v", *load)
	}
	switch h, b, q := p.PHOLD, p.Banyan, p.MM1; {
	case p.Relay != nil:
		p.Relay.obey(&r)
		// Each of these is a fault to be shown, which only one model can do.
		r.require(!p.Relay.Unflushed || (p.Kernel == Optimistic && p.Relay.Migration == nil), p.Relay, "gvt: unflushed needs kernel: optimistic, and no migration")
		for i, l := range p.Relay.Links {
			r.require(l.Lookahead <= l.Delay || (p.Kernel == Conservative && p.Relay.Migration == nil && l.From != l.To), &p.Relay.Links[i].Lookahead,
				"a lookahead above the delay is a false promise, which can be checked only between two LPs, with kernel: conservative and no migration")
		}
	case h != nil:
		r.between("lps", &h.LPs, 1, maxPHOLDLPs)
		r.between("events", &h.Events, 1, maxPopulation/max(h.LPs, 1))
		r.fraction("remote", &h.Remote)
		r.offset("lookahead", &h.Lookahead)
		r.duration("mean", &h.Mean)
	case b != nil:
		r.between("stages", &b.Stages, 1, maxStages)
		load(&b.Load)
		r.duration("cell", &b.Cell)
		r.offset("link", &b.Link)
	case q != nil:
		load(&q.Load)
		r.duration("service", &q.Service)
	}
	if s := p.Statistics; s != nil {
		r.offset("warmup", &s.Warmup)
		r.offset("interval", &s.Interval)
		r.between("batch", &s.Batch, 0, 1<<30)
		r.require(s.Batch == 0 || s.Interval == 0, &s.Interval, "batches go either by a count or by an interval, so give only one of batch and interval")
		r.require(s.Confidence >= 0.5 && s.Confidence <= 0.9999, &s.Confidence, "confidence must be from 50%% to 99.99%%, as in 0.95 or 95%%, not %v", s.Confidence)
		r.fraction("precision", &s.Precision)
		r.require(p.Relay == nil, s, "a relay has no samples, so it takes no statistics")
	}
	if place := p.Placement; place != nil && r.breach == nil {
		place.obey(&r)
		r.duration("after", &place.After)
		r.require(p.LPs() <= maxPlacedLPs, place, "placement has a limit of %d LPs, and there are %d", maxPlacedLPs, p.LPs())
		r.require(p.Relay == nil || p.Relay.Migration == nil, place, "give either a placement or a migration")
	}
	return r.breach
}

func (n *Relay) obey(r *rules) {
	isLP := func(lp int) bool { return lp >= 0 && lp < len(n.LPs) }
	r.require(len(n.Links) > 0 && len(n.Events) > 0, n, "a relay needs at least one link and one event")
	r.require(max(len(n.LPs), len(n.Links), len(n.Events)) <= maxRelayItems, n, "a relay has a limit of %d each for its LPs, links and events", maxRelayItems)
	r.require(len(slices.Compact(slices.Sorted(slices.Values(n.LPs)))) == len(n.LPs), n, "two LPs have one name")
	for _, name := range n.LPs {
		err := validateName(name)
		r.require(err == nil, n, "%v", err)
	}
	linked := map[[2]int]bool{}
	for i := range n.Links {
		l := &n.Links[i]
		r.require(isLP(l.From) && isLP(l.To), l, "a link names an LP that does not exist")
		r.require(!linked[[2]int{l.From, l.To}], l, "these two LPs are already linked")
		linked[[2]int{l.From, l.To}] = true
		r.offset("delay", &l.Delay)
		r.offset("lookahead", &l.Lookahead)
	}
	for i := range n.Events {
		r.require(isLP(n.Events[i].LP), &n.Events[i], "an event names an LP that does not exist")
		r.offset("at", &n.Events[i].At)
	}
	if m := n.Migration; m != nil {
		r.require(len(m.Moves) > 0, m, "a migration needs at least one move")
		moved := map[int]bool{}
		for i, move := range m.Moves {
			r.require(isLP(move.LP) && isLP(move.To) && move.LP != move.To && !moved[move.LP], &m.Moves[i], "a move takes an LP, once, to the processor of another")
			moved[move.LP] = true
		}
	}
	if r.breach == nil {
		l := n.timelessCycle()
		r.require(l == nil, l, "this link is on or behind a cycle without delay, in which time would never pass")
	}
}

// timelessCycle returns a link without delay that such a cycle leads to, or nil.
func (n *Relay) timelessCycle() *Link {
	waiting, next := make([]int, len(n.LPs)), make([][]int, len(n.LPs))
	for _, l := range n.Links {
		if l.Delay == 0 {
			waiting[l.To], next[l.From] = waiting[l.To]+1, append(next[l.From], l.To)
		}
	}
	var free []int
	for lp := range waiting {
		if waiting[lp] == 0 {
			free = append(free, lp)
		}
	}
	for ; len(free) > 0; free = free[1:] {
		for _, lp := range next[free[0]] {
			if waiting[lp]--; waiting[lp] == 0 {
				free = append(free, lp)
			}
		}
	}
	if i := slices.IndexFunc(n.Links, func(l Link) bool { return l.Delay == 0 && waiting[l.From] > 0 }); i >= 0 {
		return &n.Links[i]
	}
	return nil
}
