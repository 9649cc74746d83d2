package audit_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"
)

const lockstep = `{protocol: countup,
	core: {step: 1ms, max_delay: 1ms, assets: [{name: a, step: 1ms}, {name: b, step: 1ms}]}}`

func TestStallsInAnEventLog(t *testing.T) {
	const hour = 3_600_000
	start := timed(1, "core:1 a:1 b:1") + timed(2, "core:2 a:2")
	waitUntil := func(wall int) string { return start + repeated(102, wall, 100, "core:2 a:2") }

	for name, c := range map[string][2]string{
		"for good":      {waitUntil(20_002), "[b] holds [core a] at 1 for 20s or 0 rounds, ended false, from 2"},
		"for a while":   {waitUntil(15_002) + timed(15_005, "b:2 core:3"), "[b] holds [core a] at 1 for 15.003s"},
		"just too long": {waitUntil(10_002) + timed(10_003, "b:2"), "for 10.001s or 0 rounds, ended true"},
		"to the limit":  {waitUntil(10_002) + timed(10_002, "b:2"), "holds lag 1 [] []"},
		"ends early":    {waitUntil(9_002), "holds lag 1 [] []"},
		"twice slow": {
			waitUntil(8_002) + timed(8_002, "b:2 core:3 a:3") + repeated(8_102, 16_002, 100, "core:3 a:3"),
			"holds lag 1 [] []",
		},
		"rare turns": {start + repeated(5_002, 15_002, 5_000, "core:2"), "[b] holds [core a] at 1 for 15s"},
		"two at once": {
			timed(1, "core:1") + repeated(101, 20_001, 100, "core:1"),
			"[a b] holds [core] at 0 for 20s",
		},
		"alive, but stays": {start + repeated(102, 20_002, 100, "core:2 b:1"), "[b] holds [core a]"},
		"the core": {
			timed(1, "core:1 a:1 b:1") + repeated(101, 20_001, 100, "a:1 b:1"),
			"[core] holds [a b] at 1 for 20s",
		},

		"a pause within a wait": {
			waitUntil(8_002) + repeated(hour, hour+1000, 100, "core:2 a:2") + timed(hour+1000, "b:2"),
			"holds lag 1 [log:166: nobody logged for 59m51.998s, which was taken as a pause",
		},
		"two pauses":          {waitUntil(502) + repeated(hour, 2*hour, hour, "core:2"), "holds lag 1"},
		"a pause at the core": {start + timed(2, "b:2") + timed(hour, "core:3 a:3 b:3"), "holds lag 1"},
		"a pause in a stall": {
			waitUntil(8_002) + repeated(hour, hour+8_000, 100, "core:2"),
			"[b] holds [core a] at 1 for 16s",
		},
		"the clock is set back": {
			timed(hour, "core:1 a:1") + repeated(hour, hour+8_000, 100, "core:1") + repeated(1, 8_001, 100, "core:1"),
			"[b] holds [core a] at 0 for 16s",
		},
		"a pause or a stall": {
			start + timed(hour, "b:2"),
			"inconclusive lag 1 [] [] log:6: nobody logged for 59m59.998s while all waited for b at 1 ms",
		},

		"Unix seconds": {
			timed(1_700_000_000, "core:1 a:1") + repeated(1_700_000_001, 1_700_000_020, 1, "core:1"),
			"[b] holds [core a] at 0 for 20s",
		},
		"Unix microseconds": {
			timed(1.7e15, "core:1 a:1") + repeated(1.7e15, 1.7e15+9e6, 1e4, "core:1"),
			"holds lag 1 [] []",
		},
	} {
		requireBrief(t, name, judgeStall(t, lockstep, 0, "log", c[0]), c[1])
	}

	requireBrief(t, "a higher limit", judgeStall(t, lockstep, time.Minute, "log", waitUntil(20_002)), "holds lag")
	requireBrief(t, "a lower limit", judgeStall(t, lockstep, 50*time.Millisecond, "log", waitUntil(502)), "for 500ms")

	slow := strings.Replace(lockstep, "name: b,", "name: b, interval: 30s,", 1)
	requireBrief(t, "at its pace", judgeStall(t, slow, 0, "log", waitUntil(29_002)), "holds lag")
	requireBrief(t, "behind its pace", judgeStall(t, slow, 0, "log", waitUntil(31_002)), "[b] holds")
}

