package countup_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func setupOf(settings string) *setups.Countup {
	file := strings.NewReader("{protocol: countup, " + settings + "}")
	return must.Get(scenario.Read("test", file)).Setup.(*setups.Countup)
}

// synctest.Wait returns only when every goroutine is parked, so a spinning Await would hang it.
func TestAwaitParksUntilItIsItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tree := must.Get(countup.New(setupOf("core: {step: 2, max_delay: 2, assets: [{name: a, step: 1}]}")))
		var waiters sync.WaitGroup
		for range 3 {
			waiters.Go(func() { must.Get(tree.Member("a").Await(t.Context())) })
		}
		for _, want := range []spec.Ticks{0, 2, 3} {
			synctest.Wait()
			if tree.Member("a").Time() != want {
				t.Fatalf("a is at %d, want %d", tree.Member("a").Time(), want)
			}
			tree.Root().Countup()
		}
		waiters.Wait()
	})
}

func TestAStalledAwaitNamesTheCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tree := must.Get(countup.New(setupOf(`report: tail, core: {step: 1, max_delay: 1, assets: [{name: a, step: 1}],
		  federates: [{name: site, step: 1, max_delay: 5, assets: [{name: arm, step: 1}]}]}`)))
		for _, name := range []string{"core", "a", "site"} {
			tree.Member(name).Countup()
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		_, err := tree.Member("a").Await(ctx)
		stall, _ := errors.AsType[*countup.Stall](err)
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("got %v", err)
		}
		if stall.Cause != "arm" || stall.Deadlock || !slices.Equal(stall.Chain, []string{"a", "core", "arm"}) {
			t.Errorf("got %v", err)
		}
	})
}

func TestLeavingEndsADeadlockAndWakesEveryone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tree := must.Get(countup.New(setupOf("core: {step: 4, max_delay: 7}")))
		asset := must.Get(tree.Root().Join("a", 6))
		tree.Root().Countup()
		if stall := asset.Stall(); !stall.Deadlock {
			t.Fatalf("got %v", stall)
		}
		var waiters sync.WaitGroup
		waiters.Go(func() { must.Get(tree.Root().Await(t.Context())) })
		waiters.Go(func() {
			if _, err := asset.Await(t.Context()); !errors.Is(err, countup.ErrLeft) {
				t.Errorf("got %v", err)
			}
		})
		synctest.Wait()
		must.Do(asset.Leave())
		waiters.Wait()
		again := must.Get(tree.Root().Join("a", 1))
		if again.Time() != 8 || asset.Time() != 0 || asset.Leave() == nil || tree.Member("a") != again {
			t.Errorf("the new a is at %d, and the old at %d", again.Time(), asset.Time())
		}
	})
}

func TestMisuseIsAnError(t *testing.T) {
	setup := setupOf("core: {step: 1, max_delay: 2, assets: [{name: a, step: 1}]}")
	tree := must.Get(countup.New(setup))
	second := func(_ any, err error) error { return err }
	restore := func(clocks ...spec.Ticks) (*countup.Tree, error) {
		return countup.Restore(countup.State{Setup: *setup, Clocks: clocks})
	}
	atEndOfTime := must.Get(restore(spec.MaxTicks, spec.MaxTicks))
	for want, err := range map[string]error{
		"is taken":             second(tree.Root().Join("a", 1)),
		"from 1 to 2^60":       second(tree.Root().Join("b", 0)),
		"only a core":          second(tree.Member("a").Join("b", 1)),
		"only an asset":        tree.Root().Leave(),
		`no run has "a" at 5`:  second(restore(4, 5)),
		"one clock for each":   second(restore()),
		"a clock would pass 2": second(atEndOfTime.Root().Await(t.Context())),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheSlowestSimulatorSetsThePaceAndIsBlamed(t *testing.T) {
	sim := must.Get(countup.NewSimulation(setupOf(`core: {step: 10, max_delay: 30, interval: 5,
	  assets: [{name: quick, step: 10, interval: 5}, {name: slow, step: 10, interval: 40}]}`), 1))
	must.Do(sim.Run(t.Context(), 10_000))
	s := sim.State()
	// The root is at 10,000 once slow has taken 997 steps, and counts up 5 later.
	const wantWall = 997*40 + 5
	slow := s.Tallies[2]
	othersRetained := s.Tallies[0].Retained + s.Tallies[1].Retained
	if s.Wall != wantWall || slow.MaxLag != 30 || slow.Retained != 0 || slow.HeldOthers < othersRetained*9/10 {
		t.Errorf("got %+v", s)
	}
}

func TestASimulationDependsOnItsSeedAndNotOnItsPauses(t *testing.T) {
	setup := setupOf(`jitter: 30%, core: {step: 3, max_delay: 9, assets: [{step: 1}, {step: 5}],
	  federates: [{step: 2, max_delay: 6, assets: [{step: 4}]}]}`)
	run := func(seed uint64, pause spec.Ticks) countup.SimulationState {
		sim := must.Get(countup.NewSimulation(setup, seed))
		for until := pause; until <= 3000; until += pause {
			must.Do(sim.Run(t.Context(), until))
			sim = must.Get(countup.RestoreSimulation(sim.State()))
		}
		return sim.State()
	}
	whole := cmp.AllowUnexported(batchmeans.Series{})
	if diff := cmp.Diff(run(1, 3000), run(1, 10), whole); diff != "" || cmp.Equal(run(1, 3000), run(2, 3000), whole) {
		t.Error("pauses change the run, or seeds do not", diff)
	}
}

// crowd returns the members of a flat tree, in the order of one round of countups.
func crowd(assets int, shuffled bool) []*countup.Member {
	setup := setupOf(fmt.Sprintf("core: {step: 1, max_delay: 4, assets: [{name: a, step: 1, count: %d}]}", assets))
	tree := must.Get(countup.New(setup))
	members := []*countup.Member{tree.Root()}
	for i := range assets {
		members = append(members, tree.Member(fmt.Sprint("a-", i+1)))
	}
	if shuffled {
		rand.New(rand.NewPCG(1, 2)).Shuffle(assets, func(i, j int) {
			members[i+1], members[j+1] = members[j+1], members[i+1]
		})
	}
	return members
}

func TestACountupAllocatesNothing(t *testing.T) {
	members := crowd(100, true)
	if n := testing.AllocsPerRun(10, func() {
		for _, m := range members {
			m.Countup()
			m.Countup()
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkCountup times one countup that progresses: with assets in turn, in a
// random order, and of a core alone, which retains.
func BenchmarkCountup(b *testing.B) {
	for _, order := range []string{"in-turn", "shuffled", "core"} {
		for _, assets := range []int{100, 100_000} {
			members := crowd(assets, order == "shuffled")
			if order == "core" {
				members = members[:1]
			}
			b.Run(fmt.Sprint(order, "/", assets), func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if i == len(members) {
						i = 0
					}
					members[i].Countup()
				}
			})
		}
	}
}
