package countup

import (
	"errors"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Linked is a state in which no one reads another's clock: each end of a link has a copy of the
// other's, and applies the rules to that.
//
// An update is the sender's time. A receiver keeps the highest that it has seen, and a sender
// repeats its latest. So an update that is repeated or overtaken changes nothing, and one that is
// lost is made good by a later one. All that a network can do is to let a copy rise late, by one of
// the sender's steps or by several. The state therefore needs no messages in flight.
type Linked struct {
	Clocks
	// Down[i] is member i's copy of its core's clock, and Up[i] the core's copy of what i reports.
	// The root's are unused.
	Down, Up []spec.Ticks
}

// maxLinkedMembers bounds a model with delayed links, in which each guard makes a view of all
// clocks.
const maxLinkedMembers = 1000

// NewLinked returns the model of a set-up with delayed links. Its first actions are those of [New].
// Each direction of a link is an actor too, so fairness means that some update gets through in the
// end. The set-up must be well formed, and have at most 1,000 members.
func NewLinked(setup *setups.Countup) (spec.Model[Linked], error) {
	instant, err := New(setup)
	if err != nil {
		return spec.Model[Linked]{}, err
	}
	if len(setup.Members) > maxLinkedMembers {
		return spec.Model[Linked]{}, errors.New(
			"delayed links are limited to 1,000 members; the verdicts are those of instant ones")
	}

	t := newLinkedTree(setup)
	model := spec.Model[Linked]{
		Init:    t.initial,
		Packing: t.linkedPacking(instant.Packing),
		Blocked: t.explainBlockedActor,
		Now:     func(s *Linked) spec.Ticks { return s.Clocks[root] },
		Time:    setup.Time,
	}
	t.addMembers(&model)
	for i := 1; i < len(setup.Members); i++ {
		t.addLinks(&model, i)
	}
	for _, property := range instant.Properties {
		model.Properties = append(model.Properties, linkedProperty(property))
	}
	for _, measure := range instant.Measures {
		model.Measures = append(model.Measures, linkedMeasure(measure))
	}
	return model, nil
}

// linkedTree applies the rules of a tree to the copies that its members have.
type linkedTree struct {
	// tree has clock reports whatever the set-up says. A core sees only what its direct members
	// have reported, and takes that for their clocks.
	*tree
	// report is what the members really report.
	report setups.Report
}

func newLinkedTree(setup *setups.Countup) linkedTree {
	local := *setup
	local.Report = setups.Clock
	return linkedTree{tree: newTree(&local), report: setup.Report}
}

func (t linkedTree) initial() Linked {
	members := len(t.Members)
	return Linked{
		Clocks: make(Clocks, members),
		Down:   make([]spec.Ticks, members),
		Up:     make([]spec.Ticks, members),
	}
}

// viewOf returns the clocks as member i believes them to be. The rules of i read only its own, its
// core's and its members', so the others mean nothing.
func (t linkedTree) viewOf(s *Linked, i int) Clocks {
	view := slices.Clone(s.Up)
	view[i] = s.Clocks[i]
	if i != root {
		view[t.parents[i]] = s.Down[i]
	}
	return view
}

// reportOf returns what member i tells its core. A tail is made of the copies that i has.
func (t linkedTree) reportOf(s *Linked, i int) spec.Ticks {
	report := s.Clocks[i]
	if t.report == setups.Tail {
		for _, member := range t.children[i] {
			report = min(report, s.Up[member])
		}
	}
	return report
}

// addMembers adds the clock of each member, and the action by which it progresses.
func (t linkedTree) addMembers(model *spec.Model[Linked]) {
	for i, member := range t.Members {
		clock := spec.Var[Linked]{
			Name:  member.Name,
			Value: func(s *Linked) any { return s.Clocks[i] },
		}
		progress := spec.Action[Linked]{
			Name:  member.Name,
			Guard: func(s *Linked) bool { return t.mayProgress(t.viewOf(s, i), i) },
			Effect: func(s *Linked) {
				view := t.viewOf(s, i)
				t.progress(view, i)
				s.Clocks[i] = view[i]
			},
		}
		model.Vars = append(model.Vars, clock)
		model.Actions = append(model.Actions, progress)
	}
}

// linkEnds returns, for one direction of a link, the receiver's copy and the sender's latest time.
type linkEnds func(s *Linked) (copied *spec.Ticks, sent spec.Ticks)

// addLinks adds both directions of the link between member i and its core.
func (t linkedTree) addLinks(model *spec.Model[Linked], i int) {
	core := t.parents[i]
	down := func(s *Linked) (*spec.Ticks, spec.Ticks) { return &s.Down[i], s.Clocks[core] }
	up := func(s *Linked) (*spec.Ticks, spec.Ticks) { return &s.Up[i], t.reportOf(s, i) }
	addLink(model, t.Members[core], t.Members[i], down)
	addLink(model, t.Members[i], t.Members[core], up)
}

// addLink adds a copy, and the action by which it gets one of the sender's steps nearer to what the
// sender has.
func addLink(model *spec.Model[Linked], sender, receiver setups.Member, ends linkEnds) {
	name := sender.Name + " → " + receiver.Name
	model.Vars = append(model.Vars, spec.Var[Linked]{
		Name: name,
		Value: func(s *Linked) any {
			copied, _ := ends(s)
			return *copied
		},
	})
	model.Actions = append(model.Actions, spec.Action[Linked]{
		Name: name,
		Guard: func(s *Linked) bool {
			copied, sent := ends(s)
			return *copied < sent
		},
		Effect: func(s *Linked) {
			copied, sent := ends(s)
			*copied = min(*copied+sender.Step, sent)
		},
	})
}

// explainBlockedActor explains a member by its view. The actors after the members are links.
func (t linkedTree) explainBlockedActor(s *Linked, actor int) string {
	if actor >= len(t.Members) {
		return "its copy is up to date"
	}
	view := t.viewOf(s, actor)
	return t.explainBlocked(&view, actor)
}

// linkedProperty makes the same claim about the true clocks. It drops Watch, which only a model
// with Depends can use.
func linkedProperty(p spec.Property[Clocks]) spec.Property[Linked] {
	linked := spec.Property[Linked]{Name: p.Name, Text: p.Text, Kind: p.Kind, Advisory: p.Advisory}
	if p.Holds != nil {
		linked.Holds = func(s *Linked) bool { return p.Holds(&s.Clocks) }
		linked.Explain = func(s *Linked) string { return p.Explain(&s.Clocks) }
	}
	return linked
}

func linkedMeasure(m spec.Measure[Clocks]) spec.Measure[Linked] {
	return spec.Measure[Linked]{
		Name:  m.Name,
		Text:  m.Text,
		Value: func(s *Linked) spec.Ticks { return m.Value(&s.Clocks) },
	}
}

// linkedPacking stores the lags of the true clocks as the instant model does. After those come two
// slots for each member: how far its Down, and then its Up, is behind the clock of its core.
func (t linkedTree) linkedPacking(lags *spec.Packing[Clocks]) *spec.Packing[Linked] {
	lagSlots := len(lags.Ranges)
	ranges := slices.Clone(lags.Ranges)
	for _, lag := range lags.Ranges {
		// Up has no stride, since a tail may be the clock of anyone below.
		ranges = append(ranges, lag, spec.Range{Max: lag.Max})
	}

	return &spec.Packing[Linked]{
		Ranges: ranges,
		Pack: func(s *Linked, slots []int64) {
			lags.Pack(&s.Clocks, slots[:lagSlots])
			copies := slots[lagSlots:]
			for slot := range lagSlots {
				i := memberOf(slot)
				core := s.Clocks[t.parents[i]]
				copies[2*slot] = int64(core - s.Down[i])
				copies[2*slot+1] = int64(core - s.Up[i])
			}
		},
		Unpack: func(slots []int64, s *Linked) {
			lags.Unpack(slots[:lagSlots], &s.Clocks)
			copies := slots[lagSlots:]
			for slot := range lagSlots {
				i := memberOf(slot)
				core := s.Clocks[t.parents[i]]
				s.Down[i] = core - spec.Ticks(copies[2*slot])
				s.Up[i] = core - spec.Ticks(copies[2*slot+1])
			}
		},
	}
}
