package setups

import "github.com/taktsim/takt/spec/internal/wellformed"

// Limits on workloads and their statistics.
const (
	maxPHOLDLPs = 1 << 20
	// maxPopulation bounds the events of all of PHOLD's LPs together.
	maxPopulation = 1 << 22
	maxStages     = 14
	minLoad       = 0.001
	maxBatch      = 1 << 30
	minConfidence = 0.5
	maxConfidence = 0.9999
	maxPlacedLPs  = 4096
)

// Validate implements [Setup].
func (p *PDES) Validate() error {
	var c wellformed.Checker
	workloads := p.workloads()
	if len(workloads) == 0 {
		c.Failf(p, "a pdes scenario needs exactly one of relay, phold, banyan and mm1")
	} else if len(workloads) > 1 {
		c.Failf(workloads[1],
			"a pdes scenario has exactly one of relay, phold, banyan and mm1; remove this one or the other")
	}
	c.Enum("kernel", int(p.Kernel), kernelNames)
	c.PositiveTime("until", &p.Until)

	switch {
	case p.Relay != nil:
		p.Relay.check(&c)
		p.Relay.checkFaults(&c, p.Kernel)
	case p.PHOLD != nil:
		p.PHOLD.check(&c)
	case p.Banyan != nil:
		p.Banyan.check(&c)
	case p.MM1 != nil:
		p.MM1.check(&c)
	}

	if p.Statistics != nil {
		p.Statistics.check(&c)
		if p.Relay != nil {
			c.Failf(p.Statistics, "a relay has no samples, so it takes no statistics")
		}
	}

	// Only a well-formed workload can count its LPs.
	if p.Placement != nil && c.Err() == nil {
		p.checkPlacement(&c)
	}
	return c.Err()
}

// workloads returns pointers to those that are set.
func (p *PDES) workloads() []any {
	var workloads []any
	if p.Relay != nil {
		workloads = append(workloads, p.Relay)
	}
	if p.PHOLD != nil {
		workloads = append(workloads, p.PHOLD)
	}
	if p.Banyan != nil {
		workloads = append(workloads, p.Banyan)
	}
	if p.MM1 != nil {
		workloads = append(workloads, p.MM1)
	}
	return workloads
}

func (p *PDES) checkPlacement(c *wellformed.Checker) {
	p.Placement.check(c)
	c.PositiveTime("after", &p.Placement.After)
	if p.LPs() > maxPlacedLPs {
		c.Failf(p.Placement, "placement has a limit of %d LPs, and there are %d", maxPlacedLPs, p.LPs())
	}
	if p.Relay != nil && p.Relay.Migration != nil {
		c.Failf(p.Placement, "give either a placement or a migration")
	}
}

func (h *PHOLD) check(c *wellformed.Checker) {
	c.Between("lps", &h.LPs, 1, maxPHOLDLPs)
	c.Between("events", &h.Events, 1, maxPopulation/max(h.LPs, 1))
	c.Fraction("remote", &h.Remote)
	c.Time("lookahead", &h.Lookahead)
	c.PositiveTime("mean", &h.Mean)
}

func (b *Banyan) check(c *wellformed.Checker) {
	c.Between("stages", &b.Stages, 1, maxStages)
	checkQueueLoad(c, &b.Load)
	c.PositiveTime("cell", &b.Cell)
	c.Time("link", &b.Link)
}

func (q *MM1) check(c *wellformed.Checker) {
	checkQueueLoad(c, &q.Load)
	c.PositiveTime("service", &q.Service)
}

func checkQueueLoad(c *wellformed.Checker, load *float64) {
	inRange := minLoad <= *load && *load < 1
	if !inRange {
		c.Failf(load, "load must be from %v to below 1, or a queue would grow for ever; it is %v", minLoad, *load)
	}
}

func (s *Statistics) check(c *wellformed.Checker) {
	c.Time("warmup", &s.Warmup)
	c.Time("interval", &s.Interval)
	c.Between("batch", &s.Batch, 0, maxBatch)
	if s.Batch != 0 && s.Interval != 0 {
		c.Failf(&s.Interval, "batches go either by a count or by an interval, so give only one of batch and interval")
	}
	if !wellformed.InRange(s.Confidence, minConfidence, maxConfidence) {
		c.Failf(&s.Confidence, "confidence must be from 50%% to 99.99%%, as in 0.95 or 95%%, not %v", s.Confidence)
	}
	c.Fraction("precision", &s.Precision)
}
