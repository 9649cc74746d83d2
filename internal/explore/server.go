package explore

import (
	"context"
	"crypto/rand"
	"io"
	"net"
	"net/http"
	"sync"

	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
)

// Model is what a session explores, with the things that only its protocol can do.
type Model interface {
	// Explore returns a session at the initial state, with its history file in dir.
	Explore(seed uint64, dir string) Session
	// Find returns a counterexample or witness, or else says why there is none.
	Find(ctx context.Context, property string) (*spec.Trace, string, error)
	// WriteTrace writes a trace as a file that [Source.Open] can read.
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

// Source makes models from settings or from a saved trace.
type Source interface {
	// Settings returns those of the last model that was made, or else the defaults.
	Settings() []Setting
	// Build makes a model from the values of the settings, by their names.
	Build(values map[string]string) (Model, error)
	// Open reads a saved trace, and makes its model. The name is for messages.
	Open(ctx context.Context, name string, r io.Reader) (Model, *spec.Trace, error)
	// Figures returns the assets of every picture that its models may draw.
	Figures() []page.Assets
}

// Server serves one session. Its address has a secret, it answers only to the names of the loopback
// interface, and it refuses requests from other origins.
type Server struct {
	// Dir is where the history's file goes.
	Dir string

	source Source
	title  string
	secret string

	// mu is held for the whole of a call, and guards the fields below.
	mu    sync.Mutex
	model Model
	// session is nil while the page shows the settings.
	session Session
	seed    uint64
	// filter is what an actor's name has to contain for the actor to be shown.
	filter string
}

// NewServer returns a server that shows the settings first.
func NewServer(title string, source Source) *Server {
	return &Server{source: source, title: title, secret: rand.Text(), seed: 1}
}

// Path is where the page is.
func (s *Server) Path() string { return "/" + s.secret + "/" }

// Load starts a session at the end of a saved trace. It takes no lock, so other packages may call it
// only before the server serves.
func (s *Server) Load(ctx context.Context, name string, r io.Reader) error {
	model, trace, err := s.source.Open(ctx, name, r)
	if err != nil {
		return err
	}
	s.startSession(model)
	return s.session.Load(trace)
}

// Close removes the history file.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.endSession()
}

func (s *Server) startSession(model Model) {
	s.endSession()
	s.model = model
	s.session = model.Explore(s.seed, s.Dir)
}

func (s *Server) endSession() {
	if s.session != nil {
		s.session.Close()
		s.session = nil
	}
}

// Handler returns the server's routes.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+s.Path()+"{$}", s.servePage)
	mux.HandleFunc("POST "+s.Path()+"api/{call}", s.serveCall)
	return protect(mux)
}

func (s *Server) servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = page.WriteExplorer(w, s.title, s.source.Figures())
}

// protect keeps the other pages in the user's browser away from a handler.
func protect(handler http.Handler) http.Handler {
	sameOrigin := http.NewCrossOriginProtection().Handler(handler)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A foreign name that resolves to this machine would make its pages same-origin.
		host, _, _ := net.SplitHostPort(r.Host)
		if host != "127.0.0.1" && host != "localhost" {
			http.Error(w, "takt explore answers only on the loopback interface", http.StatusForbidden)
			return
		}

		w.Header().Set("X-Frame-Options", "DENY")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		sameOrigin.ServeHTTP(w, r)
	})
}
