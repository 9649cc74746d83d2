package placement

import (
	"context"
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// The work of a search is counted in steps and not in time, so that its result does not depend on
// the computer. To try a partner or to charge one traffic is a step.
const (
	maxSteps    = 200_000_000
	stepsPerHop = 4
)

// A gain must be larger than the rounding of the sums could be: this part of them, and this much more.
const (
	relativeRounding = 1e-9
	absoluteRounding = 1e-6
)

// search is a descent by pairwise exchange. To find the best placement is a quadratic assignment
// problem, which is too hard to solve exactly. So each LP in turn is tried in the place of every other,
// and the exchange that gains most is kept. Every exchange that is kept lowers the cost by more than
// rounding could, so the search cannot go round in circles, and ends when a whole pass keeps none.
//
// The sums always hold the cost of the present placement. An exchange changes only the routes of the
// two LPs, so it takes their traffic out of the sums, moves them, and puts it back. To sum all the
// traffic anew for each of the n² trials of a pass would be far too slow.
//
// Hops and the weighted cost are a price for each event. Contention is the sum, over the links, of the
// squared deviation of a link's load from the mean. That is Σload² - (Σload)²/links, so two sums do.
type search struct {
	*network
	// processorOf is the present placement.
	processorOf []int
	// traffic is all that counts, and trafficOf has that from and to each LP.
	traffic   []Traffic
	trafficOf [][]Traffic

	// prices has the price of one event for each pair of processors, unless the cost is contention.
	prices []float64
	// loads has the events on the link between each pair of processors, if the cost is contention.
	loads []float64
	// sum is that of all events' prices, or of the loads.
	sum float64
	// squares is the sum of the squared loads.
	squares float64

	stepsLeft int
}

func newSearch(n *network, start []int, traffic []Traffic) *search {
	s := &search{
		network:     n,
		processorOf: slices.Clone(start),
		trafficOf:   make([][]Traffic, len(start)),
		stepsLeft:   maxSteps,
	}
	if n.Cost == setups.Contention {
		s.loads = make([]float64, n.pairs())
	} else {
		s.prices = n.priceTable()
	}

	for _, t := range traffic {
		if s.exhausted() {
			break
		}
		if t.From == t.To || t.Events == 0 {
			continue
		}
		s.traffic = append(s.traffic, t)
		s.trafficOf[t.From] = append(s.trafficOf[t.From], t)
		s.trafficOf[t.To] = append(s.trafficOf[t.To], t)
		s.charge(t, float64(t.Events))
	}
	return s
}

func (s *search) exhausted() bool { return s.stepsLeft <= 0 }

// pass exchanges each LP with its best partner, if it has one, and returns how many had.
func (s *search) pass(ctx context.Context) (int, error) {
	exchanges := 0
	for lp := range s.processorOf {
		if s.exhausted() {
			break
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if partner, found := s.bestPartner(lp); found {
			s.exchange(lp, partner)
			exchanges++
		}
	}
	return exchanges, nil
}

// bestPartner returns the LP whose exchange with lp gains most, if any gains.
func (s *search) bestPartner(lp int) (best int, found bool) {
	sum, squares := s.sum, s.squares
	toBeat := s.cost() - relativeRounding*(sum+squares) - absoluteRounding

	for other := range s.processorOf {
		if s.exhausted() {
			break
		}
		s.stepsLeft--
		if s.processorOf[lp] == s.processorOf[other] {
			continue
		}

		s.exchange(lp, other)
		if cost := s.cost(); cost < toBeat {
			toBeat = cost
			best = other
			found = true
		}
		s.exchange(lp, other)
		// The sums are put back exactly, or the rounding of all the trials would add up.
		s.sum, s.squares = sum, squares
	}
	return best, found
}

func (s *search) exchange(a, b int) {
	processorOfA := s.processorOf[a]
	s.move(a, s.processorOf[b])
	s.move(b, processorOfA)
}

func (s *search) move(lp, processor int) {
	for _, t := range s.trafficOf[lp] {
		s.charge(t, -float64(t.Events))
	}
	s.processorOf[lp] = processor
	for _, t := range s.trafficOf[lp] {
		s.charge(t, float64(t.Events))
	}
}

// charge adds events on the present route of some traffic to the sums. A negative number takes them out.
//
// The conversions of the products keep the compiler from fusing them with the additions. It does that
// only for some processors, and the result must be the same on all.
func (s *search) charge(t Traffic, events float64) {
	s.stepsLeft--
	from, to := s.processorOf[t.From], s.processorOf[t.To]
	if s.Cost != setups.Contention {
		s.sum += float64(events * s.prices[s.pair(from, to)])
		return
	}

	s.route(from, to, func(from, to int) {
		link := s.pair(from, to)
		load := s.loads[link]
		s.loads[link] = load + events
		s.sum += events
		// This is (load + events)² - load².
		s.squares += float64(events * (2*load + events))
		s.stepsLeft -= stepsPerHop
	})
}

func (s *search) cost() float64 {
	if s.Cost != setups.Contention {
		return s.sum
	}
	return s.squares - s.sum*s.sum/float64(max(s.links(), 1))
}

func (s *search) score() Score {
	score := Score{Cost: s.cost()}
	for _, t := range s.traffic {
		score.AxisChanges += s.axisChanges(s.processorOf[t.From], s.processorOf[t.To])
	}
	return score
}
