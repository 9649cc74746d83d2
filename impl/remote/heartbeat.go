package remote

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// beat is the time between two hellos of a part.
const beat = 200 * time.Millisecond

// uptime is for how long a part has been there.
type uptime struct {
	// started is the moment from which the part's age counts.
	started time.Time
	// lastOnline is the moment of the last beat that was spent connected.
	lastOnline time.Time
	// online adds up all beats that were spent connected, and offline those since the last of them.
	online  time.Duration
	offline time.Duration
}

// heartbeat runs until the session halts. It has a goroutine of its own, so that a part that
// computes for long is not taken for dead.
func (s *session) heartbeat() {
	defer close(s.stopped)
	ticker := time.NewTicker(beat)
	defer ticker.Stop()

	for s.ctx.Err() == nil {
		s.mu.Lock()
		s.tick()
		s.sayHello()
		s.mu.Unlock()
		signal(s.mustRepeat)

		select {
		case <-ticker.C:
		case <-s.ctx.Done():
		}
	}
	s.sayLastHello(context.Cause(s.ctx))
}

// sayLastHello tells the others that this part is leaving, or else why it has failed. If that is
// lost, they notice the silence.
func (s *session) sayLastHello(cause error) {
	if s.Wait && errors.Is(cause, ErrRefused) {
		// The run can go on with the rival, but a failure would stop those who have admitted this part.
		return
	}

	s.mu.Lock()
	if s.own.State != leaving {
		s.markFailed(cause)
	}
	s.sayHello()
	s.mu.Unlock()

	if s.conn.IsConnected() {
		_ = s.conn.FlushTimeout(time.Second)
	}
}

// The functions below run with mu held.

// markFailed puts a failure into this part's hello. A [Halt] is passed on as it is, so that all
// parts report the first cause and not a chain of them.
func (s *session) markFailed(cause error) {
	halt, isHalt := errors.AsType[*Halt](cause)
	if !isHalt {
		halt = haltf("%s stopped: %v", quoteNames(s.own.Names), cause)
	}

	s.own.State = failed
	s.own.Reason = halt.Reason
	s.own.Deadlock = halt.Deadlock
	s.own.Results = nil
	s.own.Waits = nil
}

func (s *session) sayHello() {
	s.own.Age = s.age()
	s.publishJSON(s.subject("hello", s.own.ID), &s.own.hello)
}

// age returns the milliseconds that count for this part in a conflict.
//
// A part that has been paused or cut off may have been replaced meanwhile, and must then lose to its
// successor. So its age starts over. It starts below zero, by a peer timeout: that makes the part
// younger than any successor, and marks the time in which it reads the hellos that have piled up.
func (s *session) age() int64 {
	s.restartAgeIfAway()
	return time.Since(s.started).Milliseconds()
}

// restartAgeIfAway takes half the peer timeout for an absence, to be well on the safe side of the
// silence after which the others accept a successor.
func (s *session) restartAgeIfAway() {
	if time.Since(s.lastOnline) >= s.PeerTimeout/2 {
		s.started = time.Now().Add(s.PeerTimeout)
	}
}

// tick is one beat: it ends the joining, and looks for what is overdue and for a deadlock.
func (s *session) tick() {
	if !s.conn.IsConnected() {
		s.offline += beat
		s.checkOverdue("the NATS server has been out of reach", s.offline, s.PeerTimeout)
		return
	}

	if s.own.State == joining && s.online > 0 {
		s.own.State = running
		close(s.joined)
	}

	// An absence has to be noticed before lastOnline forgets it.
	s.restartAgeIfAway()
	s.lastOnline = time.Now()
	s.online += beat
	s.offline = 0

	s.countSilence()
	if missing := s.missing(); len(missing) > 0 {
		s.checkOverdue(quoteNames(missing)+" has not appeared", s.online, s.JoinTimeout)
	}
	if s.findDeadlock != nil {
		if deadlock := s.findDeadlock(&s.roster); deadlock != nil {
			s.halt(deadlock)
		}
	}
	s.conclude()
}

// countSilence adds a beat to the silence of every other part.
func (s *session) countSilence() {
	for _, id := range slices.Sorted(maps.Keys(s.peers)) {
		p := s.peers[id]
		if p == s.own {
			continue
		}
		p.silence += beat

		// A part that is done is still needed until this one is, to send again what this one has missed.
		isNeeded := !p.reached(done) || !s.own.reached(done)
		if isNeeded {
			s.checkOverdue(quoteNames(p.Names)+" has been silent", p.silence, s.PeerTimeout)
		}
	}
}

// checkOverdue stops the run if something has lasted up to its limit, unless the run is to wait.
// While it waits, it tells the user so once in each peer timeout.
func (s *session) checkOverdue(what string, lasted, limit time.Duration) {
	text := fmt.Sprintf("%s for %v", what, lasted)
	switch {
	case lasted >= limit && !s.Wait:
		s.halt(&Halt{Reason: text})
	case lasted%s.PeerTimeout < beat:
		s.notify("%s; waiting", text)
	}
}
