package setups

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/spec/internal/wellformed"
)

// Limits on flows.
const (
	maxPeriods = 64
	// maxStoredTimestamps bounds the buffers of the flows that lack one fixed period. Their
	// timestamps cannot be computed, so each must be stored.
	maxStoredTimestamps = 1 << 22
)

// Validate implements [Setup]. It does not require the paper's strong connection.
func (d *DSAAM) Validate() error {
	if len(d.Flows) == 0 || !hasName(d.Workload, workloadNames) {
		return errors.New("there are no flows, or the workload is unknown")
	}

	flows := flowChecker{
		nodes:    d.Nodes,
		named:    make(map[string]bool, len(d.Flows)),
		lastFlow: make([]*Flow, len(d.Nodes)),
	}
	for i := range d.Flows {
		if err := flows.checkFlow(&d.Flows[i]); err != nil {
			return wellformed.ItemErrorf(i, "%v", err)
		}
	}

	named := make(map[string]bool, len(d.Nodes))
	for node, name := range d.Nodes {
		if wellformed.CheckName(name) != nil || named[name] || flows.lastFlow[node] == nil {
			return fmt.Errorf("node %d (%q) needs a valid name of its own, and a flow", node, name)
		}
		named[name] = true
	}
	return d.checkReaders()
}

func (d *DSAAM) checkReaders() error {
	isListed := make([]bool, len(d.Nodes))
	for _, r := range d.Readers {
		switch {
		case r.Node < 0 || r.Node >= len(d.Nodes):
			return fmt.Errorf("there is no node %d to be a reader", r.Node)
		case isListed[r.Node]:
			return fmt.Errorf("node %q is listed twice as a reader", d.Nodes[r.Node])
		case r.Step == 0 || !isTime(r.Step) || !isTime(r.Start):
			return fmt.Errorf("node %q: its step must be from 1 to 2^60 ticks, and its start from 0", d.Nodes[r.Node])
		}
		isListed[r.Node] = true
	}
	return nil
}

// flowChecker checks flows one by one, and keeps the totals that the limits apply to.
type flowChecker struct {
	nodes []string
	named map[string]bool
	// lastFlow has, for each node, the latest flow that it is an end of.
	lastFlow         []*Flow
	inputs           int
	storedTimestamps int
}

func (c *flowChecker) checkFlow(f *Flow) error {
	if err := errors.Join(wellformed.CheckName(f.Name), f.checkTiming()); err != nil {
		return fmt.Errorf("flow %q: %w", f.Name, err)
	}
	if err := c.checkEnds(f); err != nil {
		return fmt.Errorf("flow %q: %w", f.Name, err)
	}
	if c.named[f.Name] {
		return fmt.Errorf("two flows are named %q", f.Name)
	}
	c.named[f.Name] = true

	c.inputs += len(f.To)
	if c.inputs > wellformed.MaxInputs {
		return fmt.Errorf("flow %q: there are more sinks in all than the limit of %d", f.Name, wellformed.MaxInputs)
	}

	if len(f.Periods) != 1 {
		c.storedTimestamps += len(f.To) * f.Buffer
	}
	if c.storedTimestamps > maxStoredTimestamps {
		return fmt.Errorf(
			"flow %q: the buffers of flows without one fixed period hold more than the limit of %d messages",
			f.Name, maxStoredTimestamps)
	}
	return nil
}

// checkEnds requires that the source and the sinks of a flow are nodes, and all different.
func (c *flowChecker) checkEnds(f *Flow) error {
	if len(f.To) == 0 {
		return errors.New("it has no sink")
	}
	for _, node := range append([]int{f.From}, f.To...) {
		switch {
		case node < 0 || node >= len(c.nodes):
			return fmt.Errorf("there is no node %d", node)
		case c.lastFlow[node] == f && node == f.From:
			return fmt.Errorf("it goes from %q to %[1]q, but a node cannot send to itself", c.nodes[node])
		case c.lastFlow[node] == f:
			return fmt.Errorf("it lists the sink %q twice", c.nodes[node])
		}
		c.lastFlow[node] = f
	}
	return nil
}

func (f *Flow) checkTiming() error {
	switch {
	case !hasName(f.Kind, flowKindNames):
		return errors.New("its kind is unknown")
	case (f.Kind == Event) != (len(f.Periods) == 0):
		return errors.New("an event flow takes no period, and any other flow needs one")
	case f.Kind != Event && f.Lookahead != 0:
		return errors.New("only an event flow takes a lookahead")
	case len(f.Periods) > maxPeriods:
		return fmt.Errorf("it has more periods than the limit of %d", maxPeriods)
	case !f.timesAreInRange():
		return errors.New("its periods must be from 1 to 2^60 ticks, and its start, lookahead and cost from 0")
	case hasDuplicates(f.Periods):
		return errors.New("it lists a period twice")
	case f.Buffer < 1 || f.Buffer > wellformed.MaxBuffer:
		return fmt.Errorf("its buffer must be from 1 to %d", wellformed.MaxBuffer)
	case f.Kind == Event && (f.PolledEvery != 0 || f.MaxAge != nil):
		return errors.New("an event flow has no period, so it takes neither polled_every nor max_age")
	case !isTime(f.PolledEvery) || (f.MaxAge != nil && !isTime(*f.MaxAge)):
		return errors.New("its polled_every and max_age must be from 0 to 2^60 ticks")
	case !f.firesWhenPolled():
		return errors.New("its start and periods must be multiples of its polled_every")
	}
	return nil
}

func (f *Flow) firesWhenPolled() bool {
	common := f.PolledEvery.GCD(f.Start)
	for _, period := range f.Periods {
		common = common.GCD(period)
	}
	return f.PolledEvery == 0 || common == f.PolledEvery
}

func (f *Flow) timesAreInRange() bool {
	for _, period := range f.Periods {
		if period == 0 || !isTime(period) {
			return false
		}
	}
	return isTime(f.Start) && isTime(f.Lookahead) && isTime(f.Cost)
}
