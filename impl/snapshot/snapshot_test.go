package snapshot_test

import (
	"bytes"
	"container/list"
	"encoding/binary"
	"errors"
	"hash/crc64"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

type robot struct {
	name   string
	Pose   [3]float64
	Leader *robot
	Peers  map[string]*robot
}

type world struct {
	// Focus comes before the robots that it points into.
	Focus       *float64
	Robots      []robot
	Front, Back []robot
	Self        *world
	Directory   map[string]*robot
	Extras      map[any]any
	Orders      *list.List
	Bytes       []byte
	None, Empty []int
	Marks       []struct{}
	Small       struct {
		I int8
		U uint64
		C complex64
		B bool
	}
	Started time.Time
	Budget  *big.Int
	Random  rand.Source
	Cache   func() `snapshot:"-"`
}

var examples = []any{&robot{}, robot{}, &rand.PCG{}}

func newWorld() *world {
	w := &world{
		Robots:  make([]robot, 3),
		Orders:  list.New(),
		Bytes:   []byte("abc"),
		Empty:   []int{},
		Marks:   make([]struct{}, 2),
		Started: time.Date(2019, 6, 14, 1, 2, 3, 4, time.UTC),
		Budget:  big.NewInt(-1 << 30),
		Random:  rand.NewPCG(1, 2),
	}
	w.Self = w
	w.Focus = &w.Robots[1].Pose[2]
	w.Front, w.Back = w.Robots[:2], w.Robots[1:]
	w.Directory = map[string]*robot{"a": &w.Robots[0], "b": &w.Robots[1], "none": nil}
	for i := range w.Robots {
		w.Robots[i] = robot{
			name:   "箱" + string(rune('a'+i)),
			Pose:   [3]float64{float64(i), math.Inf(-1), 0.1},
			Leader: &w.Robots[(i+1)%3],
			Peers:  w.Directory,
		}
		w.Orders.PushBack(&w.Robots[i])
	}
	w.Extras = map[any]any{&w.Robots[2]: robot{Leader: &w.Robots[0]}}
	w.Small.I = -128
	w.Small.U = math.MaxUint64
	w.Small.C = 1 + 2i
	w.Small.B = true
	return w
}

func requireSameWorld(t *testing.T, w *world) {
	t.Helper()
	want := newWorld()
	extra, _ := w.Extras[&w.Robots[2]].(robot)
	w.Directory["new"] = nil
	for what, kept := range map[string]bool{
		"the root":               w.Self == w,
		"a pointer into a field": w.Focus == &w.Robots[1].Pose[2],
		"overlapping slices":     &w.Front[1] == &w.Back[0] && &w.Back[1] == &w.Robots[2] && len(w.Front) == 2,
		"a cycle":                w.Robots[0].Leader.Leader.Leader == &w.Robots[0],
		"a shared map":           len(w.Robots[2].Peers) == 4 && w.Directory["b"] == &w.Robots[1],
		"interfaces in a map":    extra.Leader == &w.Robots[0],
		"a list":                 w.Orders.Front().Next().Value == &w.Robots[1] && w.Orders.Back().Next() == nil,
	} {
		if !kept {
			t.Errorf("%s was not kept", what)
		}
	}
	delete(w.Directory, "new")
	w.Extras, want.Extras = nil, nil
	if !reflect.DeepEqual(w, want) {
		t.Errorf("got %+v\nwant %+v", w, want)
	}
}

func TestSharedAndCyclicReferencesAreKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "world")
	original := newWorld()
	original.Cache = func() {}
	must.Do(snapshot.Save(path, original, examples...))
	var restored world
	must.Do(snapshot.Load(path, &restored, examples...))
	requireSameWorld(t, &restored)
	if !bytes.Equal(must.Get(os.ReadFile(path)), must.Get(snapshot.Marshal(newWorld(), examples...))) {
		t.Error("equal states give different bytes")
	}
}

