// Package placement puts LPs that talk much on processors that are close, after
// sections 6.4 to 6.6 of Hidaka's thesis on parallel discrete-event simulation (1998).
package placement

import (
	"context"
	"errors"
	"slices"

	"github.com/taktsim/takt/spec/scenario"
)

// Traffic is how many events one LP has sent to another.
type Traffic struct {
	From, To int
	Events   int64
}

// Score says how good a placement is.
type Score struct {
	// Cost is the machine's cost function.
	Cost float64 `json:"cost"`
	// AxisChanges sums how often the route turns, over the pairs of LPs that have traffic.
	AxisChanges int `json:"axis_changes"`
}

// Result is a placement, as the processor of each LP.
type Result struct {
	Placement     []int
	Before, After Score
	Exchanges     int
}

// Improve exchanges pairs of LPs for as long as that lowers the cost, so each processor
// keeps its number of LPs. The result is a local optimum, or as far as a fixed budget
// of some seconds' work goes, and is the same for the same arguments.
func Improve(ctx context.Context, m scenario.Machine, start []int, traffic []Traffic) (Result, error) {
	if err := m.Validate(); err != nil {
		return Result{}, err
	}
	if slices.ContainsFunc(start, func(p int) bool { return p < 0 || p >= m.Processors() }) ||
		slices.ContainsFunc(traffic, func(t Traffic) bool { return min(t.From, t.To) < 0 || max(t.From, t.To) >= len(start) || t.Events < 0 }) {
		return Result{}, errors.New("the placement or the traffic names a processor or an LP that does not exist")
	}
	s := newSearch(newNetwork(m), start, traffic)
	if s.budget <= 0 {
		return Result{}, errors.New("the traffic has too many routes, or too long ones, to be placed")
	}
	r := Result{Placement: s.at, Before: s.score()}
	for improved := true; improved; {
		improved = false
		for a := 0; a < len(start) && s.budget > 0; a++ {
			if ctx.Err() != nil {
				return Result{}, ctx.Err()
			}
			if b := s.bestPartner(a); b >= 0 {
				s.exchange(a, b)
				improved, r.Exchanges = true, r.Exchanges+1
			}
		}
	}
	r.After = s.score()
	return r, nil
}

type search struct {
	*network
	at []int
	// of has the traffic from and to each LP.
	of      [][]Traffic
	traffic []Traffic
	// table has, for each two processors, the price of an event or else the load of their link.
	table []float64
	// sum is of the prices or loads, and squares of the squared loads.
	sum, squares float64
	budget       int
}

func newSearch(n *network, start []int, traffic []Traffic) *search {
	processors := len(n.coordinates)
	s := &search{network: n, at: slices.Clone(start), of: make([][]Traffic, len(start)), table: make([]float64, processors*processors), budget: 200_000_000}
	for i := 0; i < len(s.table) && n.Cost != scenario.Contention; i++ {
		s.table[i] = n.price(i/processors, i%processors)
	}
	for _, t := range traffic {
		if t.From != t.To && t.Events > 0 && s.budget > 0 {
			s.traffic, s.of[t.From], s.of[t.To] = append(s.traffic, t), append(s.of[t.From], t), append(s.of[t.To], t)
			s.charge(t, 1)
		}
	}
	return s
}

// charge adds traffic to the cost, or with a sign of -1 takes it out.
func (s *search) charge(t Traffic, sign float64) {
	events, processors := sign*float64(t.Events), len(s.coordinates)
	if s.budget--; s.Cost != scenario.Contention {
		s.sum += float64(events * s.table[s.at[t.From]*processors+s.at[t.To]])
		return
	}
	s.route(s.at[t.From], s.at[t.To], func(from, to int) {
		load := &s.table[from*processors+to]
		s.sum, s.squares, s.budget = s.sum+events, s.squares+float64(events*(2**load+events)), s.budget-4
		*load += events
	})
}

func (s *search) cost() float64 {
	if s.Cost != scenario.Contention {
		return s.sum
	}
	return s.squares - s.sum*s.sum/float64(max(s.links(), 1))
}

func (s *search) score() Score {
	score := Score{Cost: s.cost()}
	for _, t := range s.traffic {
		score.AxisChanges += s.axisChanges(s.at[t.From], s.at[t.To])
	}
	return score
}

func (s *search) exchange(a, b int) {
	move := func(lp, to int) {
		for _, t := range s.of[lp] {
			s.charge(t, -1)
		}
		s.at[lp] = to
		for _, t := range s.of[lp] {
			s.charge(t, 1)
		}
	}
	from := s.at[a]
	move(a, s.at[b])
	move(b, from)
}

// bestPartner returns the LP whose exchange with a gains most, or -1.
func (s *search) bestPartner(a int) int {
	// A gain within rounding is none.
	sum, squares, best, least := s.sum, s.squares, -1, s.cost()-1e-9*(s.sum+s.squares)-1e-6
	for b := 0; b < len(s.at) && s.budget > 0; b++ {
		if s.budget--; s.at[a] != s.at[b] {
			if s.exchange(a, b); s.cost() < least {
				best, least = b, s.cost()
			}
			s.exchange(a, b)
			s.sum, s.squares = sum, squares
		}
	}
	return best
}
