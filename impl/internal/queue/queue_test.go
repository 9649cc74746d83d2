package queue

import (
	"container/heap"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/test/seeded"
)

func TestQueuesMatchAScan(t *testing.T) {
	seeded.Check(t, 300, func(t *rapid.T) {
		queues := []Queue{&Heap{}, &Tournament{}}
		keys := slices.Repeat([]int64{Inactive}, 40)
		t.Repeat(map[string]func(*rapid.T){
			"set": func(t *rapid.T) {
				id := rapid.IntRange(0, len(keys)-1).Draw(t, "id")
				keys[id] = rapid.SampledFrom([]int64{3, 2, Inactive, 1, 0, -1, Inactive - 1, 7}).Draw(t, "key")
				for _, q := range queues {
					q.Set(id, keys[id])
				}
			},
			"": func(t *rapid.T) {
				for _, q := range queues {
					id, key := q.Min()
					if key != slices.Min(keys) || (key != Inactive && id != slices.Index(keys, key)) {
						t.Fatalf("%T has %d first, at %d, of %v", q, id, key, keys)
					}
				}
			},
		})
	})
}

func TestQueuesDoNotAllocateInSteadyState(t *testing.T) {
	for _, q := range []Queue{&Heap{}, &Tournament{}} {
		if n := testing.AllocsPerRun(10, func() {
			for _, key := range []int64{5, 9, Inactive} {
				for id := range 1000 {
					q.Set(id, key)
				}
			}
		}); n != 0 {
			t.Errorf("%T allocates %v times", q, n)
		}
	}
}

// standard is container/heap, for the one operation that the benchmark needs.
type standard []entry

func (s *standard) Len() int           { return len(*s) }
func (s *standard) Less(i, j int) bool { return (*s)[i].precedes((*s)[j]) }
func (s *standard) Swap(i, j int)      { (*s)[i], (*s)[j] = (*s)[j], (*s)[i] }
func (s *standard) Push(x any)         { *s = append(*s, x.(entry)) }
func (s *standard) Pop() any           { panic("unused") }
func (s *standard) Min() (int, int64)  { return int((*s)[0].id), (*s)[0].key }

func (s *standard) Set(id int, key int64) {
	if id == len(*s) {
		heap.Push(s, entry{key, int32(id)})
		return
	}
	(*s)[0].key = key
	heap.Fix(s, 0)
}

// BenchmarkHold puts the first entry back by a random amount, as in section 5.4 of the thesis.
func BenchmarkHold(b *testing.B) {
	distributions := []struct {
		name string
		of   func(x float64) float64
	}{
		{"uniform", func(x float64) float64 { return x }},
		{"exponential", func(x float64) float64 { return -math.Log(1 - x) }},
		{"near-future", func(x float64) float64 { return 1 - math.Pow(x, 0.25) }},
		{"dense-sparse", func(x float64) float64 {
			if x >= 0.95 {
				return 20000 * math.Floor(200*x)
			}
			return x / 5
		}},
	}
	for _, d := range distributions {
		rng := rand.New(rand.NewPCG(1, 2))
		delays := make([]int64, 1<<16)
		for i := range delays {
			delays[i] = int64(d.of(rng.Float64()) * (1 << 16))
		}
		for _, size := range []int{16, 256, 4096, 65536, 1 << 20} {
			for _, q := range []Queue{&Heap{}, &Tournament{}, &standard{}} {
				kind := fmt.Sprintf("%T", q)[len("*queue."):]
				b.Run(fmt.Sprintf("%s/%d/%s", d.name, size, kind), func(b *testing.B) {
					draws := 0
					hold := func() {
						id, key := q.Min()
						draws++
						q.Set(id, key+delays[draws%len(delays)])
					}
					for id := range size {
						q.Set(id, delays[rng.IntN(len(delays))])
					}
					for range 2 * size {
						hold()
					}
					for b.Loop() {
						hold()
					}
				})
			}
		}
	}
}
