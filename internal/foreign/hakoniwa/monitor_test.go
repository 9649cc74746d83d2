package hakoniwa

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/hakoniwaruns"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func cameraScenario(step string) *Scenario {
	const format = "{protocol: countup, core: {step: 16667us, max_delay: 20ms, assets: [{name: a, step: %s}]}}"
	return scenarioOf(fmt.Sprintf(format, step))
}

func TestAHangIsForetoldAndThenSeen(t *testing.T) {
	for name, c := range map[string]struct {
		scenario   *Scenario
		isInferred bool
	}{
		"from the clocks":       {nil, true},
		"from a scenario":       {cameraScenario("33333us"), false},
		"from a rate":           {cameraScenario("30Hz"), false},
		"despite a wrong step":  {cameraScenario("33334us"), true},
		"despite a longer step": {cameraScenario("66666us"), true},
	} {
		want := &Hang{Asset: "a", At: 111_118_889, IsInferred: c.isInferred, Cure: 33_333}
		r := newFakeRun(16667, 20000, 33333).attach(c.scenario)
		s := r.watch(3 * time.Second)
		if s.Condition != Healthy || s.Verdict() != spec.Inconclusive || !cmp.Equal(s.Hang, want) {
			t.Errorf("%s: %+v foretells %+v", name, s, s.Hang)
		}
		if isDoubted := c.scenario != nil && c.isInferred; (s.Notes != nil) != isDoubted {
			t.Errorf("%s has the notes %q", name, s.Notes)
		}
		s = r.watch(time.Minute)
		if s.Condition != Deadlocked || s.HeldBy != nil || !cmp.Equal(s.Hang, want) {
			t.Errorf("%s: %+v ends in %+v", name, s, s.Hang)
		}
	}
}

func TestADeadlockIsExplainedToOneWhoComesLate(t *testing.T) {
	r := newFakeRun(16667, 20000, 33333)
	for range 1000 {
		r.tick()
	}
	if s := r.attach(nil).watch(200 * time.Millisecond); !s.MayHaveJustFrozen {
		t.Errorf("at first it is %+v", s)
	}
	s := r.watch(2 * time.Second)
	saved := must.Get(s.ScenarioFile())
	if s.Condition != Deadlocked || s.Hang.Cure != 33_333 || !strings.Contains(saved, "{name: a, step: 33333us}") {
		t.Errorf("%+v is saved as\n%s", s, saved)
	}
}

func TestAStepThatWasNeverSeenIsNotInvented(t *testing.T) {
	s := newFakeRun(10000, 20000, 1000, 33333).attach(nil).watch(time.Minute)
	if s.Condition != Deadlocked || *s.Hang != (Hang{Asset: "b", At: 20000}) {
		t.Errorf("%+v has %+v", s, s.Hang)
	}
	if _, err := s.ScenarioFile(); err == nil || !strings.Contains(err.Error(), `"b" is not known`) {
		t.Errorf("saving it gives %v", err)
	}
}

func TestWhoeverHoldsTheRunUpIsNamedWithTheCause(t *testing.T) {
	for process, name := range map[int]string{1: "b", conductorProcess: "core"} {
		for state, cause := range map[ProcessState]Cause{Alive: Slow, Suspended: Paused, Gone: Dead} {
			r := newFakeRun(1000, 20000, 1000, 5000).attach(nil)
			r.watch(5 * time.Second)
			r.processes[process] = state
			want := []Holder{{Name: name, Process: process, Cause: cause}}
			if s := r.watch(9 * time.Second); !cmp.Equal(s.HeldBy, want) || s.Verdict() != spec.Inconclusive {
				t.Errorf("%v, within the limit: %+v", want, s)
			}
			if s := r.watch(2 * time.Second); !cmp.Equal(s.HeldBy, want) || s.Verdict() != spec.Violated {
				t.Errorf("%v, past the limit: %+v", want, s)
			}
			delete(r.processes, process)
			if s := r.watch(time.Second); s.Verdict() != spec.Holds || s.HeldBy != nil {
				t.Errorf("%v, once it goes on: %+v", want, s)
			}
		}
	}
}

func TestAStallThatBeganBeforeTheWatchCountsFromItsHeartbeat(t *testing.T) {
	r := newFakeRun(1000, 20000, 1000, 1000)
	r.tick()
	r.processes[1] = Gone
	for range 600 {
		r.tick()
	}
	if s := r.attach(nil).watch(1500 * time.Millisecond); !s.IsStalled || s.Waited < time.Minute {
		t.Errorf("%+v", s)
	}
}

func TestStopResetAndStart(t *testing.T) {
	r := newFakeRun(1000, 20000, 1000).attach(nil)
	require := func(when string, d time.Duration, condition Condition, verdict spec.Status) {
		t.Helper()
		if s := r.watch(d); s.Condition != condition || s.Verdict() != verdict {
			t.Errorf("%s: %+v", when, s)
		}
	}
	require("at first", 5*time.Second, Healthy, spec.Holds)
	r.State = Stopped
	require("stopped", time.Minute, Idle, spec.Holds)
	r.Clock = 0
	r.Assets[0].Clock = 0
	require("reset", time.Minute, Idle, spec.Holds)
	r.State = Running
	require("started again", 5*time.Second, Healthy, spec.Holds)

	r.State = Stopping
	r.Assets[0].Answered = false
	require("with no answer to a stop", time.Minute, Held, spec.Violated)
	r.State = Running
	r.AwaitsData = true
	require("started without a reset", time.Minute, NotReset, spec.Violated)
	r.Assets[0].WroteData = false
	require("without an asset's first data", time.Minute, Held, spec.Violated)
	r.processes = map[int]ProcessState{0: Gone, conductorProcess: Gone}
	require("with all processes gone", time.Second, Ended, spec.Inconclusive)
}

