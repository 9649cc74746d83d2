package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/scenario"
)

// One event log is in the order in which things happened. Several logs are each in
// order, and are merged in any way that the model allows: no step of either
// protocol disables another, so if one merge works, every one that is tried does.

// auditor follows the events of one protocol with its model.
type auditor interface {
	// actor returns who took the step of e, or says why e is no event of the set-up.
	actor(e *event) (int, error)
	// awaits returns an actor that has to move before e can happen, or -1.
	awaits(actor int, e *event) int
	// take takes the step, or returns the rule that it breaks and why.
	take(actor int, e *event) (rule, why string)
	// call returns a step that was taken as a call, if a trace needs it.
	call(actor int, e *event) (wire.Call, bool)
	// stuck returns the actors that can never move again.
	stuck() []suite.Wait
}

// stream is a log with its next event.
type stream struct {
	*lines
	head            event
	actor, lastGood int
}

type merge struct {
	*audit
	auditor auditor
	// open has the logs that have events left.
	open []*stream
	// logOf has the log that each actor was seen in.
	logOf map[int]*stream
	// newest is the log of the last event.
	newest *stream
}

func (a *audit) events(ctx context.Context, setup scenario.Setup, logs []*lines, alone bool) error {
	m := &merge{audit: a, logOf: map[int]*stream{}}
	switch a.report.traced = setup; s := setup.(type) {
	case *scenario.Countup:
		a.report.protocol, m.auditor = "countup", newCountupAuditor(a, s, func(a, b int) bool {
			// Over a delayed link, a member may act on a step of its core that is not the latest.
			return s.Links == scenario.Instant && (alone || m.logOf[a] == m.logOf[b])
		})
	case *scenario.DSAAM:
		a.report.protocol, m.auditor = "dsaam", newDSAAMAuditor(s)
	}
	for _, l := range logs {
		m.open = append(m.open, &stream{lines: l})
		if err := m.advance(m.open[len(m.open)-1]); err != nil {
			return err
		}
	}
	for len(m.open) > 0 {
		s := m.choose(alone)
		if s == nil {
			return nil
		}
		if err := m.count(ctx); err != nil || !m.take(s) {
			return err
		}
		if err := m.advance(s); err != nil {
			return err
		}
	}
	if waits := m.auditor.stuck(); waits != nil && m.newest != nil && a.report.Offence == nil {
		o := &Offence{File: m.newest.Name, Line: m.newest.lastGood, LastGood: m.newest.lastGood, Rule: "deadlock-free", Deadlock: true}
		a.report.Offence, o.Why = o, []string{"no event is wrong; the logs end in a deadlock"}
		for _, w := range waits {
			o.Waits, o.Why = append(o.Waits, [2]string{w.Actor, w.For}), append(o.Why, fmt.Sprintf("%s waits for %s: %s", w.Actor, w.For, w.Reason))
		}
	}
	return nil
}

// advance reads the next event of s, or closes it.
func (m *merge) advance(s *stream) error {
	if s.next() {
		var err error
		if s.head, err = parseEvent(s.text); err == nil {
			s.actor, err = m.auditor.actor(&s.head)
		}
		switch {
		case err == nil && m.logOf[s.actor] == s:
			return nil
		case err == nil && m.logOf[s.actor] != nil:
			return s.errorf("its actor is in %s too, so the order of its steps is unknown", m.logOf[s.actor].Name)
		case err == nil:
			m.logOf[s.actor] = s
			return nil
		case !s.unended || s.text[0] != '{' || s.text[len(s.text)-1] == '}':
			return s.errorf("%v", err)
		}
		m.noteTorn(s.lines)
		s.next()
	}
	m.open = slices.DeleteFunc(m.open, func(other *stream) bool { return other == s })
	return m.finish(s.lines)
}

// choose returns the log whose event comes next, or nil if the logs cannot be followed further.
func (m *merge) choose(alone bool) *stream {
	var chosen *stream
	for _, s := range m.open {
		if alone || ((chosen == nil || s.head.wall < chosen.head.wall) && m.auditor.awaits(s.actor, &s.head) < 0) {
			chosen = s
		}
	}
	if chosen != nil {
		return chosen
	}
	// Every log waits. That is an offence if they wait for each other, and not if
	// one waits for an actor whose log has ended.
	s := m.open[0]
	for seen := map[*stream]bool{}; !seen[s]; {
		seen[s] = true
		next := m.logOf[m.auditor.awaits(s.actor, &s.head)]
		if !slices.Contains(m.open, next) {
			m.report.Incomplete = fmt.Sprintf("%s:%d: this event needs an earlier one that no log has; a log is missing or ends too soon, or the event is wrong", s.Name, s.number)
			return nil
		}
		s = next
	}
	return s
}

// take reports whether the audit can go on.
func (m *merge) take(s *stream) bool {
	r := m.report
	rule, why := m.auditor.take(s.actor, &s.head)
	if (m.KeepTrace || m.Observe != nil) && r.Offence == nil {
		call, needed := m.auditor.call(s.actor, &s.head)
		if needed && m.Observe != nil {
			m.Observe("", call)
		}
		if needed && m.KeepTrace && len(r.calls) <= mostCalls {
			r.calls = append(r.calls, call)
		}
	}
	if rule != "" && r.Offence == nil {
		r.Offence = &Offence{File: s.Name, Line: s.number, LastGood: s.lastGood, Rule: rule, Why: []string{why}}
	}
	m.newest, s.lastGood = s, s.number
	// A countup's clocks are all in the log, so it can be followed past an offence.
	return rule == "" || r.protocol == "countup"
}
