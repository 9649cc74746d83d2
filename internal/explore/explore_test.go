package explore_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// trail is a state that every step of its history shows in.
type trail struct{ Hash uint32 }

func newSession(dir string) explore.Session {
	mix := func(name string, by uint32, guard func(*trail) bool) spec.Action[trail] {
		return spec.Action[trail]{Name: name, Guard: guard, Effect: func(s *trail) {
			if !guard(s) {
				panic("a disabled step was taken")
			}
			s.Hash = s.Hash*31 + by
		}}
	}
	sys := must.Get(spec.Compile(spec.Model[trail]{
		Init: func() trail { return trail{} },
		Actions: []spec.Action[trail]{
			mix("a", 1, func(*trail) bool { return true }),
			mix("b", 2, func(s *trail) bool { return s.Hash%3 == 1 }),
		},
		Label: func(s *trail, _ int) string { return strconv.Itoa(int(s.Hash)) },
	}))
	return explore.NewSession(sys, func(*trail) (*page.Story, func(int, *trail)) {
		return page.NewStory(sys.Actors, nil), func(int, *trail) {}
	}, 1, dir)
}

func where(s explore.Session) (events int64, state string) {
	view := must.Get(s.View(""))
	return must.Get(strconv.ParseInt(view.Events, 10, 64)), view.Actors[0].State
}

func TestUndoReturnsToTheStateOfThatStep(t *testing.T) {
	dir := t.TempDir()
	seeded.Check(t, 100, func(t *rapid.T) {
		s := newSession(dir)
		defer s.Close()
		type mark struct {
			events int64
			state  string
		}
		marks := []mark{{0, "0"}}
		for range 12 {
			if rapid.Bool().Draw(t, "forward") {
				must.Get(s.Play(rapid.SampledFrom([]int{1, 4095, 4096, 4097, 10_000}).Draw(t, "steps")))
				events, state := where(s)
				marks = append(marks, mark{events, state})
				continue
			}
			now := marks[len(marks)-1]
			marks = marks[:rapid.IntRange(1, len(marks)).Draw(t, "back to")]
			want := marks[len(marks)-1]
			must.Do(s.Undo(now.events - want.events))
			if events, state := where(s); (mark{events, state}) != want {
				t.Fatalf("at %d with %s, want %v", events, state, want)
			}
		}
	})
	if left := must.Get(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("files are left: %v", left)
	}
}

func TestMemoryStaysFlatOverTenMillionSteps(t *testing.T) {
	if testing.Short() {
		t.Skip("runs long")
	}
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	s := newSession(t.TempDir())
	defer s.Close()
	must.Get(s.Play(100_000))
	before := heap()
	_, early := where(s)
	must.Get(s.Play(9_900_000))
	if grown := heap() - before; grown > 200_000 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
	must.Do(s.Undo(9_900_000))
	if events, state := where(s); events != 100_000 || state != early {
		t.Errorf("undone to %d with %s, want %s", events, state, early)
	}
}

func TestALostHistoryFileIsAClearError(t *testing.T) {
	cutShort := func(path string) error { return os.Truncate(path, 100) }
	for _, damage := range []func(path string) error{os.Remove, cutShort} {
		dir := t.TempDir()
		s := newSession(dir)
		must.Get(s.Play(20_000))
		_, state := where(s)
		path := must.Get(filepath.Glob(filepath.Join(dir, "*")))[0]
		must.Do(damage(path))
		if err := s.Undo(15_000); err == nil || !strings.Contains(err.Error(), path+" is lost or damaged") {
			t.Errorf("undo says %v", err)
		}
		if events, now := where(s); events != 20_000 || now != state {
			t.Errorf("the failed undo went to %d", events)
		}
		must.Do(s.Undo(1 << 62))
		must.Get(s.Play(20_000))
		s.Close()
	}
}

func TestADisabledStepIsRefused(t *testing.T) {
	for _, action := range []int{1, 2, -1} {
		if newSession("").Step(action) == nil {
			t.Errorf("step %d was taken", action)
		}
	}
}

type noSource struct{}

func (noSource) Figures() []page.Assets                         { return nil }
func (noSource) Settings() []explore.Setting                    { return nil }
func (noSource) Build(map[string]string) (explore.Model, error) { return nil, io.EOF }
func (noSource) Open(context.Context, string, io.Reader) (explore.Model, *spec.Trace, error) {
	return nil, nil, io.EOF
}

func TestOnlyItsOwnPageIsAnswered(t *testing.T) {
	server := explore.NewServer("title", noSource{})
	for _, c := range []struct {
		host, path, header, value string
		want                      int
	}{
		{"127.0.0.1:1", server.Path(), "Origin", "http://127.0.0.1:1", http.StatusOK},
		{"127.0.0.1:1", server.Path(), "Origin", "http://127.0.0.1:2", http.StatusForbidden},
		{"127.0.0.1:1", server.Path(), "Sec-Fetch-Site", "same-site", http.StatusForbidden},
		{"other.test:1", server.Path(), "Origin", "http://other.test:1", http.StatusForbidden},
		{"127.0.0.1:1", "/", "Origin", "http://127.0.0.1:1", http.StatusNotFound},
	} {
		request := httptest.NewRequest(http.MethodPost, "http://"+c.host+c.path+"api/view", strings.NewReader("{}"))
		request.Header.Set(c.header, c.value)
		reply := httptest.NewRecorder()
		server.Handler().ServeHTTP(reply, request)
		if reply.Code != c.want {
			t.Errorf("%+v: %d", c, reply.Code)
		}
	}
}
