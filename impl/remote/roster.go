package remote

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/taktsim/takt/spec"
)

const version = 1

// The states of a part, in their order. A part leaves only when all others are leaving
// too, so that none of them can have missed that it was done.
const (
	joining = "joining"
	running = "running"
	done    = "done"
	leaving = "leaving"
	failed  = "failed"
)

var states = []string{joining, running, done, leaving, failed}

// hello is what a part says of itself at each beat.
type hello struct {
	Version int      `json:"version"`
	ID      string   `json:"id"`
	State   string   `json:"state"`
	Names   []string `json:"names"`
	// Age is the milliseconds since the part started. In a conflict, the younger yields.
	Age int64 `json:"age,omitempty"`
	// Wait reports that the part can take over from a lost one.
	Wait bool `json:"wait,omitempty"`
	// Scenario is a hash. A single asset that has no scenario gives its Step instead.
	Scenario string     `json:"scenario,omitempty"`
	Step     spec.Ticks `json:"step,omitempty"`

	Waits    []wait                     `json:"waits,omitempty"`
	Results  map[string]json.RawMessage `json:"results,omitempty"`
	Reason   string                     `json:"reason,omitempty"`
	Deadlock bool                       `json:"deadlock,omitempty"`

	// silence is counted in beats that were spent connected, so that neither a pause of
	// this process nor a lost server is blamed on the other part.
	silence time.Duration
}

func (h *hello) reached(state string) bool {
	return slices.Index(states, h.State) >= slices.Index(states, state)
}

// wait says that a node's outputs at a time need a message of that time from another.
type wait struct {
	Node string     `json:"node"`
	For  string     `json:"for"`
	Time spec.Ticks `json:"time"`
}

// roster is who takes part.
type roster struct {
	own *hello
	all []string
	// owners has each name's part, or nil. parts has them by id, this one too.
	owners, parts map[string]*hello
	// steps has those of the assets, which may join without a scenario.
	steps map[string]spec.Ticks

	started, lastOnline time.Time
	online, offline     time.Duration
}

