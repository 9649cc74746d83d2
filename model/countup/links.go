package countup

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Linked is a state in which no one reads another's clock: each end of a link has a
// copy of the other's, and applies the rules to that.
//
// An update is the sender's time. A receiver keeps the highest that it has seen, and
// a sender repeats its latest. So an update that is repeated or overtaken changes
// nothing, one that is lost is made good by a later one, and all that a network can
// do is to let a copy rise late, by one of the sender's steps or by several.
type Linked struct {
	Clocks
	// Down[i] is member i's copy of its core's clock, and Up[i] the core's copy of
	// what i reports. The root's are unused.
	Down, Up []spec.Ticks
}

// NewLinked returns the model of a set-up with delayed links. Its first actions are
// those of [New]. Each direction of a link is an actor too, so fairness means that
// some update gets through in the end.
func NewLinked(setup *scenario.Countup) (spec.Model[Linked], error) {
	instant, err := New(setup)
	if err != nil {
		return spec.Model[Linked]{}, err
	}
	// Each guard works on a view of all clocks.
	const mostMembers = 1000
	if len(setup.Members) > mostMembers {
		return spec.Model[Linked]{}, errors.New("delayed links are limited to 1,000 members; the verdicts are those of instant ones")
	}
	// A core sees only its members' reports, whatever they are made of.
	local := *setup
	local.Report = scenario.Clock
	l, n := links{newTree(&local), setup.Report}, len(setup.Members)
	m := spec.Model[Linked]{
		Init:    func() Linked { return Linked{make(Clocks, n), make([]spec.Ticks, n), make([]spec.Ticks, n)} },
		Packing: l.packing(instant.Packing), Now: func(s *Linked) spec.Ticks { return s.Clocks[0] }, Time: setup.Time,
		Blocked: func(s *Linked, actor int) string {
			if actor >= n {
				return "its copy is up to date"
			}
			return l.explainBlocked(new(l.viewOf(s, actor)), actor)
		},
	}
	for i, member := range setup.Members {
		m.Vars = append(m.Vars, spec.Var[Linked]{Name: member.Name, Value: func(s *Linked) any { return s.Clocks[i] }})
		m.Actions = append(m.Actions, spec.Action[Linked]{
			Name:  member.Name,
			Guard: func(s *Linked) bool { return l.mayProgress(l.viewOf(s, i), i) },
			Effect: func(s *Linked) {
				view := l.viewOf(s, i)
				l.progress(view, i)
				s.Clocks[i] = view[i]
			},
		})
	}
	for i := 1; i < n; i++ {
		member, core := setup.Members[i], setup.Members[l.parents[i]]
		addLink(&m, core, member.Name, func(s *Linked) (*spec.Ticks, spec.Ticks) { return &s.Down[i], s.Clocks[l.parents[i]] })
		addLink(&m, member, core.Name, func(s *Linked) (*spec.Ticks, spec.Ticks) { return &s.Up[i], l.reportOf(s, i) })
	}
	for _, p := range instant.Properties {
		linked := spec.Property[Linked]{Name: p.Name, Text: p.Text, Kind: p.Kind, Advisory: p.Advisory}
		if p.Holds != nil {
			linked.Holds, linked.Explain = func(s *Linked) bool { return p.Holds(&s.Clocks) }, func(s *Linked) string { return p.Explain(&s.Clocks) }
		}
		m.Properties = append(m.Properties, linked)
	}
	lag := instant.Measures[0]
	m.Measures = []spec.Measure[Linked]{{Name: lag.Name, Text: lag.Text, Value: func(s *Linked) spec.Ticks { return lag.Value(&s.Clocks) }}}
	return m, nil
}

// addLink adds the action by which a copy gets one step nearer to what its sender has.
func addLink(m *spec.Model[Linked], from scenario.Member, to string, ends func(*Linked) (copied *spec.Ticks, sent spec.Ticks)) {
	name := from.Name + " → " + to
	m.Vars = append(m.Vars, spec.Var[Linked]{Name: name, Value: func(s *Linked) any { copied, _ := ends(s); return *copied }})
	m.Actions = append(m.Actions, spec.Action[Linked]{
		Name:   name,
		Guard:  func(s *Linked) bool { copied, sent := ends(s); return *copied < sent },
		Effect: func(s *Linked) { copied, sent := ends(s); *copied = min(*copied+from.Step, sent) },
	})
}

type links struct {
	*tree
	report scenario.Report
}

// viewOf returns the clocks as member i believes them to be.
func (l links) viewOf(s *Linked, i int) Clocks {
	view := slices.Clone(s.Up)
	if view[i] = s.Clocks[i]; i > 0 {
		view[l.parents[i]] = s.Down[i]
	}
	return view
}

// reportOf returns what member i tells its core. A tail is made of copies too.
func (l links) reportOf(s *Linked, i int) spec.Ticks {
	report := s.Clocks[i]
	for k := 0; l.report == scenario.Tail && k < len(l.children[i]); k++ {
		report = min(report, s.Up[l.children[i][k]])
	}
	return report
}

// packing stores, beside each member's lag, how far the two copies are behind its core.
func (l links) packing(lags *spec.Packing[Clocks]) *spec.Packing[Linked] {
	n, ranges := len(lags.Ranges), slices.Clone(lags.Ranges)
	for _, lag := range lags.Ranges {
		ranges = append(ranges, lag, spec.Range{Max: lag.Max})
	}
	return &spec.Packing[Linked]{
		Ranges: ranges,
		Pack: func(s *Linked, slots []int64) {
			lags.Pack(&s.Clocks, slots[:n])
			for k := range n {
				core := s.Clocks[l.parents[k+1]]
				slots[n+2*k], slots[n+2*k+1] = int64(core-s.Down[k+1]), int64(core-s.Up[k+1])
			}
		},
		Unpack: func(slots []int64, s *Linked) {
			lags.Unpack(slots[:n], &s.Clocks)
			for k := range n {
				core := s.Clocks[l.parents[k+1]]
				s.Down[k+1], s.Up[k+1] = core-spec.Ticks(slots[n+2*k]), core-spec.Ticks(slots[n+2*k+1])
			}
		},
	}
}