// Each format version has a file here, which must stay readable.
func TestGoldenFiles(t *testing.T) {
	var restored world
	must.Do(snapshot.Load("testdata/version-1.snap", &restored, examples...))
	requireSameWorld(t, &restored)
}

type vertex struct {
	Value  int
	Next   *vertex
	Window []vertex
	Number *int
}

func TestAnyGraphKeepsItsShape(t *testing.T) {
	type graph struct {
		Entry *vertex
		Pools [][]vertex
	}
	// shape says where each reference points, by the Value found there.
	shape := func(g *graph) (targets []int) {
		for p := range g.Pools {
			for i := range g.Pools[p] {
				g.Pools[p][i].Value = 10*p + i
			}
		}
		for _, v := range slices.Concat(g.Pools...) {
			targets = append(targets, v.Next.Value, *v.Number, len(v.Window), v.Window[0].Value, g.Entry.Value)
		}
		return targets
	}
	seeded.Check(t, 500, func(t *rapid.T) {
		var g, restored graph
		for range rapid.IntRange(1, 4).Draw(t, "pools") {
			g.Pools = append(g.Pools, make([]vertex, rapid.IntRange(1, 5).Draw(t, "size")))
		}
		window := func() []vertex {
			pool := g.Pools[rapid.IntRange(0, len(g.Pools)-1).Draw(t, "pool")]
			from := rapid.IntRange(0, len(pool)-1).Draw(t, "from")
			return pool[from:rapid.IntRange(from+1, len(pool)).Draw(t, "to")]
		}
		for _, pool := range g.Pools {
			for i := range pool {
				pool[i] = vertex{Next: &window()[0], Window: window(), Number: &window()[0].Value}
				g.Entry = &window()[0]
			}
		}
		must.Do(snapshot.Unmarshal(must.Get(snapshot.Marshal(&g)), &restored))
		if !slices.Equal(shape(&g), shape(&restored)) {
			t.Fatalf("%v became %v", shape(&g), shape(&restored))
		}
	})
}

func TestALongListNeedsNoDeepRecursion(t *testing.T) {
	var head, restored vertex
	for i := range 100_000 {
		head.Next = &vertex{Value: i, Next: head.Next}
	}
	data := must.Get(snapshot.Marshal(&head))
	must.Do(snapshot.Unmarshal(data, &restored))
	length := 0
	for v := restored.Next; v != nil; v = v.Next {
		length++
	}
	if length != 100_000 || len(data) > 13*length {
		t.Errorf("%d vertices in %d bytes", length, len(data))
	}
}

