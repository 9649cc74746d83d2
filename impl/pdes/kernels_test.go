package pdes_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// clerk has one of each kind of state that rolls back.
type clerk struct {
	sum    int
	queue  pdes.Queue[int]
	stack  pdes.Stack[int]
	counts map[int]int
	window []int
	total  *int
	marks  *[]int
}

type lp = pdes.LP[int]

// office is a model in which everything depends on the order of events. Its outputs go to log.
func office(lps int, lookahead spec.Ticks, log *[]string) pdes.Model[clerk, int] {
	pass := func(lp *lp, n int) {
		lp.Send((lp.ID()+n)%lps, lookahead+spec.Ticks(lp.Rand().IntN(3)), n)
	}
	return pdes.Model[clerk, int]{
		LPs: lps, Lookahead: lookahead,
		Init: func(lp *lp, c *clerk) {
			*c = clerk{counts: map[int]int{}, window: make([]int, 4), total: new(int), marks: new([]int)}
			pass(lp, 1)
			pass(lp, 2)
			lp.Output(-1)
		},
		Handle: func(lp *lp, c *clerk, n int) {
			c.sum = (31*c.sum + n + lp.From() + c.counts[n%5] + c.window[n%4] + *c.total + len(*c.marks)) % 1009
			c.queue.Push(n)
			if c.sum%3 == 0 {
				c.stack.Push(c.queue.Pop())
			} else if c.sum%3 == 1 && c.stack.Len() > 0 {
				c.sum += c.stack.Pop()
			}
			pdes.Put(lp, c.counts, c.sum%5, n)
			pdes.Delete(lp, c.counts, n%7)
			pdes.Keep(lp, c.window[c.sum%4:])[0] = n
			pdes.Set(lp, c.total, *c.total+1)
			marks := c.marks
			*marks = append(*marks, n)
			lp.Undo(func() { *marks = (*marks)[:len(*marks)-1] })
			lp.Output(c.sum)
			lp.Output(n)
			pass(lp, c.sum)
		},
		Output: func(lp int, at spec.Ticks, n int) { *log = append(*log, fmt.Sprint(at, lp, n)) },
	}
}

func drawOptions(t *rapid.T, lps int) pdes.Options {
	kernels := []pdes.Kernel{pdes.Optimistic, pdes.Conservative, pdes.Optimistic, pdes.Sequential}
	opts := pdes.Options{
		Kernel:     rapid.SampledFrom(kernels).Draw(t, "kernel"),
		Workers:    rapid.SampledFrom([]int{2, 3, 1, 8}).Draw(t, "workers"),
		Window:     rapid.SampledFrom([]int{0, 1, 7, 50}).Draw(t, "window"),
		SaveEvery:  rapid.IntRange(0, 5).Draw(t, "save every"),
		Interleave: rapid.Uint64Range(0, 4).Draw(t, "interleave"),
		Measure:    true,
	}
	if rapid.Bool().Draw(t, "migrates") {
		random := rand.New(rand.NewPCG(1, 2))
		opts.Migrate = func(spec.Ticks) []int {
			if random.IntN(6) > 0 {
				return nil
			}
			return random.Perm(lps)
		}
	}
	return opts
}

func TestEveryKernelGivesTheSequentialResult(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		const until = 60
		lps := rapid.IntRange(1, 9).Draw(t, "lps")
		lookahead := spec.Ticks(rapid.IntRange(0, 2).Draw(t, "lookahead"))
		seed := rapid.Uint64().Draw(t, "seed")
		var want, got []string
		reference := must.Get(pdes.New(office(lps, lookahead, &want), seed, pdes.Options{Measure: true}))
		must.Do(reference.Run(t.Context(), until))

		model := office(lps, lookahead, &got)
		state := must.Get(pdes.New(model, seed, pdes.Options{})).State()
		var sim *pdes.Simulation[clerk, int]
		for _, stop := range []spec.Ticks{20, 40, until} {
			var restored pdes.State[clerk, int]
			must.Do(snapshot.Unmarshal(must.Get(snapshot.Marshal(&state)), &restored))
			opts := drawOptions(t, lps)
			sim = must.Get(pdes.Restore(model, restored, opts))
			ctx, cancel := context.WithCancel(t.Context())
			if stop < until && rapid.Bool().Draw(t, "interrupts") {
				cancel()
			}
			err := sim.Run(ctx, stop)
			cancel()
			if err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			state = sim.State()
			e := sim.Effort()
			if opts.Window > 0 && e.Uncommitted > int64(opts.Window) {
				t.Fatalf("%d events were uncommitted", e.Uncommitted)
			}
			for name, n := range map[string]int64{
				"rollbacks":  e.Rollbacks,
				"repeats":    e.Repeated,
				"antis":      e.AntiMessages,
				"nulls":      e.NullMessages,
				"migrations": e.Migrations,
			} {
				if n > 0 {
					tally.Add(opts.Kernel, name)
				}
			}
			tally.Add(opts.Kernel, "interrupted", err != nil)
			tally.Add(opts.Kernel, "threads", opts.Interleave == 0)
		}
		if diff := cmp.Diff(want, got) + cmp.Diff(reference.Traffic(), sim.Traffic()); diff != "" {
			t.Fatal(diff)
		}
	})
	tally.Require(t,
		"optimistic rollbacks", "optimistic repeats", "optimistic antis", "optimistic migrations",
		"optimistic interrupted true", "optimistic threads true",
		"conservative nulls", "conservative migrations", "conservative interrupted true", "conservative threads true",
	)
}

