package logs

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

// Auditor follows the events of one protocol with its model. Actors are numbered as in the model.
type Auditor interface {
	Scene
	// Actor returns who took the step of e, or says why e is no event of the set-up.
	Actor(e *Event) (int, error)
	// Awaits returns an actor that has to move before e can happen, or Nobody. An event that awaits
	// nobody may still be wrong.
	Awaits(actor int, e *Event) int
	// Steps reports whether e is a step, and not a turn in which the actor stays where it is.
	Steps(actor int, e *Event) bool
	// Turns returns the ShortestTurn and the LongestTurn of a [Timing].
	Turns() (shortest, longest float64)
	// Take takes the step. If that breaks a rule, it returns the rule and why.
	Take(actor int, e *Event) (rule, why string)
	// Call returns the step that was just taken as a call, and whether a trace needs it.
	Call(actor int, e *Event) (call wire.Call, needed bool)
	// FollowsPastOffence reports whether the auditor is of any use after a step has broken a rule.
	FollowsPastOffence() bool
	// Stuck returns the actors that can never move again. It is the last call.
	Stuck() []Wait
}

// Nobody is what [Auditor.Awaits] returns for an event that need not wait.
const Nobody = -1

// merge infers one run from several event logs.
//
// Each log is in the order in which things happened, but nothing says how the logs interleave, and
// their wall clocks need not agree. So the merge lets the model decide: it takes the next event of
// any log that does not have to wait for another actor, and uses wall time only to choose among
// those. It never has to go back on a choice, since no step of an audited protocol disables
// another: if any order of the events is allowed, so is every order that the merge can build.
// Merging by wall time alone would blame a correct run for the skew of its clocks.
//
// When every log has to wait, there are two cases. If they wait for each other in a circle, no
// order can work, and an event of the circle is the offence. If one waits for an actor whose events
// have run out, the missing event may just not have been logged, and the audit is inconclusive.
type merge struct {
	audit   *Audit
	auditor Auditor
	stalls  *StallWatch
	// single reports that the run has just one log, whose order is taken as it is.
	single bool
	// open has the logs that have events left.
	open []*stream
	// logOf has the log that each actor was seen in.
	logOf map[int]*stream
	// newest is the log of the last event that was taken.
	newest *stream
}

// stream is a log with its next event.
type stream struct {
	*Lines
	head Event
	// actor is the one that head is of.
	actor int
	// lastTaken is the line of the event before head, or 0.
	lastTaken int
}

// Events audits the event logs of a run. single says that the run has one log in all, counting empty
// ones.
func (a *Audit) Events(ctx context.Context, support *Support, setup setups.Setup, logs []*Lines, single bool) error {
	m := &merge{audit: a, single: single, logOf: map[int]*stream{}}
	m.auditor = support.NewAuditor(a, setup, m.sameLog)

	base := setup.Timebase()
	timing := Timing{MayBeUnix: true, OneOrder: len(logs) == 1}
	timing.ShortestTurn, timing.LongestTurn = m.auditor.Turns()
	if base.Unit != "" {
		timing.Tick, _ = base.Tick.Float64()
	}
	m.stalls = a.WatchStalls(m.auditor, base, timing)

	for _, l := range logs {
		s := &stream{Lines: l}
		m.open = append(m.open, s)
		if err := m.advance(s); err != nil {
			return err
		}
	}
	return m.run(ctx)
}

func (m *merge) sameLog(a, b int) bool { return m.single || m.logOf[a] == m.logOf[b] }

func (m *merge) run(ctx context.Context) error {
	for len(m.open) > 0 {
		s := m.choose()
		if s == nil {
			m.stalls.End()
			return nil
		}
		if err := m.audit.CountRow(ctx); err != nil {
			return err
		}
		if allowed := m.take(s); !allowed && !m.auditor.FollowsPastOffence() {
			return nil
		}
		if err := m.advance(s); err != nil {
			return err
		}
	}

	m.stalls.End()
	m.checkDeadlock()
	return nil
}