func TestFieldsMayBeAddedAndReorderedButNotLost(t *testing.T) {
	data := must.Get(snapshot.Marshal(&struct{ A, B int }{1, 2}))
	var wider struct{ C, B, A int }
	if err := snapshot.Unmarshal(data, &wider); err != nil || wider.A != 1 || wider.B != 2 {
		t.Errorf("got %+v, %v", wider, err)
	}
	for want, into := range map[string]any{
		`a field "B"`:                        &struct{ A int }{},
		"a int where the program has string": &struct{ A, B string }{},
	} {
		err := snapshot.Unmarshal(data, into)
		if !errors.Is(err, snapshot.ErrMismatch) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWhatCannotBeSavedIsNamed(t *testing.T) {
	type inner struct{ Done chan int }
	type part struct{ Whole any }
	whole := &struct {
		Before int
		Part   part
	}{}
	whole.Part.Whole = whole
	for want, root := range map[string]any{
		"needs a pointer":                     3,
		".Inner.Done: a chan int has no":      &struct{ Inner inner }{inner{make(chan int)}},
		"not among the examples":              &[]any{inner{}},
		"only through a pointer to one of it": &struct{ Part *part }{&whole.Part},
	} {
		if _, err := snapshot.Marshal(root, whole); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDamageIsRefusedByName(t *testing.T) {
	data := must.Get(snapshot.Marshal(newWorld(), examples...))
	load := func(data []byte) error { return snapshot.Unmarshal(data, &world{}, examples...) }
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 0x10
		if err := load(data[:i]); !errors.Is(err, snapshot.ErrTruncated) {
			t.Fatalf("cut at %d: %v", i, err)
		}
		want := snapshot.ErrCorrupt
		if i < 8 {
			want = snapshot.ErrNotSnapshot
		} else if i < 10 {
			want = snapshot.ErrNewer
		}
		if err := load(flipped); !errors.Is(err, want) && (i >= 18 || !errors.Is(err, snapshot.ErrTruncated)) {
			t.Fatalf("flipped at %d: %v", i, err)
		}
	}
	err := snapshot.Load("snapshot.go", &world{})
	if err == nil || err.Error() != "snapshot.go: this is not a takt snapshot" {
		t.Errorf("got %v", err)
	}
}

// framed gives any values a right header and checksum.
func framed(values []byte) []byte {
	data := append(binary.BigEndian.AppendUint64([]byte("TAKTSNAP\x00\x01"), uint64(len(values))), values...)
	return binary.BigEndian.AppendUint64(data, crc64.Checksum(data, crc64.MakeTable(crc64.ECMA)))
}

func TestAClaimedLengthCannotCauseAHugeAllocation(t *testing.T) {
	for _, count := range []uint64{1 << 28, 1 << 40, math.MaxUint64} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		const slice, allocates, id = byte(reflect.Slice), 2, 2
		err := snapshot.Unmarshal(framed(binary.AppendUvarint([]byte{slice, allocates, id}, count)), new([]int64))
		runtime.ReadMemStats(&after)
		allocated := after.TotalAlloc - before.TotalAlloc
		if err == nil || !strings.Contains(err.Error(), "too few bytes") || allocated > 1<<20 {
			t.Errorf("%d values: %v, after %d bytes", count, err, allocated)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	data := must.Get(snapshot.Marshal(newWorld(), examples...))
	f.Add(data[18 : len(data)-8])
	f.Fuzz(func(t *testing.T, values []byte) {
		var w world
		err := snapshot.Unmarshal(framed(values), &w, examples...)
		if err != nil && !errors.Is(err, snapshot.ErrMismatch) {
			t.Fatal(err)
		}
	})
}

func TestATypeThatMovesToAnotherFieldIsRefused(t *testing.T) {
	type number int64
	var later struct {
		A int64
		B number
		X int64
		C number
	}
	data := must.Get(snapshot.Marshal(&struct {
		A, B, X int64
		C       number
	}{1, 3, 99, 5}))
	if err := snapshot.Unmarshal(data, &later); !errors.Is(err, snapshot.ErrMismatch) {
		t.Errorf("read %v, with error %v", later, err)
	}
}

func TestLargeFieldsThatAreLeftOutStillLoad(t *testing.T) {
	type item struct {
		X       int
		Scratch [4096]byte `snapshot:"-"`
	}
	var restored []item
	data := must.Get(snapshot.Marshal(new(make([]item, 1000))))
	if err := snapshot.Unmarshal(data, &restored); err != nil || len(restored) != 1000 {
		t.Errorf("%d items, with error %v", len(restored), err)
	}
}

func TestTimesKeepTheirZone(t *testing.T) {
	berlin := must.Get(time.LoadLocation("Europe/Berlin"))
	for _, zone := range []*time.Location{berlin, time.UTC, time.FixedZone("ship", 5400)} {
		var restored time.Time
		winter := time.Date(2024, 1, 1, 12, 0, 0, 0, zone)
		must.Do(snapshot.Unmarshal(must.Get(snapshot.Marshal(&winter)), &restored))
		if got, want := restored.AddDate(0, 6, 0).String(), winter.AddDate(0, 6, 0).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