func listed(names []string) string {
	const most = 5
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	text := strings.Join(quoted, ", ")
	if len(names) > most {
		text += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return text
}

// isFrom reports whether a part owns a name. Messages of any other are ignored.
func (s *session) isFrom(id, name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.owners[name] != nil && s.owners[name].ID == id
}

func (s *session) hear(data []byte) error {
	h := &hello{}
	if err := json.Unmarshal(data, h); err != nil {
		return err
	}
	if h.ID == "" || len(h.ID) > 64 || len(h.Names) == 0 || !h.reached(joining) {
		return errors.New(`a hello needs an "id" of up to 64 bytes, "names" and a known "state"`)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch known := s.parts[h.ID]; {
	case known == s.own || s.ctx.Err() != nil:
	case known == nil:
		s.meet(h)
	case h.State == failed:
		s.halt(&Halt{Reason: cmp.Or(h.Reason, listed(known.Names)+" failed"), Deadlock: h.Deadlock})
	case h.reached(known.State):
		if known.silence >= s.PeerTimeout {
			s.notify("%s is back", listed(known.Names))
		}
		known.State, known.Waits, known.Results, known.silence = h.State, h.Waits, h.Results, 0
		s.conclude()
	}
	return nil
}

// age starts over when the part has been away for so long that another may have taken its place.
// It is then negative for a while, in which the hellos that have piled up are read.
func (s *session) age() int64 {
	if time.Since(s.lastOnline) >= s.PeerTimeout/2 {
		s.started = time.Now().Add(s.PeerTimeout)
	}
	return time.Since(s.started).Milliseconds()
}

// meet admits a stranger, refuses it, or yields to it.
func (s *session) meet(h *hello) {
	if old := s.owners[h.Names[0]]; s.Wait && h.Wait && old != nil && old != s.own && h.State != failed && h.Scenario == old.Scenario && h.Step == old.Step && slices.Equal(h.Names, old.Names) {
		// If the old part is alive, it refuses its rival itself.
		if old.silence < s.PeerTimeout || h.State == joining {
			return
		}
		s.notify("%s is back, as a new process", listed(h.Names))
		delete(s.parts, old.ID)
		for _, name := range old.Names {
			s.owners[name] = nil
		}
	}
	why, isBetweenUs := s.conflict(h)
	isSenior := h.Scenario != "" && cmp.Or(cmp.Compare(h.Age, s.age()), cmp.Compare(h.ID, s.own.ID)) > 0
	switch {
	case h.State == failed && why == "" && h.Deadlock:
		s.halt(&Halt{Reason: h.Reason, Deadlock: true})
	case h.State == failed || (h.State == leaving && s.own.State == joining):
	case why != "" && isBetweenUs && s.age() < 0:
		// This hello may be old. A rival that is still there will refuse this part.
	case why != "" && isBetweenUs && isSenior:
		s.halt(fmt.Errorf("%w: %s", ErrRefused, why))
	case why != "":
		s.publish(s.subject("refuse", h.ID), []byte(why))
	case h.State != joining:
		s.parts[h.ID] = h
		for _, name := range h.Names {
			s.owners[name] = h
		}
		s.sayHello()
		signal(s.again)
		s.conclude()
	}
}

// conflict says why a stranger cannot be in this run, and whether that would be different without this part.
func (s *session) conflict(h *hello) (why string, isBetweenUs bool) {
	switch step, isAsset := s.steps[h.Names[0]]; {
	case h.Version != version:
		return fmt.Sprintf("the parts speak versions %d and %d of the protocol", h.Version, version), true
	case h.Scenario == "" && (!isAsset || len(h.Names) > 1):
		return fmt.Sprintf("only one asset of the scenario can join without its hash, and %.300s is none", listed(h.Names)), false
	case h.Scenario == "" && h.Step != step:
		return fmt.Sprintf("the scenario gives %q a step of %d ticks, not %d", h.Names[0], step, h.Step), false
	case h.Scenario != "" && h.Scenario != s.own.Scenario:
		return fmt.Sprintf("%.300s and %s differ in their scenario, seed or end", listed(h.Names), listed(s.own.Names)), true
	}
	for _, name := range h.Names {
		if owner, known := s.owners[name]; !known {
			return fmt.Sprintf("the scenario has no %.200q", name), false
		} else if owner != nil {
			return fmt.Sprintf("%q is already claimed by another process in the run %q", name, s.Run), owner == s.own
		}
	}
	return "", false
}

// tick is one beat: it ends the joining, and looks for those that are overdue.
func (s *session) tick() {
	if !s.conn.IsConnected() {
		s.offline += beat
		s.overdue(s.offline, s.PeerTimeout, "the NATS server has been out of reach")
		return
	}
	if s.own.State == joining && s.online > 0 {
		s.own.State = running
		close(s.running)
	}
	s.age()
	s.online, s.offline, s.lastOnline = s.online+beat, 0, time.Now()
	for _, id := range slices.Sorted(maps.Keys(s.parts)) {
		if part := s.parts[id]; part != s.own {
			// One that is done may still have to send again what this part has missed.
			if part.silence += beat; !part.reached(done) || !s.own.reached(done) {
				s.overdue(part.silence, s.PeerTimeout, listed(part.Names)+" has been silent")
			}
		}
	}
	if missing := s.missing(); len(missing) > 0 {
		s.overdue(s.online, s.JoinTimeout, listed(missing)+" has not appeared")
	}
	if circuit := s.circuit(); circuit != nil {
		s.halt(circuit)
	}
	s.conclude()
}

// overdue stops the run after the limit, unless it is to wait, and speaks up once each PeerTimeout.
func (s *session) overdue(lasted, limit time.Duration, what string) {
	if text := fmt.Sprintf("%s for %v", what, lasted); lasted >= limit && !s.Wait {
		s.halt(&Halt{Reason: text})
	} else if lasted%s.PeerTimeout < beat {
		s.notify("%s; waiting", text)
	}
}

func (r *roster) missing() []string {
	return slices.DeleteFunc(slices.Clone(r.all), func(name string) bool { return r.owners[name] != nil })
}

// conclude moves on from done, as far as the others allow.
func (s *session) conclude() {
	allAre := func(state string) bool {
		for _, part := range s.parts {
			if !part.reached(state) && (!part.reached(done) || part.silence < s.PeerTimeout) {
				return false
			}
		}
		return true
	}
	if s.own.State == done && allAre(done) && len(s.missing()) == 0 {
		s.own.State = leaving
		s.sayHello()
	}
	if s.own.State == leaving && allAre(leaving) {
		select {
		case <-s.over:
		default:
			close(s.over)
		}
	}
}

// results returns what the parts have said of each name at their end.
func (s *session) results() map[string]json.RawMessage {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[string]json.RawMessage{}
	for name, owner := range s.owners {
		all[name] = owner.Results[name]
	}
	return all
}

// circuit looks for waits that form a circle at one time. It is a deadlock however
// old they are, since each says that one message cannot be sent before another.
func (r *roster) circuit() *Halt {
	waits := map[string]wait{}
	for _, part := range r.parts {
		for _, w := range part.Waits {
			waits[w.Node] = w
		}
	}
	seen := map[string]bool{}
	for _, start := range r.all {
		var chain []string
		w, waiting := waits[start]
		for time := w.Time; waiting && w.Time == time; w, waiting = waits[w.For] {
			if at := slices.Index(chain, w.Node); seen[w.Node] && at >= 0 {
				return &Halt{Reason: "deadlock: each of " + listed(chain[at:]) + " waits for a message from the next, at one timestamp", Deadlock: true}
			} else if seen[w.Node] {
				break
			}
			seen[w.Node], chain = true, append(chain, w.Node)
		}
	}
	return nil
}