func TestAStallInATreeIsBlamedOnItsCause(t *testing.T) {
	const tree = `{protocol: countup, core: {step: 1ms, max_delay: 1ms, assets: [{name: a, step: 1ms}],
		federates: [{name: site, step: 1ms, max_delay: 1ms, assets: [{name: b, step: 1ms}]}]}}`
	for start, want := range map[string]string{
		"core:1 a:1 site:1 b:1 core:2 a:2": "[site] holds [core b a] at 1",
		"core:1 a:1 site:1 core:2 a:2":     "[b] holds [site core a] at 0",
	} {
		log := timed(1, start) + repeated(101, 20_001, 100, "a:2")
		requireBrief(t, start, judgeStall(t, tree, 0, "log", log), want)
	}

	tail := strings.Replace(tree, "countup,", "countup, report: tail,", 1)
	log := timed(1, "core:1 a:1 site:1") + repeated(101, 20_001, 100, "a:1")
	requireBrief(t, "tail", judgeStall(t, tail, 0, "log", log), "[b] holds [core site a] at 0")
}

func TestWithoutWallTimesTurnsAreCounted(t *testing.T) {
	bare := strings.ReplaceAll(lockstep, "ms", "")
	waits := func(turns int) string { return lines("core:1 a:1" + strings.Repeat(" core:1 a:1", turns)) }
	for _, source := range []string{lockstep, bare} {
		requireBrief(t, "few", judgeStall(t, source, 0, "log", waits(101)), "holds lag")
		requireBrief(t, "many", judgeStall(t, source, 0, "log", waits(102)), "[b] holds [core a] at 0 for 0s or 101")
		requireBrief(t, "ended", judgeStall(t, source, 0, "log", waits(200)+lines("b:1")), "ended true")
		requireBrief(t, "a higher limit", judgeStall(t, source, time.Minute, "log", waits(200)), "holds lag")
	}

	inBareTicks := timed(1, "core:1 a:1") + repeated(2, 299, 1, "core:1 a:1")
	requireBrief(t, "bare", judgeStall(t, bare, 0, "log", inBareTicks), "[b] holds [core a] at 0 for 0s or 297")
}

func TestStallsInSeveralEventLogs(t *testing.T) {
	judge := func(log string, editB func(string) string) string {
		return judgeStall(t, lockstep, 0, "core", only("core", log), "a", only("a", log), "b", editB(only("b", log)))
	}
	same := func(log string) string { return log }
	anHourFast := func(log string) string { return strings.ReplaceAll(log, `"wall":`, `"wall":360000`) }
	withoutWalls := func(log string) string { return regexp.MustCompile(`,"wall":\d+`).ReplaceAllString(log, "") }

	start := timed(1, "core:1 a:1 b:1") + timed(2, "core:2 a:2")
	stalled := start + repeated(102, 20_002, 100, "core:2 a:2")
	healthy := start + timed(2, "b:2") + timed(3, "core:3 a:3 b:3")

	requireBrief(t, "one clock", judge(stalled+timed(20_002, "b:2"), same), "[b] holds [core a] at 1 for 20s")
	requireBrief(t, "skew", judge(healthy, anHourFast), "holds lag 1 [] []")
	requireBrief(t, "skew and a stall", judge(stalled, anHourFast), "[b] holds [core a] at 1")
	requireBrief(t, "no walls", judge(withoutWalls(stalled), same), "[b] holds [core a] at 1 for 0s or 200 rounds")
	requireBrief(t, "no walls, ended", judge(withoutWalls(stalled+timed(1, "b:2")), same),
		"holds lag", "only at their end")
}

func TestAMemberThatFellBehindBeforeASilenceStalls(t *testing.T) {
	roomy := strings.Replace(lockstep, "max_delay: 1ms", "max_delay: 5ms", 1)
	var log strings.Builder
	for now := 1; now <= 25; now++ {
		log.WriteString(timed(now, fmt.Sprintf("core:%d a:%[1]d", now)))
		if now <= 20 {
			log.WriteString(timed(now, fmt.Sprintf("b:%d", now)))
		}
	}
	got := judgeStall(t, roomy, 0, "log", log.String()+timed(30_025, "b:21"))
	requireBrief(t, "silence", got, "[b] holds [core a] at 20 for 30s or 0 rounds, ended true, from 25")
}

func TestHakoniwaEventsAreHeldToItsOwnGuard(t *testing.T) {
	const source = `{protocol: countup, implementation: hakoniwa,
		core: {step: 10us, max_delay: 15us, assets: [{name: a, step: 5us}]}}`
	requireEvents(t, source, lines("core:10 core:20 a:5 a:10 core:30"), "holds lag 20")
	requireEvents(t, source, lines("core:10 core:20 a:5 core:30"), "violated lag 25 b.1 log:4 after 3  [core goes")
}
