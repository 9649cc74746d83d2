package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/spec/scenario"
)

// Options say how a part takes part. The zero value is ready to use.
type Options struct {
	// Run keeps this run apart from others on the server. The default is "default".
	Run string
	// Agreement is anything besides the set-up that all parts must have alike.
	Agreement string
	// PeerTimeout is how long a part, or the server, may be silent. The default is 5 s.
	// JoinTimeout is how long a part may take to appear, by default 1 min. Both are at least 1 s.
	PeerTimeout, JoinTimeout time.Duration
	// Wait has the run wait beyond those, rather than stop. Another process with Wait
	// may then take over the names of a silent one. It starts from time 0 again, so its
	// handlers must be deterministic. DSAAM sources keep their messages on disk for it.
	Wait bool
	// Notify, if set, is told who is waited for, and of messages that were dropped.
	// It must return quickly.
	Notify func(text string)
}

// ErrRefused is in the error of a part that may not join.
var ErrRefused = errors.New("refused")

// Halt is the error of a run that has stopped early, here or in another part.
type Halt struct {
	// Reason names the cause, and is the same in every part.
	Reason   string
	Deadlock bool
}

func (h *Halt) Error() string { return h.Reason }

const (
	beat      = 200 * time.Millisecond
	mostNames = 10_000
)

// session is one part's membership of a run. It has a goroutine of its own, so that
// a part that computes for long is not taken for dead.
type session struct {
	Options
	conn *nats.Conn
	// ctx ends with the reason why the part cannot go on.
	ctx  context.Context
	halt context.CancelCauseFunc
	// again tells the protocol to repeat what others may have missed.
	again chan struct{}
	// running is closed once the part's claim stands, over once all have finished,
	// and stopped after its last hello.
	running, over, stopped chan struct{}
	subscriptions          []*nats.Subscription

	mu sync.Mutex
	roster
	dropped int
}

func newSession(conn *nats.Conn, setup scenario.Setup, all, own []string, opts Options) (*session, error) {
	opts.Run, opts.PeerTimeout, opts.JoinTimeout = cmp.Or(opts.Run, "default"), cmp.Or(opts.PeerTimeout, 5*time.Second), cmp.Or(opts.JoinTimeout, time.Minute)
	switch {
	case len(own) == 0:
		return nil, errors.New("a part needs at least one name")
	case len(all) > mostNames:
		return nil, fmt.Errorf("%d members or nodes are more than the limit of %d over NATS", len(all), mostNames)
	case min(opts.PeerTimeout, opts.JoinTimeout) < time.Second || len(opts.Run) > 200:
		return nil, errors.New("the peer and join timeouts must be at least 1s, and the run's name at most 200 bytes")
	}
	s := &session{Options: opts, conn: conn, again: make(chan struct{}, 1), running: make(chan struct{}), over: make(chan struct{}), stopped: make(chan struct{})}
	s.ctx, s.halt = context.WithCancelCause(context.Background())
	s.roster = roster{started: time.Now(), lastOnline: time.Now(), all: all, owners: map[string]*hello{}, parts: map[string]*hello{}}
	s.own = &hello{
		Version: version, ID: rand.Text()[:12], State: joining, Wait: opts.Wait, Names: slices.Compact(slices.Sorted(slices.Values(own))),
		Scenario: fmt.Sprintf("%x", sha256.Sum256([]byte(setup.YAML()+opts.Agreement)))[:32],
	}
	for _, name := range all {
		s.owners[name] = nil
	}
	for _, name := range own {
		if _, known := s.owners[name]; !known {
			return nil, fmt.Errorf("the scenario has no member or node %q", name)
		}
		s.owners[name] = s.own
	}
	s.parts[s.own.ID] = s.own
	return s, nil
}

// subscribe has a subject's messages handled. An error drops the message, and is reported.
func (s *session) subscribe(subject string, handle func(data []byte) error) {
	sub, err := s.conn.Subscribe(subject, func(m *nats.Msg) {
		if err := handle(m.Data); err != nil {
			s.drop(m.Subject, err)
		}
	})
	if err != nil {
		s.halt(fmt.Errorf("cannot subscribe to %s: %w", subject, err))
		return
	}
	s.subscriptions = append(s.subscriptions, sub)
}

func (s *session) drop(subject string, why error) {
	const mostReports = 10
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dropped++; s.dropped <= mostReports {
		s.notify("dropped a malformed message on %.200q: %v", subject, why)
	}
}

func (s *session) notify(format string, args ...any) {
	if s.Notify != nil {
		s.Notify(fmt.Sprintf(format, args...))
	}
}

// publish sends at most once. Only a message that can never be sent is an error.
func (s *session) publish(subject string, data []byte) {
	switch err := s.conn.Publish(subject, data); {
	case errors.Is(err, nats.ErrMaxPayload):
		s.halt(fmt.Errorf("a message of %d bytes on %s is more than the server's max_payload of %d", len(data), subject, s.conn.MaxPayload()))
	case errors.Is(err, nats.ErrConnectionClosed):
		s.halt(errors.Join(err, s.conn.LastError()))
	}
}

func (s *session) publishJSON(subject string, v any) {
	data, _ := json.Marshal(v)
	s.publish(subject, data)
}

func (s *session) sayHello() {
	s.own.Age = s.age()
	s.publishJSON(s.subject("hello", s.own.ID), s.own)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// join announces the part, and returns after others have had a beat to object.
// After an error the session is closed.
func (s *session) join(ctx context.Context) error {
	s.subscribe("takt."+token(s.Run)+".hello.*", s.hear)
	s.subscribe(s.subject("refuse", s.own.ID), func(why []byte) error {
		s.halt(fmt.Errorf("%w: %.500s", ErrRefused, why))
		return nil
	})
	go s.keepAlive()
	if err := s.await(ctx, s.running); err != nil {
		return s.close(err)
	}
	return nil
}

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

func (s *session) keepAlive() {
	defer close(s.stopped)
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for s.ctx.Err() == nil {
		s.mu.Lock()
		s.tick()
		s.sayHello()
		s.mu.Unlock()
		signal(s.again)
		select {
		case <-ticker.C:
		case <-s.ctx.Done():
		}
	}
	if s.Wait && errors.Is(context.Cause(s.ctx), ErrRefused) {
		return // The run can go on with the rival.
	}
	s.mu.Lock()
	if err := context.Cause(s.ctx); s.own.State != leaving {
		halt, isShared := errors.AsType[*Halt](err)
		if !isShared {
			halt = &Halt{Reason: fmt.Sprintf("%s stopped: %v", listed(s.own.Names), err)}
		}
		s.own.State, s.own.Reason, s.own.Deadlock, s.own.Results, s.own.Waits = failed, halt.Reason, halt.Deadlock, nil, nil
	}
	s.sayHello()
	s.mu.Unlock()
	if s.conn.IsConnected() {
		_ = s.conn.FlushTimeout(time.Second)
	}
}

// finish says that the part has done its share. The session is over when all have.
func (s *session) finish(results map[string]json.RawMessage) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.own.State == running {
		s.own.State, s.own.Results, s.own.Waits = done, results, nil
		s.sayHello()
		s.conclude()
	}
}

// close leaves the run, which stops the others unless the session is over. Given an
// error, it returns the first that the session has had.
func (s *session) close(err error) error {
	s.halt(cmp.Or(err, errors.New("it was closed")))
	<-s.stopped
	for _, sub := range s.subscriptions {
		_ = sub.Unsubscribe()
	}
	if err == nil {
		return nil
	}
	return context.Cause(s.ctx)
}