func TestEveryKernelReportsTheFirstFault(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 200, func(t *rapid.T) {
		lps := rapid.IntRange(2, 6).Draw(t, "lps")
		seed := rapid.Uint64().Draw(t, "seed")
		unlucky := rapid.IntRange(0, 200).Draw(t, "unlucky")
		run := func(opts pdes.Options) (log []string, panics int) {
			model := office(lps, 1, &log)
			handle := model.Handle
			onOneGoroutine := opts.Interleave != 0
			model.Handle = func(lp *lp, c *clerk, n int) {
				handle(lp, c, n)
				if c.sum%400 == unlucky {
					if onOneGoroutine {
						panics++
					}
					panic("unlucky")
				}
			}
			err := must.Get(pdes.New(model, seed, opts)).Run(t.Context(), 50)
			return append(log, fmt.Sprint(err)), panics
		}
		want, _ := run(pdes.Options{})
		got, panics := run(drawOptions(t, lps))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
		tally.Add("fails", want[len(want)-1] != "<nil>", "panics", panics > 0)
	})
	// The last is a panic in a state that only speculation had.
	tally.Require(t, "fails true panics true", "fails false panics false", "fails false panics true")
}

func TestTiesGoByDepthThenSenderThenSending(t *testing.T) {
	var order []string
	model := pdes.Model[int, string]{
		LPs: 3,
		Init: func(lp *pdes.LP[string], _ *int) {
			for _, name := range [][]string{{"relay"}, {"b1", "b2"}, {"c"}}[lp.ID()] {
				lp.Send(0, 5, name)
			}
		},
		Handle: func(lp *pdes.LP[string], _ *int, name string) {
			lp.Output(name)
			if name == "relay" {
				lp.Send(0, 0, "deeper")
			}
		},
		Output: func(_ int, _ spec.Ticks, name string) { order = append(order, name) },
	}
	must.Do(must.Get(pdes.New(model, 1, pdes.Options{})).Run(t.Context(), 6))
	if !slices.Equal(order, []string{"relay", "b1", "b2", "c", "deeper"}) {
		t.Error(order)
	}
}

