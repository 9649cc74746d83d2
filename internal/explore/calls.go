package explore

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/taktsim/takt/spec"
)

// The page makes a call by posting to api/NAME. The body is the call's arguments as JSON, and the
// reply is what the page is to show afterwards. There are two exceptions: the body of "load" and the
// reply to "save" are trace files.

const (
	mostCallBytes   = 80 << 20
	mostStepsAtOnce = 1_000_000
)

var errNotStarted = errors.New("the run has not been started")

// arguments are those of all calls. Each call reads only its own.
type arguments struct {
	Settings map[string]string // start
	Seed     uint64            // start
	Steps    int               // play, undo
	Actions  []int             // step, follow
	Property string            // jump
	Filter   string            // filter
}

// screen is what the page is to show: either the settings or the session.
type screen struct {
	Session  *View     `json:"session"`
	Settings []Setting `json:"settings"`
}

func (s *Server) serveCall(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()

	// The reply is held back, since a call can fail, or the model panic, when half of it is written.
	var reply bytes.Buffer
	var callErr error
	panicErr := spec.Protect(func() { callErr = s.answer(r, &reply) })
	if err := errors.Join(panicErr, callErr); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}

	w.Header().Set("Content-Type", "application/json")
	_, _ = reply.WriteTo(w)
}

func (s *Server) answer(r *http.Request, reply io.Writer) error {
	call := r.PathValue("call")
	if call == "load" {
		if err := s.Load(r.Context(), "the file", r.Body); err != nil {
			return err
		}
		return s.writeScreen(reply, "")
	}

	var args arguments
	body := io.LimitReader(r.Body, mostCallBytes)
	if err := json.NewDecoder(body).Decode(&args); err != nil {
		return err
	}
	if call == "save" {
		return s.save(r.Context(), reply)
	}

	remark, err := s.perform(r.Context(), call, args)
	if err != nil {
		return err
	}
	return s.writeScreen(reply, remark)
}

func (s *Server) writeScreen(reply io.Writer, remark string) error {
	if s.session == nil {
		return json.NewEncoder(reply).Encode(screen{Settings: s.source.Settings()})
	}

	view, err := s.session.View(s.filter)
	if err != nil {
		return err
	}
	view.Remark = remark
	return json.NewEncoder(reply).Encode(screen{Session: view})
}

// perform carries out a call. The remark tells the user why it did less than was asked.
func (s *Server) perform(ctx context.Context, call string, args arguments) (remark string, err error) {
	switch call {
	case "view":
		return "", nil
	case "configure":
		s.endSession()
		return "", nil
	case "start":
		return "", s.start(args.Settings, args.Seed)
	}

	if s.session == nil {
		return "", errNotStarted
	}
	switch call {
	case "filter":
		s.filter = args.Filter
		return "", nil
	case "restart":
		return "", s.session.Undo(allSteps)
	case "undo":
		return "", s.session.Undo(int64(args.Steps))
	case "play":
		return s.session.Play(min(args.Steps, mostStepsAtOnce))
	case "step":
		return "", s.step(args.Actions)
	case "follow":
		return "", s.follow(args.Actions)
	case "jump":
		return s.jump(ctx, args.Property)
	default:
		return "", fmt.Errorf("unknown call %.40q", call)
	}
}

func (s *Server) start(settings map[string]string, seed uint64) error {
	model, err := s.source.Build(settings)
	if err != nil {
		return err
	}
	s.seed = seed
	s.startSession(model)
	return nil
}

func (s *Server) step(actions []int) error {
	for _, action := range actions {
		if err := s.session.Step(action); err != nil {
			return err
		}
	}
	return nil
}

// follow replaces the run with a path from the start.
func (s *Server) follow(path []int) error {
	if err := s.session.Undo(allSteps); err != nil {
		return err
	}
	return s.step(path)
}

// jump replaces the run with a counterexample or witness of a property, if there is one.
func (s *Server) jump(ctx context.Context, property string) (remark string, err error) {
	trace, remark, err := s.model.Find(ctx, property)
	if trace == nil {
		return remark, err
	}
	return remark, s.session.Load(trace)
}

func (s *Server) save(ctx context.Context, reply io.Writer) error {
	if s.session == nil {
		return errNotStarted
	}
	trace, err := s.session.Trace()
	if err != nil {
		return err
	}
	return s.model.WriteTrace(ctx, reply, trace)
}
