package pdes_test

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/impl/pdes"
	"github.com/taktsim/takt/test/seeded"
)

func TestAnAssignmentIsASnapshot(t *testing.T) {
	type both struct {
		queue        pdes.Queue[int]
		stack        pdes.Stack[int]
		queued, held []int
	}
	seeded.Check(t, 200, func(t *rapid.T) {
		var now both
		var saved []both
		next := 0
		t.Repeat(map[string]func(*rapid.T){
			"push": func(*rapid.T) {
				next++
				now.queue.Push(next)
				now.stack.Push(next)
				now.queued = slices.Concat(now.queued, []int{next})
				now.held = slices.Concat([]int{next}, now.held)
			},
			"pop": func(t *rapid.T) {
				if len(now.queued) == 0 {
					t.Skip()
				}
				got := []int{now.queue.Peek(), now.queue.Pop(), now.stack.Peek(), now.stack.Pop()}
				want := []int{now.queued[0], now.queued[0], now.held[0], now.held[0]}
				if !slices.Equal(got, want) {
					t.Fatalf("got %v", got)
				}
				now.queued, now.held = now.queued[1:], now.held[1:]
			},
			"save": func(*rapid.T) { saved = append(saved, now) },
			"restore": func(t *rapid.T) {
				if len(saved) == 0 {
					t.Skip()
				}
				saved = saved[:rapid.IntRange(1, len(saved)).Draw(t, "kept")]
				now = saved[len(saved)-1]
			},
			"": func(t *rapid.T) {
				for _, b := range append(slices.Clone(saved), now) {
					queueIsRight := slices.Equal(slices.Collect(b.queue.All()), b.queued)
					stackIsRight := slices.Equal(slices.Collect(b.stack.All()), b.held)
					lengthsAreRight := b.queue.Len() == len(b.queued) && b.stack.Len() == len(b.held)
					if !queueIsRight || !stackIsRight || !lengthsAreRight {
						t.Fatalf("%+v", b)
					}
				}
			},
		})
	})
	if size := unsafe.Sizeof(pdes.Queue[[100]int]{}); size > 24 {
		t.Errorf("a snapshot copies %d bytes", size)
	}
}

// BenchmarkSnapshot is the experiment of figure 3.7: each event takes one item and adds
// one, and saves the state; after 50 events, 20 are rolled back.
func BenchmarkSnapshot(b *testing.B) {
	const forward, back = 50, 20
	for _, length := range []int{4, 64, 1024, 16384} {
		b.Run(fmt.Sprint("queue/", length), func(b *testing.B) {
			var q pdes.Queue[int]
			var saved [forward]pdes.Queue[int]
			for i := range length {
				q.Push(i)
			}
			for i := 0; b.Loop(); i = (i + 1) % forward {
				q.Push(q.Pop())
				saved[i] = q
				if i == forward-1 {
					q = saved[i-back]
				}
			}
		})
		b.Run(fmt.Sprint("ring/", length), func(b *testing.B) {
			// The last word is the position.
			ring, saved := make([]int, length+1), make([]int, forward*(length+1))
			for i := 0; b.Loop(); i = (i + 1) % forward {
				ring[ring[length]], ring[length] = i, (ring[length]+1)%length
				copy(saved[i*len(ring):], ring)
				if i == forward-1 {
					copy(ring, saved[(i-back)*len(ring):])
				}
			}
		})
	}
}