func TestBreachesAreNamed(t *testing.T) {
	hidden := 0
	drawHidden := func(_ *lp, c *clerk) {
		hidden++
		c.queue.Push(hidden)
	}
	for _, breach := range []struct {
		handle func(*lp, *clerk)
		want   string
	}{
		{
			func(lp *lp, _ *clerk) { lp.Send(1, 1, 0) },
			"LP 0 at time 3: it sends to LP 1 with the delay 1, below the lookahead of 2",
		},
		{func(lp *lp, _ *clerk) { lp.Send(2, 9, 0) }, "to which it has no link"},
		{func(lp *lp, _ *clerk) { lp.Send(3, 9, 0) }, "which does not exist"},
		{func(lp *lp, _ *clerk) { lp.Send(0, -1, 0) }, "negative delay"},
		{func(lp *lp, _ *clerk) { lp.Send(0, spec.MaxTicks, 0) }, "would pass 2^62"},
		{func(_ *lp, c *clerk) { c.window[1] = 7 }, "does not restore state.window[1] (0, then 7)"},
		{func(_ *lp, c *clerk) { c.counts[4]++ }, "does not restore state.counts[4] (absent, then 1)"},
		{func(_ *lp, c *clerk) { *c.total++ }, "does not restore state.total"},
		{drawHidden, "gives another state.queue[0] (1, then 2) the second time,"},
	} {
		model := pdes.Model[clerk, int]{
			LPs: 3, Links: []pdes.Link{{From: 0, To: 1, Lookahead: 2}},
			Init: func(lp *lp, c *clerk) {
				*c = clerk{counts: map[int]int{}, window: make([]int, 2), total: new(int)}
				lp.Send(lp.ID(), 3, 0)
			},
			Handle: func(lp *lp, c *clerk, _ int) { breach.handle(lp, c) },
		}
		sim := must.Get(pdes.New(model, 1, pdes.Options{Verify: true}))
		err := sim.Run(t.Context(), 10)
		_, isFault := errors.AsType[*pdes.Fault](err)
		if !isFault || !strings.Contains(err.Error(), breach.want) || !errors.Is(sim.Run(t.Context(), 20), err) {
			t.Errorf("got %v, want %s", err, breach.want)
		}
	}
	var verified, plain []string
	must.Do(must.Get(pdes.New(office(3, 1, &verified), 1, pdes.Options{Verify: true})).Run(t.Context(), 20))
	must.Do(must.Get(pdes.New(office(3, 1, &plain), 1, pdes.Options{})).Run(t.Context(), 20))
	if !slices.Equal(verified, plain) {
		t.Error("verifying changes the result")
	}
}

func TestTimeMustPass(t *testing.T) {
	spin := func(lp *lp, _ *int) { lp.Send(0, 0, 0) }
	model := pdes.Model[int, int]{LPs: 1, Init: spin, Handle: func(lp *lp, s *int, _ int) { spin(lp, s) }}
	err := must.Get(pdes.New(model, 1, pdes.Options{})).Run(t.Context(), 1)
	if err == nil || !strings.Contains(err.Error(), "without time passing") {
		t.Error(err)
	}
}

func TestASourceCannotRunAway(t *testing.T) {
	const window, events = 32, 20_000
	for _, kernel := range []pdes.Kernel{pdes.Conservative, pdes.Optimistic} {
		// The sink has 20 events for each of the source's, so it falls behind.
		var now [2]spec.Ticks
		var lead spec.Ticks
		model := pdes.Model[int, int]{
			LPs: 2, Links: []pdes.Link{{From: 0, To: 1, Lookahead: 1}},
			Init: func(lp *lp, _ *int) { lp.Send(lp.ID(), 1, 0) },
			Handle: func(lp *lp, _ *int, _ int) {
				now[lp.ID()] = lp.Now()
				lead = max(lead, now[0]-now[1])
				lp.Send(lp.ID(), spec.Ticks(20-19*lp.ID()), 0)
			},
		}
		opts := pdes.Options{Kernel: kernel, Workers: 2, Window: window, Interleave: 1}
		must.Do(must.Get(pdes.New(model, 1, opts)).Run(t.Context(), 20*events))
		if lead/20 > 20*window {
			t.Errorf("%s: the source led by %d events", kernel, lead/20)
		}
	}
}

func TestWhatCannotMigrateIsNamed(t *testing.T) {
	type state struct{ callback func() }
	model := pdes.Model[state, int]{
		LPs: 2, Lookahead: 1, Handle: func(*lp, *state, int) {},
		Init: func(lp *lp, s *state) {
			s.callback = func() {}
			lp.Send(0, 1, 0)
		},
	}
	opts := pdes.Options{Kernel: pdes.Conservative, Workers: 2, Migrate: func(spec.Ticks) []int { return []int{1, 0} }}
	err := must.Get(pdes.New(model, 1, opts)).Run(t.Context(), 5)
	if err == nil || !strings.Contains(err.Error(), "cannot migrate") || !strings.Contains(err.Error(), "callback") {
		t.Error(err)
	}
}

func TestAHandlerThatEndsItsGoroutineEndsTheRun(t *testing.T) {
	model := pdes.Model[int, int]{
		LPs: 2, Lookahead: 1,
		Init:   func(lp *lp, _ *int) { lp.Send(1, 1, 0) },
		Handle: func(*lp, *int, int) { runtime.Goexit() },
	}
	err := must.Get(pdes.New(model, 1, pdes.Options{Kernel: pdes.Optimistic, Workers: 2})).Run(t.Context(), 5)
	if err == nil || !strings.Contains(err.Error(), "stopped short") {
		t.Error(err)
	}
}
