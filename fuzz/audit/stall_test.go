package audit_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/test/must"
)

// judgeStall audits logs under a limit, and puts what it says of stalls on one line. It requires that the
// trace of a stall replays.
func judgeStall(t *testing.T, source string, limit time.Duration, namesAndTexts ...string) string {
	t.Helper()
	opts := audit.Options{KeepTrace: true, Stall: limit}
	r := must.Get(audit.Run(t.Context(), setupOf(source), logsOf(namesAndTexts...), opts))
	s := r.Stall
	if s == nil {
		return brief(r, nil)
	}

	requireTraceReplays(t, r)
	return fmt.Sprintf("%v: %v holds %v at %d for %v or %d rounds, ended %t, from %.0f %v",
		r.Verdict, s.HeldBy, s.Waiting, s.Time, s.Length, s.Rounds, s.Ended, s.Wall, r.Notes)
}

// timed returns events as lines does, all at one wall time.
func timed(wall int, events string) string {
	return strings.ReplaceAll(lines(events), "}", fmt.Sprintf(`,"wall":%d}`, wall))
}

// repeated returns the same events at each wall time from first to last.
func repeated(first, last, every int, events string) string {
	var log strings.Builder
	for wall := first; wall <= last; wall += every {
		log.WriteString(timed(wall, events))
	}
	return log.String()
}

// only returns the lines of a log that are of one actor.
func only(actor, log string) string {
	var kept strings.Builder
	for line := range strings.Lines(log) {
		if strings.Contains(line, `":"`+actor+`","`) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

func TestANegativeLimitIsRefused(t *testing.T) {
	if _, err := audit.Run(t.Context(), setupOf(pair), nil, audit.Options{Stall: -1}); err == nil {
		t.Error("no error")
	}
}
