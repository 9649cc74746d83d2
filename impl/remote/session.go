package remote

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

const (
	// mostNames bounds the members or nodes of a run, since every hello lists those of its part.
	mostNames = 10_000
	idLength  = 12
)

// session is one part's membership of a run, which is the same for every protocol. A protocol makes
// a session, subscribes to its own subjects, and joins. It then does its work, repeating its state
// whenever mustRepeat tells it to, calls finish, waits for over, and closes the session.
type session struct {
	Options
	conn          *nats.Conn
	subscriptions []*nats.Subscription

	// ctx ends with the reason why the part cannot go on. Any goroutine may give one to halt, and the
	// first counts.
	ctx  context.Context
	halt context.CancelCauseFunc

	// mustRepeat tells the protocol to repeat what others may have missed. It is signalled at each
	// beat, and when a part is admitted.
	mustRepeat chan struct{}
	// joined is closed when the others have had their time to object to this part.
	joined chan struct{}
	// over is closed when all parts have finished.
	over chan struct{}
	// stopped is closed after the part's last hello.
	stopped chan struct{}

	// A protocol may set the next two before it joins.

	// assetSteps has the step of each asset. An asset may join without a scenario, by giving that.
	assetSteps map[string]spec.Ticks
	// findDeadlock is called at each beat, with mu held. It returns nil if there is none.
	findDeadlock func(*roster) *Halt

	// mu guards the fields below, except for own.ID and own.Names, which never change.
	mu sync.Mutex
	roster
	uptime
	// dropped counts the malformed messages.
	dropped int
}

// newSession returns the session of a part that claims some of all the names of a set-up. It sends
// nothing yet.
func newSession(conn *nats.Conn, setup setups.Setup, all, claimed []string, opts Options) (*session, error) {
	if len(claimed) == 0 {
		return nil, errors.New("a part needs at least one name")
	}
	if len(all) > mostNames {
		return nil, fmt.Errorf("%d members or nodes are more than the limit of %d over NATS", len(all), mostNames)
	}
	opts = opts.withDefaults()
	if err := opts.validate(); err != nil {
		return nil, err
	}

	now := time.Now()
	s := &session{
		Options:    opts,
		conn:       conn,
		mustRepeat: make(chan struct{}, 1),
		joined:     make(chan struct{}),
		over:       make(chan struct{}),
		stopped:    make(chan struct{}),
		roster:     newRoster(all),
		uptime:     uptime{started: now, lastOnline: now},
	}
	for _, name := range claimed {
		if _, exists := s.owners[name]; !exists {
			return nil, fmt.Errorf("the scenario has no member or node %q", name)
		}
	}

	names := slices.Sorted(slices.Values(claimed))
	s.own = s.add(hello{
		Version:  version,
		ID:       rand.Text()[:idLength],
		State:    joining,
		Names:    slices.Compact(names),
		Wait:     opts.Wait,
		Scenario: scenarioHash(setup, opts.Agreement),
	})
	s.ctx, s.halt = context.WithCancelCause(context.Background())
	return s, nil
}

// join announces the part, and returns after others have had a beat to object. After an error the
// session is closed.
func (s *session) join(ctx context.Context) error {
	s.subscribe(s.anySubject("hello"), s.receiveHello)
	s.subscribe(s.subject("refuse", s.own.ID), s.receiveRefusal)
	go s.heartbeat()

	if err := s.await(ctx, s.joined); err != nil {
		return s.close(err)
	}
	return nil
}

// await waits for an event. It fails if ctx ends or the session halts first.
func (s *session) await(ctx context.Context, event <-chan struct{}) error {
	select {
	case <-event:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-s.ctx.Done():
		return context.Cause(s.ctx)
	}
}

// isFrom reports whether the part with an id owns a name. Messages that any other sends in that name
// are to be ignored.
func (s *session) isFrom(id, name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	owner := s.owners[name]
	return owner != nil && owner.ID == id
}

// finish says that the part has done its share. The session is over when all have.
func (s *session) finish(results map[string]json.RawMessage) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.own.State != running {
		return
	}

	s.own.State = done
	s.own.Results = results
	s.own.Waits = nil
	s.sayHello()
	s.conclude()
}

// conclude moves on from done to leaving, and from there to the session's end, as far as the other
// parts allow. The caller holds mu.
func (s *session) conclude() {
	if s.own.State == done && s.allReached(done, s.PeerTimeout) && len(s.missing()) == 0 {
		s.own.State = leaving
		s.sayHello()
	}
	if s.own.State == leaving && s.allReached(leaving, s.PeerTimeout) && !isClosed(s.over) {
		close(s.over)
	}
}

// results returns what the parts have said of each name at their end. The session must be over.
func (s *session) results() map[string]json.RawMessage {
	s.mu.Lock()
	defer s.mu.Unlock()
	results := map[string]json.RawMessage{}
	for name, owner := range s.owners {
		results[name] = owner.Results[name]
	}
	return results
}

// close leaves the run, which stops the others unless this part was leaving anyway. Given a cause,
// it returns the first error that the session has had, which may be an earlier one.
func (s *session) close(cause error) error {
	if cause == nil {
		s.stop(errors.New("it was closed"))
		return nil
	}
	s.stop(cause)
	return context.Cause(s.ctx)
}

// stop halts the session, waits for its last hello, and ends its subscriptions.
func (s *session) stop(cause error) {
	s.halt(cause)
	<-s.stopped
	for _, subscription := range s.subscriptions {
		_ = subscription.Unsubscribe()
	}
}

// subscribe has a subject's messages handled, on a goroutine of the connection. An error from handle
// drops the message, and is reported.
func (s *session) subscribe(subject string, handle func(data []byte) error) {
	subscription, err := s.conn.Subscribe(subject, func(m *nats.Msg) {
		if err := handle(m.Data); err != nil {
			s.reportDropped(m.Subject, err)
		}
	})
	if err != nil {
		s.halt(fmt.Errorf("cannot subscribe to %s: %w", subject, err))
		return
	}
	s.subscriptions = append(s.subscriptions, subscription)
}

// reportDropped tells of the first few malformed messages. A broken sender would repeat them for ever.
func (s *session) reportDropped(subject string, why error) {
	const mostReports = 10
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropped++
	if s.dropped <= mostReports {
		s.notify("dropped a malformed message on %.200q: %v", subject, why)
	}
}

// notify calls Notify, if it is set. The caller holds mu, so calls never overlap.
func (s *session) notify(format string, args ...any) {
	if s.Notify != nil {
		s.Notify(fmt.Sprintf(format, args...))
	}
}

// publish sends at most once. It halts the session if the message can never be sent. Any other
// failure is one more way to lose a message, which repetition mends.
func (s *session) publish(subject string, data []byte) {
	err := s.conn.Publish(subject, data)
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		const format = "a message of %d bytes on %s is more than the server's max_payload of %d"
		s.halt(fmt.Errorf(format, len(data), subject, s.conn.MaxPayload()))
	case errors.Is(err, nats.ErrConnectionClosed):
		s.halt(errors.Join(err, s.conn.LastError()))
	}
}

// publishJSON publishes one of this package's messages, all of which can be marshalled.
func (s *session) publishJSON(subject string, message any) {
	data, _ := json.Marshal(message)
	s.publish(subject, data)
}

// signal wakes whoever waits on a channel with room for one, now or later. It never blocks.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// isClosed tests a channel on which nothing is ever sent.
func isClosed(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
