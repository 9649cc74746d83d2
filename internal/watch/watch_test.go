package watch

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/hakoniwaruns"
	"github.com/taktsim/takt/test/must"
)

// lastOf returns the status of a copy, with its reporter.
func lastOf(t *testing.T, m hakoniwaruns.Memory) (Reporter, *hakoniwa.Status) {
	source := must.Get(hakoniwa.ReadCopy("memory", bytes.NewReader(m)))
	return Reporter{Source: source, Stall: time.Second}, must.Get(Run(t.Context(), source, Options{Stall: time.Second}))
}

func TestNamesFromMemoryStayText(t *testing.T) {
	for _, name := range []string{"\x1b[2J\x1b]0;x\a", "a\nhealthy (at 0 us)", "\u202eb", "\xff\x9b2J", "a\rb\tc"} {
		for run, slot := range map[string]int{"killed": 1, "rounded-60hz": 0} {
			m := hakoniwaruns.Named("../..", run).Unpacked()
			m.SetName(slot, name)
			reporter, status := lastOf(t, m)

			var text, object bytes.Buffer
			must.Do(reporter.Report(status).WriteText(&text, report.Style{}))
			NewLineDisplay(&text, reporter).Show(status, time.Now())
			isActive := func(r rune) bool {
				return r != '\n' && (!unicode.IsGraphic(r) || r == unicode.ReplacementChar)
			}
			if strings.ContainsFunc(text.String(), isActive) || strings.Contains(text.String(), "\nhealthy") {
				t.Errorf("%q is shown as %q", name, &text)
			}

			var fields struct{ Members []struct{ Name string } }
			must.Do(reporter.Report(status).WriteJSON(&object))
			must.Do(json.Unmarshal(object.Bytes(), &fields))
			if got := fields.Members[1+slot].Name; got != string([]rune(name)) {
				t.Errorf("%q is %q in the JSON", name, got)
			}
		}
	}
}

func TestTheTableIsDrawnInPlaceAndErasedAtTheEnd(t *testing.T) {
	reporter, status := lastOf(t, hakoniwaruns.Named("../..", "killed").Unpacked())
	for _, height := range []int{50, 5} {
		var screen strings.Builder
		display := NewTableDisplay(&screen, reporter, report.Style{}, func() int { return height })
		now := time.Now()
		display.Show(status, now)
		rows := strings.Count(screen.String(), "\n")
		display.Show(status, now.Add(time.Millisecond))
		display.Show(status, now.Add(time.Second))
		display.Close()

		down, up := strings.Count(screen.String(), "\n"), strings.Count(screen.String(), upOneRow)
		if rows >= height || down != 2*rows || up != down || !strings.Contains(screen.String(), "silent (at 11.26 s)") {
			t.Errorf("in %d rows: %q", height, &screen)
		}
	}
}

// A writer plays the recorded run's last moment: the clocks stand still, and the camera keeps beating.
func TestALiveDeadlockEndsTheWatch(t *testing.T) {
	m := hakoniwaruns.Named("../..", "rounded-60hz").Unpacked()
	m.SetCore(os.Getpid(), 111_118_889)
	m.SetAsset(0, os.Getpid(), 111_098_889, time.Now())
	path := filepath.Join(t.TempDir(), "memory")
	must.Do(os.WriteFile(path, m, 0o600))
	source := must.Get(hakoniwa.Open(path))

	file := must.Get(os.OpenFile(path, os.O_WRONLY, 0))
	defer file.Close()
	beat := func(*hakoniwa.Status) {
		m.SetAsset(0, os.Getpid(), 111_098_889, time.Now())
		must.Get(file.WriteAt(m[4800:4840], 4800))
	}
	// Even a watch that is ended at once must not call the run healthy.
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	status := must.Get(Run(ended, source, Options{Stall: time.Hour, Show: beat}))
	if status.Verdict() == spec.Holds {
		t.Errorf("at once, it is %+v", status)
	}
	status = must.Get(Run(t.Context(), source, Options{Stall: time.Hour, Show: beat}))
	if status.Verdict() != spec.Violated || status.Hang.Cure != 33_333 {
		t.Errorf("in the end, it is %+v", status)
	}
	if !bytes.Equal(must.Get(os.ReadFile(path)), m) {
		t.Error("the watch has changed the memory")
	}
}
