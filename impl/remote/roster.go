package remote

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// roster is who takes part, as one part sees it.
//
// No process is in charge, so every part builds a roster of its own from the hellos that it hears.
// What it keeps true is that each name has at most one owner, and that all owners run the same
// scenario. Messages count only if they come from the owner of their name. Otherwise two processes
// could feed one clock or flow with different values, or simulate different systems, unnoticed.
//
// Joining. A new part says "joining" for one beat, in which any part that it conflicts with can
// refuse it. It is admitted by its first hello past that state, so a part that is refused in time
// never owns a name, and its failure stops nobody. When two parts conflict with each other, their
// ages settle which one goes: the younger yields, so that a latecomer does not end a run under way.
//
// Losing. A part that has been silent for PeerTimeout stops the run, and so does a name that nobody
// has claimed within JoinTimeout. With Options.Wait they are only reported. The silent part then
// keeps its names, and simply goes on if it comes back.
//
// Replacing. With Options.Wait, a new process with the same names and scenario takes the place of a
// part that has been silent for PeerTimeout. That part may have been only paused. When it wakes it
// is the older of the two, but the others no longer listen to it. So a part that finds that it has
// been away gives up its age, and loses to its successor. See session.age.
type roster struct {
	// names are all members or nodes of the set-up, in its order.
	names []string
	// owners has an entry for each of those: the part that has claimed it, or nil.
	owners map[string]*peer
	// peers has the admitted parts by id. This part is among them, as own.
	peers map[string]*peer
	own   *peer
}

// peer is what is known of one part.
type peer struct {
	// hello is the one that admitted the part, with the state, waits and results of its latest.
	hello
	// silence is the time since that. It is counted in beats that were spent connected, so that neither
	// a pause of this process nor a lost server is blamed on the other part.
	silence time.Duration
}

func newRoster(names []string) roster {
	r := roster{names: names, owners: map[string]*peer{}, peers: map[string]*peer{}}
	for _, name := range names {
		r.owners[name] = nil
	}
	return r
}

// add makes a part the owner of its names, which must be free.
func (r *roster) add(h hello) *peer {
	p := &peer{hello: h}
	r.peers[p.ID] = p
	for _, name := range p.Names {
		r.owners[name] = p
	}
	return p
}

// remove frees the names of a part.
func (r *roster) remove(p *peer) {
	delete(r.peers, p.ID)
	for _, name := range p.Names {
		r.owners[name] = nil
	}
}

// missing returns the names that have no owner.
func (r *roster) missing() []string {
	var missing []string
	for _, name := range r.names {
		if r.owners[name] == nil {
			missing = append(missing, name)
		}
	}
	return missing
}

// allReached reports whether every admitted part has reached a state. One that was done and has then
// been silent for the timeout counts too: it has most likely left, and its last hellos were lost.
func (r *roster) allReached(state string, timeout time.Duration) bool {
	for _, p := range r.peers {
		hasLeft := p.reached(done) && p.silence >= timeout
		if !p.reached(state) && !hasLeft {
			return false
		}
	}
	return true
}

func (s *session) receiveRefusal(reason []byte) error {
	s.halt(fmt.Errorf("%w: %.500s", ErrRefused, reason))
	return nil
}

