package explore

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"sync"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Model is what a session explores, with the things that only its protocol can do.
type Model interface {
	Explore(seed uint64, dir string) Session
	// Find returns a counterexample or witness, or else says why there is none.
	Find(ctx context.Context, property string) (*spec.Trace, string, error)
	WriteTrace(ctx context.Context, w io.Writer, t *spec.Trace) error
}

// Setting is one field of the screen before the start.
type Setting struct {
	Name  string `json:"name"`
	Help  string `json:"help"`
	Value string `json:"value"`
	// Kind is "text" for many lines, "bool", or empty.
	Kind    string   `json:"kind,omitempty"`
	Choices []string `json:"choices,omitempty"`
}

// Source makes models from settings or from a saved trace. Each success becomes
// its current settings.
type Source interface {
	Settings() []Setting
	Build(values map[string]string) (Model, error)
	Open(ctx context.Context, name string, r io.Reader) (Model, *spec.Trace, error)
}

// Server serves one session. Its address has a secret, it answers only to the
// names of the loopback interface, and it refuses requests from other origins.
type Server struct {
	// Dir is where history spills to.
	Dir string

	source Source
	title  string
	secret string

	mu      sync.Mutex
	model   Model
	session Session
	seed    uint64
	filter  string
}

// NewServer returns a server that shows the settings first.
func NewServer(title string, source Source) *Server {
	return &Server{source: source, title: title, secret: rand.Text(), seed: 1}
}

// Path is where the page is.
func (s *Server) Path() string { return "/" + s.secret + "/" }

// Load starts a session at the end of a saved trace.
func (s *Server) Load(ctx context.Context, name string, r io.Reader) error {
	model, trace, err := s.source.Open(ctx, name, r)
	if err != nil {
		return err
	}
	s.begin(model)
	return s.session.Load(trace)
}

func (s *Server) begin(model Model) {
	s.end()
	s.model, s.session = model, model.Explore(s.seed, s.Dir)
}

func (s *Server) end() {
	if s.session != nil {
		s.session.Close()
	}
	s.session = nil
}

// Close removes the history file.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.end()
}

// Handler returns the server's routes.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+s.Path()+"{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = page.WriteExplorer(w, s.title)
	})
	mux.HandleFunc("POST "+s.Path()+"api/{call}", s.serveCall)
	sameOrigin := http.NewCrossOriginProtection().Handler(mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A foreign name that resolves to this machine would make its pages same-origin.
		if host, _, _ := net.SplitHostPort(r.Host); host != "127.0.0.1" && host != "localhost" {
			http.Error(w, "takt explore answers only on the loopback interface", http.StatusForbidden)
			return
		}
		w.Header().Set("X-Frame-Options", "DENY")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		sameOrigin.ServeHTTP(w, r)
	})
}

// arguments are those of any call.
type arguments struct {
	Settings map[string]string
	Seed     uint64
	Steps    int
	Actions  []int
	Property string
	Filter   string
}

func (s *Server) serveCall(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var reply bytes.Buffer
	var err error
	if panicked := spec.Protect(func() { err = s.answer(r, &reply) }); panicked != nil || err != nil {
		http.Error(w, errors.Join(panicked, err).Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = reply.WriteTo(w)
}

func (s *Server) answer(r *http.Request, reply io.Writer) (err error) {
	const largestCall = 80 << 20
	var args arguments
	var remark string
	call := r.PathValue("call")
	if call == "load" {
		err = s.Load(r.Context(), "the file", r.Body)
	} else if err = json.NewDecoder(io.LimitReader(r.Body, largestCall)).Decode(&args); err == nil {
		remark, err = s.perform(r.Context(), call, args, reply)
	}
	if err != nil || call == "save" {
		return err
	}
	var view *View
	var settings []Setting
	if s.session == nil {
		settings = s.source.Settings()
	} else if view, err = s.session.View(s.filter); err != nil {
		return err
	} else {
		view.Remark = remark
	}
	return json.NewEncoder(reply).Encode(map[string]any{"settings": settings, "session": view})
}

func (s *Server) perform(ctx context.Context, call string, args arguments, reply io.Writer) (remark string, err error) {
	const mostStepsAtOnce = 1_000_000
	switch {
	case call == "view":
	case call == "configure":
		s.end()
	case call == "start":
		var model Model
		if model, err = s.source.Build(args.Settings); err == nil {
			s.seed = args.Seed
			s.begin(model)
		}
	case s.session == nil:
		err = errors.New("the run has not been started")
	case call == "filter":
		s.filter = args.Filter
	case call == "restart":
		err = s.session.Undo(math.MaxInt64)
	case call == "undo":
		err = s.session.Undo(int64(args.Steps))
	case call == "play":
		remark, err = s.session.Play(min(args.Steps, mostStepsAtOnce))
	case call == "step" || call == "follow":
		if call == "follow" {
			err = s.session.Undo(math.MaxInt64)
		}
		for i := 0; err == nil && i < len(args.Actions); i++ {
			err = s.session.Step(args.Actions[i])
		}
	case call == "jump":
		var trace *spec.Trace
		if trace, remark, err = s.model.Find(ctx, args.Property); trace != nil {
			err = s.session.Load(trace)
		}
	case call == "save":
		var trace *spec.Trace
		if trace, err = s.session.Trace(); err == nil {
			err = s.model.WriteTrace(ctx, reply, trace)
		}
	default:
		err = fmt.Errorf("unknown call %.40q", call)
	}
	return remark, err
}