// The fake run follows the rule step by step, so it is a check of the theorems that the monitor applies.
func TestOnlyWhatReallyHappensIsForetoldOrReported(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		ticks := func(least, most int, name string) spec.Ticks {
			return spec.Ticks(rapid.IntRange(least, most).Draw(t, name))
		}
		step := ticks(1, 3000, "step")
		// A step that is nearly a multiple of the core's hangs late.
		first := max(step*ticks(1, 3, "ratio")+ticks(-2, 2, "drift"), 1)
		r := newFakeRun(step, max(first+ticks(-3000, 10, "slack"), 1), first, ticks(1, 40, "second"))
		var given *Scenario
		if rapid.Bool().Draw(t, "with a scenario") {
			given = scenarioOf(fmt.Sprintf("{protocol: countup, core: {step: %d, max_delay: %d, "+
				"assets: [{name: a, step: %d}, {name: b, step: %d}]}}", r.Step, r.MaxDelay, r.steps[0], r.steps[1]))
		}

		var foretold []spec.Ticks
		saidSafe := false
		last := r.attach(given).watch(time.Minute, func(s *Status) {
			if s.Hang != nil && s.Condition == Healthy {
				foretold = append(foretold, s.Hang.At)
			}
			saidSafe = saidSafe || s.CannotHang
		})
		isFrozen := r.isFrozen()
		if (last.Condition == Deadlocked && !isFrozen) || (isFrozen && saidSafe) {
			t.Fatalf("%+v for %+v", last, r.Sample)
		}
		if isFrozen && r.watch(2*time.Second).Condition != Deadlocked {
			t.Fatalf("the deadlock of %+v is missed", r.Sample)
		}
		// With an asset's step unknown, another may hang sooner than was foretold. None hangs later.
		for _, at := range foretold {
			if at < r.Clock || (given != nil && isFrozen && at != r.Clock) {
				t.Fatalf("a hang was foretold at %d, and the run is at %d", at, r.Clock)
			}
		}
		tally.Add("frozen", isFrozen, "foretold", foretold != nil, "safe", saidSafe)
	})
	tally.Require(t, "frozen true foretold true safe false", "frozen false foretold false safe true")
}

func TestATornReadRaisesNoAlarm(t *testing.T) {
	const live = "{protocol: countup, core: {step: 16667, max_delay: 40000, assets: [{name: a, step: 33333}]}}"
	for _, given := range []*Scenario{nil, scenarioOf(live)} {
		r := newFakeRun(16667, 40000, 33333).attach(given)
		r.tear = func(s *Sample) {
			asset := &s.Assets[0]
			switch r.random.IntN(20) {
			case 0:
				asset.Clock = max(asset.Clock-33333*spec.Ticks(r.random.IntN(50)), 0)
			case 1:
				s.Clock = max(s.Clock-16667*spec.Ticks(r.random.IntN(50)), 0)
			case 2:
				asset.Clock ^= spec.Ticks(r.random.IntN(1 << 16))
			case 3:
				s.Clock ^= 1 << 32
			case 4:
				asset.Heartbeat = time.Time{}
			}
		}
		r.watch(10*time.Minute, func(s *Status) {
			if s.Condition != Healthy || s.Hang != nil {
				t.Fatalf("%+v has %+v", s, s.Hang)
			}
		})
	}
}

func TestOneTornClockDoesNotHideTheStep(t *testing.T) {
	r := newFakeRun(16667, 20000, 33333).attach(nil)
	r.watch(time.Second)
	r.tear = func(s *Sample) { s.Assets[0].Clock++ }
	r.watch(100 * time.Millisecond)
	r.tear = nil
	if s := r.watch(2 * time.Second); s.Members[1].Step != 33333 || s.CannotHang {
		t.Errorf("%+v", s)
	}
}

func TestMemoryIsFlatOverAnHour(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	r := newFakeRun(1000, 20000, 1000, 3000, 7001, 10000).attach(nil)
	r.watch(time.Minute)
	before := heap()
	s := r.watch(time.Hour)
	// The hour has 36,000 samples, so a word that was kept of each would show.
	if grown := heap() - before; grown > 100_000 || s.Verdict() != spec.Holds {
		t.Errorf("the heap has grown by %d bytes, and the run is %+v", grown, s)
	}
	runtime.KeepAlive(r)
}

// BenchmarkSample is the work for one sample of a run with 16 assets. There are ten a second.
func BenchmarkSample(b *testing.B) {
	m := hakoniwaruns.Named(checkout, "lockstep").Unpacked()
	for slot := range mostAssets {
		m.SetName(slot, fmt.Sprint("asset-", slot))
		m.Put32(332+296*slot, 1)
	}
	now := time.Now()
	monitor := NewMonitor(must.Get(decodeFile(memory(m), int64(len(m)))), now, Options{Stall: time.Second})
	for clock := int64(1000); b.Loop(); clock += 1000 {
		now = now.Add(100 * time.Millisecond)
		m.SetCore(1, clock)
		for slot := range mostAssets {
			m.SetAsset(slot, slot, clock, now)
		}
		monitor.Observe(must.Get(decodeFile(memory(m), int64(len(m)))), now)
		monitor.Status()
	}
}