// receiveHello brings the roster up to date. The functions below it run with mu held.
func (s *session) receiveHello(data []byte) error {
	h, err := parseHello(data)
	if err != nil {
		return err
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if h.ID == s.own.ID || s.ctx.Err() != nil {
		return nil
	}
	if known := s.peers[h.ID]; known != nil {
		s.refresh(known, h)
	} else {
		s.meet(h)
	}
	return nil
}

// refresh takes the hello of a part that has been admitted.
func (s *session) refresh(p *peer, h *hello) {
	if h.State == failed {
		reason := cmp.Or(h.Reason, quoteNames(p.Names)+" failed")
		s.halt(&Halt{Reason: reason, Deadlock: h.Deadlock})
		return
	}
	if !h.reached(p.State) {
		// A part never goes back, so this hello is out of date.
		return
	}

	if p.silence >= s.PeerTimeout {
		s.notify("%s is back", quoteNames(p.Names))
	}
	p.State = h.State
	p.Waits = h.Waits
	p.Results = h.Results
	p.silence = 0
	s.conclude()
}

// meet takes the hello of a stranger. It admits the stranger, refuses it, yields to it, or leaves
// the decision to a later hello.
func (s *session) meet(h *hello) {
	if old := s.predecessor(h); old != nil {
		// It is too early to tell. If the old part is alive, it refuses its rival itself.
		if old.silence < s.PeerTimeout || h.State == joining {
			return
		}
		s.notify("%s is back, as a new process", quoteNames(h.Names))
		s.remove(old)
	}

	c := s.conflictWith(h)
	switch {
	case h.State == failed:
		// A stranger's failure is its own affair. But a deadlock lies in the scenario, and a part can
		// find it before this one has heard of it.
		if h.Deadlock && c == nil {
			s.halt(&Halt{Reason: h.Reason, Deadlock: true})
		}
	case h.State == leaving && s.own.State == joining:
		// The stranger belongs to an earlier run of the same name, which is about to end.
	case c != nil:
		s.settle(c, h)
	case h.State != joining:
		s.admit(h)
	}
}

// predecessor returns the other part whose place a stranger could take, or nil.
func (s *session) predecessor(h *hello) *peer {
	if !s.Wait || !h.Wait || h.State == failed {
		return nil
	}
	old := s.owners[h.Names[0]]
	if old == nil || old == s.own {
		return nil
	}
	if h.Scenario != old.Scenario || h.Step != old.Step || !slices.Equal(h.Names, old.Names) {
		return nil
	}
	return old
}

// admit adds a part to the roster. Rather than have it wait for the next beat, this part tells it at
// once what it has missed.
func (s *session) admit(h *hello) {
	s.add(*h)
	s.sayHello()
	signal(s.mustRepeat)
	s.conclude()
}

// conflict is why a stranger cannot be in this run.
type conflict struct {
	reason string
	// isMutual reports that the conflict is with this very part, so that either of the two could go.
	isMutual bool
}

// conflictWith returns nil if a stranger fits into the run.
func (s *session) conflictWith(h *hello) *conflict {
	switch {
	case h.Version != version:
		reason := fmt.Sprintf("the parts speak versions %d and %d of the protocol", h.Version, version)
		return &conflict{reason: reason, isMutual: true}
	case h.Scenario == "":
		if c := s.conflictWithoutHash(h); c != nil {
			return c
		}
	case h.Scenario != s.own.Scenario:
		const format = "%.300s and %s differ in their scenario, seed or end"
		reason := fmt.Sprintf(format, quoteNames(h.Names), quoteNames(s.own.Names))
		return &conflict{reason: reason, isMutual: true}
	}

	for _, name := range h.Names {
		owner, exists := s.owners[name]
		if !exists {
			return &conflict{reason: fmt.Sprintf("the scenario has no %.200q", name)}
		}
		if owner != nil {
			reason := fmt.Sprintf("%q is already claimed by another process in the run %q", name, s.Run)
			return &conflict{reason: reason, isMutual: owner == s.own}
		}
	}
	return nil
}

// conflictWithoutHash checks a stranger that has no scenario. It must be a single asset, since all
// that an asset has to agree on is its step.
func (s *session) conflictWithoutHash(h *hello) *conflict {
	name := h.Names[0]
	step, isAsset := s.assetSteps[name]
	if !isAsset || len(h.Names) > 1 {
		const format = "only one asset of the scenario can join without its hash, and %.300s is none"
		return &conflict{reason: fmt.Sprintf(format, quoteNames(h.Names))}
	}
	if h.Step != step {
		return &conflict{reason: fmt.Sprintf("the scenario gives %q a step of %d ticks, not %d", name, step, h.Step)}
	}
	return nil
}

// settle ends a conflict, by refusing the stranger or by yielding to it.
func (s *session) settle(c *conflict, h *hello) {
	switch {
	case c.isMutual && s.age() < 0:
		// This part has been away, so the hello may be old. A rival that is still there will refuse
		// this part.
	case c.isMutual && s.yieldsTo(h):
		s.halt(fmt.Errorf("%w: %s", ErrRefused, c.reason))
	default:
		s.publish(s.subject("refuse", h.ID), []byte(c.reason))
	}
}

// yieldsTo reports whether a rival has the better claim: it has a scenario, and is older. The ids
// break a tie.
func (s *session) yieldsTo(rival *hello) bool {
	if rival.Scenario == "" {
		return false
	}
	if age := s.age(); rival.Age != age {
		return rival.Age > age
	}
	return rival.ID > s.own.ID
}
