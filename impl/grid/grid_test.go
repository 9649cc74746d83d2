package grid_test

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/grid"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

type (
	entity     = grid.Entity[float64, uint64, string]
	turn       = grid.Turn[float64, uint64, string]
	simulation = grid.Simulation[float64, uint64, string]
)

// chaos uses all that it sees, talks to all, and moves as far as it may. So it tries the whole radius.
func chaos(t *turn) {
	for _, n := range t.Neighbours {
		t.State = 31*t.State + uint64(n.ID+n.At.X*n.At.Y)
		t.Attributes = math.Sqrt(t.Attributes + n.Attributes)
	}
	for _, m := range t.Inbox {
		t.State = 37*t.State + uint64(m.From+len(m.Payload))
	}
	for _, n := range t.Neighbours {
		t.Send(n.ID, strings.Repeat("x", int(t.State%5)))
	}
	draw := t.Rand().Uint64() + t.State
	t.Move(image.Pt(int(draw%3)-1, int(draw/3%3)-1).Mul(2 * t.Reach))
}

func start(setup *setups.Grid, logic grid.Logic[float64, uint64, string], opts grid.Options) *simulation {
	entities := make([]entity, setup.Entities)
	for i := range entities {
		entities[i] = entity{ID: 10 - 3*i, At: setup.Start(1, i), Attributes: float64(i)}
	}
	return must.Get(grid.New(setup, 1, entities, logic, opts))
}

func entitiesOf(sim *simulation, keep func(*entity) bool) (entities []entity) {
	for e := range sim.Entities() {
		if keep(e) {
			entities = append(entities, *e)
		}
	}
	slices.SortFunc(entities, func(a, b entity) int { return cmp.Compare(a.ID, b.ID) })
	return entities
}

// drawLossySetup returns a small grid that loses messages from step 1 on, and heals before its end.
func drawLossySetup(t *rapid.T) *setups.Grid {
	size := func(label string, most int) image.Point {
		return image.Pt(rapid.IntRange(1, most).Draw(t, label), rapid.IntRange(1, most).Draw(t, label))
	}
	setup := &setups.Grid{
		Shards: size("shards", 3), Cells: size("cells", 4), Radius: rapid.IntRange(3, 8).Draw(t, "radius"),
		Until: 12, History: 12, Runs: 1,
	}
	cells := setup.AllCells().Size()
	setup.Entities = cells.X * cells.Y * rapid.IntRange(1, 6).Draw(t, "density")
	setup.Loss = &setups.Loss{
		Rate:  rapid.SampledFrom([]float64{0.02, 0.2, 0.6}).Draw(t, "loss"),
		From:  1,
		Until: rapid.IntRange(2, 10).Draw(t, "healed"),
	}
	return setup
}

func TestUnmarkedCellsAreThoseOfAnUnshardedRun(t *testing.T) {
	tally := seeded.Tally{}
	seeded.Check(t, 150, func(t *rapid.T) {
		setup := drawLossySetup(t)
		cells := setup.AllCells().Size()
		whole := *setup
		whole.Shards = image.Pt(1, 1)
		whole.Cells = cells

		sim := start(setup, chaos, grid.Options{})
		truth := start(&whole, chaos, grid.Options{})
		unsaved := start(setup, chaos, grid.Options{})
		saved := rapid.IntRange(0, 12).Draw(t, "saved")
		for sim.Now() < setup.Until {
			if sim.Now() == saved {
				var state grid.State[float64, uint64, string]
				must.Do(snapshot.Unmarshal(must.Get(snapshot.Marshal(new(sim.State()))), &state))
				sim = must.Get(grid.Restore(setup, state, chaos, grid.Options{Workers: 3}))
			}
			must.Do(errors.Join(sim.Step(), truth.Step(), unsaved.Step()))
			if sim.Effort() != unsaved.Effort() {
				t.Fatalf("a checkpoint changes the effort from %+v to %+v", unsaved.Effort(), sim.Effort())
			}
			marked := map[image.Point]bool{}
			for cell := range sim.Marks() {
				marked[cell] = true
			}
			unmarked := func(e *entity) bool { return !marked[e.At.Div(setup.Radius)] }
			if !reflect.DeepEqual(entitiesOf(sim, unmarked), entitiesOf(truth, unmarked)) {
				t.Fatalf("an unmarked cell is wrong after step %d", sim.Now())
			}
			if sim.Now() > setup.Loss.Until && (len(marked) > 0 || sim.Held(0) > 0) {
				t.Fatalf("after step %d, %d cells are marked and %d generations held",
					sim.Now(), len(marked), sim.Held(0))
			}
			all := func(*entity) bool { return true }
			differs := !reflect.DeepEqual(entitiesOf(sim, all), entitiesOf(truth, all))
			tally.Add("differs", differs, "all marked", len(marked) == cells.X*cells.Y)
		}
	})
	tally.Require(t, "differs true all marked false", "differs false all marked false")
}

