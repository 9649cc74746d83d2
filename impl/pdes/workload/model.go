package workload

import (
	"fmt"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// station is the state of an LP in any workload. A checkpoint stores the names of its fields.
type station struct {
	// hash covers every event that the LP has handled, so that any change of order or content shows.
	hash uint64
	// samples are those since the last batch ended: the thesis's StatLocal.
	samples batchmeans.Sum
	// turn counts the events that an LP of a relay has passed on.
	turn int
	// queues has one for each output port. The first job of a queue is in service.
	queues [2]pdes.Queue[job]
}

// job is the payload of an event in any workload. A checkpoint stores the names of its fields.
type job struct {
	// born is the time from which the job's sample is measured.
	born spec.Ticks
	// port is a cell's destination, the port of a departure, or the number of a relayed event.
	port int32
	kind jobKind
}

type jobKind int32

const (
	// arrival brings a job to a queue.
	arrival jobKind = iota
	// departure ends the service of a queue's first job.
	departure
	// generation has a source make a job.
	generation
)

type lp = pdes.LP[job]

// fold returns a station's hash after one more event. The detail is what the workload adds to the
// event's time and sender.
func fold(hash uint64, at spec.Ticks, from, detail int) uint64 {
	// The two odd multipliers are SplitMix64's.
	hash ^= uint64(at)
	hash *= 0x9e3779b97f4a7c15
	hash ^= hash>>29 ^ uint64(from)<<32 ^ uint64(detail)
	hash *= 0xbf58476d1ce4e5b9
	return hash ^ hash>>32
}

// Fold returns the hash of an LP after it has handled one more event of a relay, which is known by
// its index among the first events.
//
// Deprecated: Only takt's own fuzzer needs this, to predict hashes from a model. To compare two runs,
// use the hashes of [Run.LP].
func Fold(hash uint64, at spec.Ticks, from, event int) uint64 { return fold(hash, at, from, event) }

const (
	// leastResolution is how many of the kernel's ticks a typical delay has at least. A scenario's own
	// ticks may be as long as that delay, which would leave little of a random distribution.
	leastResolution = 1 << 20
	// longestDelay leaves room for an exponential's tail before a time would overflow.
	longestDelay = spec.MaxTicks >> 18
)

// model is a workload as the kernel runs it. Its times are in the kernel's ticks.
type model struct {
	pdes.Model[station, job]
	// scale is the number of the kernel's ticks in one of the scenario's.
	scale spec.Ticks
	// sampleGap is the mean time between two samples, or 0 if there are none.
	sampleGap float64
	// quantity names what is sampled.
	quantity string
	// outputsSamples sends each sample through Output. Otherwise each LP adds up its own.
	outputsSamples bool
}

func newModel(setup *setups.PDES) (*model, error) {
	m := &model{Model: pdes.Model[station, job]{LPs: setup.LPs()}, scale: 1}
	if setup.Relay != nil {
		if err := m.defineRelay(setup.Relay, setup.Time); err != nil {
			return nil, err
		}
		return m, nil
	}

	typical, longest := delaysOf(setup)
	for typical*m.scale < leastResolution {
		m.scale *= 2
	}
	if limit := longestDelay / m.scale; longest > limit {
		return nil, fmt.Errorf("a time of this workload is past its limit of %s", setup.Time.Format(limit))
	}

	switch {
	case setup.PHOLD != nil:
		m.definePHOLD(setup.PHOLD)
	case setup.Banyan != nil:
		m.defineBanyan(setup.Banyan)
	default:
		m.defineMM1(setup.MM1)
	}
	return m, nil
}

// delaysOf returns the time by which a random workload draws its delays, and the longest that it names.
func delaysOf(setup *setups.PDES) (typical, longest spec.Ticks) {
	switch {
	case setup.PHOLD != nil:
		return setup.PHOLD.Mean, max(setup.PHOLD.Mean, setup.PHOLD.Lookahead)
	case setup.Banyan != nil:
		return setup.Banyan.Cell, max(setup.Banyan.Cell, setup.Banyan.Link)
	default:
		return setup.MM1.Service, setup.MM1.Service
	}
}

// sample records the time since a job was born.
func (m *model) sample(lp *lp, s *station, born spec.Ticks) {
	if m.outputsSamples {
		lp.Output(job{born: born})
	} else {
		s.samples.Add(float64(lp.Now() - born))
	}
}

// exponential draws a delay with this mean from the LP's stream.
func exponential(lp *lp, mean float64) spec.Ticks {
	return spec.Ticks(lp.Rand().ExpFloat64() * mean)
}
