package audit_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/taktsim/takt/test/must"
)

// measured returns a row, from times in milliseconds.
func measured(wall, core, asset int) string {
	return fmt.Sprintf("%d, %d, %d\n", 1_700_000_000_000_000+1000*wall, 1000*core, 1000*asset)
}

// stepping returns the rows of an asset that keeps up with its core, and with a wall clock that is ahead.
func stepping(first, last, ahead int) string {
	var rows strings.Builder
	for now := first; now <= last; now++ {
		rows.WriteString(measured(now+ahead, now, now))
	}
	return rows.String()
}

// polling returns the rows of an asset that has caught up, and polls each second.
func polling(now, wall, seconds int) string {
	var rows strings.Builder
	for i := 1; i <= seconds; i++ {
		rows.WriteString(measured(wall+1000*i, now, now))
	}
	return rows.String()
}

func TestStallsInHakoniwasLogs(t *testing.T) {
	const hour = 3_600_000
	waits := stepping(1, 51, 0) + polling(51, 51, 30)
	goesOn := stepping(52, 60, 30_000)
	newRun := stepping(1, 20, 40_000)

	for name, c := range map[string][3]string{
		"for good": {
			waits, stepping(1, 50, 0),
			"violated: [b] holds [core a] at 50 for 30s or 0 rounds, ended false, from 1700000000051000",
		},
		"for a while":   {waits + goesOn, stepping(1, 50, 0) + stepping(51, 60, 30_000), "[b] holds [core a] at 50"},
		"within limits": {stepping(1, 51, 0) + polling(51, 51, 10), stepping(1, 50, 0), "holds lag 1 [] []"},
		"never steps":   {stepping(1, 1, 0) + polling(1, 1, 30), "", "[b] holds [core a] at 0"},
		"killed":        {waits, stepping(1, 20, 0), "[b] holds [core a] at 20 for 30s"},
		"ends early":    {stepping(1, 30_000, 0), stepping(1, 20, 0), "holds lag 1 [b-measure.csv ends with b at 20"},

		"the core, for a while": {waits + goesOn, waits + goesOn, "[core] holds [a b] at 51 for 30.001s"},
		"stopped":               {waits, waits, "inconclusive"},
		"stopped and reset":     {waits + newRun, waits + newRun, "holds lag 1"},
		"held and reset":        {waits + newRun, stepping(1, 50, 0) + newRun, "so it may have been stopped"},
		"started late":          {polling(0, 0, 30) + newRun, polling(0, 0, 30) + newRun, "holds lag 1"},
		"a step not shown":      {waits + goesOn, stepping(1, 51, 0) + goesOn, "yet to show it its last step"},
		"after a reset": {
			stepping(1, 90, -100) + waits, stepping(1, 90, -100) + stepping(1, 50, 0),
			"[b] holds [core a] at 50 for 30s",
		},

		"a pause": {
			stepping(1, 50, 0) + stepping(51, 60, hour), stepping(1, 50, 0) + stepping(51, 60, hour),
			"holds lag 1 [a-measure.csv:52: nobody logged for 1h0m0.001s",
		},
		"a pause or a stall": {
			stepping(1, 51, 0) + stepping(52, 60, hour), stepping(1, 50, 0) + stepping(51, 60, hour),
			"b-measure.csv:52: nobody logged for 1h0m0s while all waited for b at 50 ms",
		},
		"set back": {
			stepping(1, 20, hour) + stepping(21, 51, 0) + polling(51, 51, 30),
			stepping(1, 20, hour) + stepping(21, 50, 0),
			"[b] holds [core a] at 50 for 30s",
		},
		"one log jumps": {stepping(1, 60, 0), stepping(1, 30, 0) + stepping(31, 60, hour), "holds lag 1"},
		"one spoiled real-time": {
			strings.Replace(waits, "1700000000002000", "n/a", 1), stepping(1, 50, 0),
			"[b] holds [core a] at 50 for 30s",
		},
		"no real-time": {
			regexp.MustCompile(`(?m)^\d+`).ReplaceAllString(waits, "1.7E+15"), stepping(1, 50, 0),
			"a-measure.csv ends with 30 rows in which a waits",
		},
	} {
		got := judgeStall(t, lockstep, 0, "a-measure.csv", header+c[0], "b-measure.csv", header+c[1])
		requireBrief(t, name, got, c[2])
	}

	requireBrief(t, "no log of b", judgeStall(t, lockstep, 0, "a-measure.csv", header+waits+goesOn),
		"inconclusive", "a member that has no log")

	three := strings.Replace(lockstep, "]", ", {name: c, step: 1ms}]", 1)
	judge := func(b, c string) string {
		return judgeStall(t, three, 0,
			"a-measure.csv", header+waits, "b-measure.csv", header+b, "c-measure.csv", header+c)
	}
	requireBrief(t, "one is short", judge(stepping(1, 20, 0), stepping(1, 50, 0)), "[c] holds [core a]")
	requireBrief(t, "both are short", judge(stepping(1, 20, 0), stepping(1, 30, 0)), "inconclusive", "another member")
}