func TestACorrectionRerunsOnlyWhatSawAChange(t *testing.T) {
	setup := &setups.Grid{
		Shards: image.Pt(2, 1), Cells: image.Pt(10, 1), Radius: 30, Until: 9, History: 9, Runs: 1,
		Partitions: []setups.Partition{{Shards: []int{0}, Until: 3}},
	}
	// The first two see each other across the border. The others stand alone.
	var entities []entity
	for id, x := range []int{298, 302, 270, 100, 500} {
		entities = append(entities, entity{ID: id, At: image.Pt(x, 0)})
	}
	calls := map[int]int{}
	sim := must.Get(grid.New(setup, 1, entities, func(t *turn) { calls[t.ID]++ }, grid.Options{Workers: 1}))
	for range 4 {
		must.Do(sim.Step())
	}
	// Generations 1 and 2 were evaluated without the neighbour.
	want := map[int]int{0: 6, 1: 6, 2: 4, 3: 4, 4: 4}
	if !reflect.DeepEqual(calls, want) || sim.Effort() != (grid.Effort{Rerun: 4, Reused: 6}) {
		t.Errorf("%v, %+v", calls, sim.Effort())
	}
}

func TestInconsistencySpreadsOneCellAStepUntilTheHistoryIsFull(t *testing.T) {
	setup := &setups.Grid{Shards: image.Pt(2, 1), Cells: image.Pt(5, 1), Radius: 3, Until: 9, History: 3, Runs: 1}
	bordersOfShard0 := func(t setups.Transmission) bool { return t.From == 0 && t.Step > 0 && !t.Ack }
	sim := start(setup, chaos, grid.Options{Drops: bordersOfShard0})
	for _, want := range []string{"..........", ".....1....", "....121...", "...12321.."} {
		must.Do(sim.Step())
		got := []byte("..........")
		for cell, age := range sim.Marks() {
			got[cell.X] = byte('0' + age)
		}
		if string(got) != want {
			t.Errorf("after step %d: %s, want %s", sim.Now(), got, want)
		}
	}
	full, _ := errors.AsType[*grid.HistoryFull](sim.Step())
	want := grid.HistoryFull{Step: 4, Limit: 3, Shard: 0, Neighbour: 1, Generation: 1}
	if full == nil || *full != want || sim.Now() != 4 {
		t.Errorf("%+v", full)
	}
}

// healsTo has an entity's state show whether it saw its neighbour, across a border that is cut for a time.
func healsTo[S comparable](alone, together S) S {
	setup := &setups.Grid{
		Shards: image.Pt(2, 1), Cells: image.Pt(1, 1), Radius: 30, Until: 9, History: 9, Runs: 1,
		Partitions: []setups.Partition{{Shards: []int{0}, Until: 4}},
	}
	pair := []grid.Entity[int, S, int]{{At: image.Pt(28, 0)}, {ID: 1, At: image.Pt(32, 0)}}
	logic := func(t *grid.Turn[int, S, int]) {
		if t.Step == 1 {
			t.State = []S{alone, together}[len(t.Neighbours)]
		} else {
			// From here on, only the state tells the two runs apart.
			t.Move(image.Pt((2*t.ID-1)*min(t.Step, 1)*t.Reach, 0))
		}
	}
	sim := must.Get(grid.New(setup, 1, pair, logic, grid.Options{}))
	for range 6 {
		must.Do(sim.Step())
	}
	return slices.Collect(sim.Entities())[0].State
}

func TestValuesThatHashAlikeUnderEqualityAreToldApart(t *testing.T) {
	type calm struct{}
	type alarmed struct{}
	if got := healsTo[any](calm{}, alarmed{}); got != (alarmed{}) {
		t.Errorf("healed to %T", got)
	}
	if got := healsTo([1]float64{math.Copysign(0, -1)}, [1]float64{0}); math.Signbit(got[0]) {
		t.Error("healed to -0")
	}
}

func TestMisuseIsRefused(t *testing.T) {
	setup := &setups.Grid{Shards: image.Pt(1, 1), Cells: image.Pt(9, 9)}
	for _, entities := range [][]entity{{{}, {}}, {{At: image.Pt(540, 0)}}} {
		if _, err := grid.New(setup, 1, entities, chaos, grid.Options{}); err == nil {
			t.Errorf("%v are taken", entities)
		}
	}
	farApart := []entity{{}, {ID: 1, At: image.Pt(99, 99)}}
	sendAndPanic := func(t *turn) { panic(fmt.Sprint("sent ", t.Send(1, ""))) }
	sim := must.Get(grid.New(setup, 1, farApart, sendAndPanic, grid.Options{}))
	if err := sim.Step(); err == nil || !strings.Contains(err.Error(), "sent false") {
		t.Error(err)
	}
}

// BenchmarkStep has four entities in a cell, on sixteen shards, and reports the live heap after
// 10 steps and after all.
func BenchmarkStep(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	for _, entities := range []int{10_000, 30_000, 100_000} {
		b.Run(fmt.Sprint(entities), func(b *testing.B) {
			side := int(math.Round(math.Sqrt(float64(entities) / 4 / 16)))
			setup := &setups.Grid{
				Shards: image.Pt(4, 4), Cells: image.Pt(side, side), Radius: 60, Entities: entities,
				Until: 1, History: 100, Runs: 1,
			}
			sim := start(setup, chaos, grid.Options{Workers: 1})
			for range 10 {
				must.Do(sim.Step())
			}
			early := heap()
			for b.Loop() {
				for range 100 {
					must.Do(sim.Step())
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(100*b.N*entities), "ns/entity")
			b.ReportMetric(early, "MB-early")
			b.ReportMetric(heap(), "MB-late")
			runtime.KeepAlive(sim)
		})
	}
}