// advance reads the next event of s, or closes s if it has none.
func (m *merge) advance(s *stream) error {
	if !s.Next() {
		return m.close(s)
	}

	if err := m.readHead(s); err != nil {
		if !s.isTorn() {
			return s.Errorf("%v", err)
		}
		m.audit.NoteTorn(s.Lines)
		s.Next() // There is no more, but only reading on finds out why.
		return m.close(s)
	}

	switch seenIn := m.logOf[s.actor]; {
	case seenIn == nil:
		m.logOf[s.actor] = s
	case seenIn != s:
		return s.Errorf("its actor is in %s too, so the order of its steps is unknown", seenIn.Name)
	}
	return nil
}

// readHead parses the current line of s.
func (m *merge) readHead(s *stream) error {
	var err error
	s.head, err = parseEvent(s.Text)
	if err != nil {
		return err
	}
	s.actor, err = m.auditor.Actor(&s.head)
	return err
}

// isTorn reports that the file stops within an object.
func (s *stream) isTorn() bool {
	return s.Unended && s.Text[0] == '{' && s.Text[len(s.Text)-1] != '}'
}

func (m *merge) close(s *stream) error {
	m.open = slices.DeleteFunc(m.open, func(other *stream) bool { return other == s })
	return m.audit.Finish(s.Lines)
}

// choose returns the log whose event comes next, or nil if the logs cannot be followed further.
func (m *merge) choose() *stream {
	if m.single {
		return m.open[0]
	}

	var earliest *stream
	for _, s := range m.open {
		isEarlier := earliest == nil || s.head.Wall < earliest.head.Wall
		if isEarlier && m.auditor.Awaits(s.actor, &s.head) == Nobody {
			earliest = s
		}
	}
	if earliest == nil {
		return m.findCircle()
	}
	return earliest
}

// findCircle follows the waits from log to log, when every log waits. It returns one that is in a
// circle. If it comes to an actor that has no events left, it says so and returns nil.
func (m *merge) findCircle() *stream {
	const missing = "this event needs an earlier one that no log has; " +
		"a log is missing or ends too soon, or the event is wrong"

	s := m.open[0]
	seen := map[*stream]bool{}
	for !seen[s] {
		seen[s] = true
		awaited := m.logOf[m.auditor.Awaits(s.actor, &s.head)]
		if !slices.Contains(m.open, awaited) {
			m.audit.Incomplete = fmt.Sprintf("%s:%d: %s", s.Name, s.Number, missing)
			return nil
		}
		s = awaited
	}
	return s
}

// take has the auditor take the next event of s, and reports whether it was allowed.
func (m *merge) take(s *stream) bool {
	a := m.audit
	if a.Offence == nil {
		m.watch(s)
	}
	rule, why := m.auditor.Take(s.actor, &s.head)

	if a.Offence == nil {
		if a.KeepTrace || a.Observe != nil {
			m.record(s)
		}
		if rule != "" {
			a.Offence = &Offence{File: s.Name, Line: s.Number, LastGood: s.lastTaken, Rule: rule, Why: []string{why}}
		}
	}

	m.newest = s
	s.lastTaken = s.Number
	return rule == ""
}

// watch tells the watch for stalls of the next event of s.
func (m *merge) watch(s *stream) {
	steps := m.auditor.Steps(s.actor, &s.head)
	m.stalls.Row(s.Lines, s.head.Wall, steps)
	if steps {
		m.stalls.Step(s.actor)
	} else {
		m.stalls.Retain(s.actor)
	}
}

// record passes the step that was just taken to the observer and the trace.
func (m *merge) record(s *stream) {
	call, needed := m.auditor.Call(s.actor, &s.head)
	if !needed {
		return
	}

	a := m.audit
	if a.Observe != nil {
		a.Observe("", call)
	}
	if a.KeepTrace && len(a.Calls) <= MostCalls {
		a.Calls = append(a.Calls, call)
	}
}

// checkDeadlock is called when all events have been taken. It places a deadlock at the last one.
func (m *merge) checkDeadlock() {
	waits := m.auditor.Stuck()
	if len(waits) == 0 || m.newest == nil || m.audit.Offence != nil {
		return
	}

	o := Deadlock("no event is wrong; the logs end in a deadlock", waits)
	o.File = m.newest.Name
	o.Line = m.newest.lastTaken
	o.LastGood = m.newest.lastTaken
	m.audit.Offence = o
}