var realTimes = regexp.MustCompile(`(?m)^\d+`)

// jumped returns a log whose real-time jumps at a moment.
func jumped(log string, at int64, by time.Duration) string {
	return realTimes.ReplaceAllStringFunc(log, func(text string) string {
		wall := must.Get(strconv.ParseInt(text, 10, 64))
		if wall >= at {
			wall += by.Microseconds()
		}
		return strconv.FormatInt(wall, 10)
	})
}

func TestAJumpInARealRunIsNoStall(t *testing.T) {
	for name, assets := range map[string][]string{"equal": {"a", "b"}, "polling": {"a", "p", "q"}, "killed": {"a"}} {
		dir := "testdata/hakoniwa-logs/" + name + "/"
		walls := realTimes.FindAllString(text(dir+"a-measure.csv"), -1)
		for i := 0; i < len(walls); i += 25 {
			at := must.Get(strconv.ParseInt(walls[i], 10, 64))
			for _, by := range []time.Duration{time.Hour, -time.Hour} {
				var logs []string
				for _, asset := range assets {
					logs = append(logs, asset+"-measure.csv", jumped(text(dir+asset+"-measure.csv"), at, by))
				}
				got := judgeStall(t, text(dir+"scenario.yaml"), 0, logs...)
				// Where nobody polls, a jump just as all wait for one asset looks like a stall of that asset.
				isInDoubt := name != "polling" && by > 0 && strings.Contains(got, "or the whole run was paused")
				if !strings.HasPrefix(got, "holds") && !isInDoubt {
					t.Errorf("%s, by %v at row %d: %s", name, by, i, got)
				}
			}
		}
	}
}

func TestHakoniwasLogsAreHeldToItsOwnGuard(t *testing.T) {
	const dir = "testdata/hakoniwa-logs/coarse-core/"
	source := text(dir+"scenario.yaml") + "implementation: hakoniwa\n"
	a, b := text(dir+"a-measure.csv"), text(dir+"b-measure.csv")
	requireBrief(t, "real", brief(run(t, source, "a-measure.csv", a, "b-measure.csv", b)), "holds lag 28000")

	requireBrief(t, "the most", brief(run(t, source, "a-measure.csv", header+"1, 20000, 1000\n2, 30000, 2000\n")),
		"holds lag 29000")
	r, err := run(t, source, "a-measure.csv", header+"1, 30000, 1000\n")
	requireBrief(t, "too much", brief(r, err), "violated lag 30000 b.1 a-measure.csv:2 after 0  [core goes to 30000 us")
	requireTraceReplays(t, r)
}

func TestAHangAfterTheLogsIsForetold(t *testing.T) {
	const name = "rounded-60hz.camera-measure.csv.gz"
	source := text("../../examples/hakoniwa/camera.yaml")
	log := text("../../test/testdata/hakoniwa-runs/" + name)

	requireBrief(t, "near", brief(run(t, source, name, log)),
		"inconclusive", "hangs at 111.118889 s, just past where the logs end", "hako_conductor_start(16667, 33333)")
	requireBrief(t, "far", brief(run(t, source, name, header+"1, 33334, 33333\n")),
		"holds", "hangs at 111.118889 s, later than these logs go")

	cured := strings.Replace(source, "20ms", "40ms", 1)
	if got := brief(run(t, cured, name, log)); !strings.HasPrefix(got, "holds") || strings.Contains(got, "hangs") {
		t.Error(got)
	}
}
