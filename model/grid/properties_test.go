package grid

import (
	"image"
	"testing"

	"github.com/taktsim/takt/spec/scenario"
)

func TestEachClaimNoticesItsFault(t *testing.T) {
	setup := &scenario.Grid{Shards: image.Pt(2, 1), Cells: image.Pt(2, 1), Radius: 6, Entities: 8, Until: 3, History: 9, Runs: 1}
	r := NewRules(setup, 1)
	for name, spoil := range map[string]func(g *Generation){
		"marked":    func(g *Generation) { g.Entities[0].Colour++ },
		"converges": func(g *Generation) { g.Marks = []Mark{{Age: 1}} },
		"conserved": func(g *Generation) { g.Entities = append(g.Entities, g.Entities...) },
	} {
		s := r.Init()
		r.Step(&s)
		for _, p := range (judge{r, Unsharded(setup, 1, setup.Until)}).properties() {
			if p.Name != name {
				continue
			}
			if !p.Holds(&s) {
				t.Errorf("%s fails on a sound state: %s", name, p.Explain(&s))
			}
			if spoil(s.at(0, 1)); p.Holds(&s) {
				t.Errorf("%s holds on a spoilt state", name)
			}
		}
	}
}

func TestDetachedCorrectionsNeverCatchUp(t *testing.T) {
	for detached, want := range map[bool][]int{true: {11, 21, 31, 41}, false: {0, 0, 0, 0}} {
		setup := &scenario.Grid{Shards: image.Pt(2, 1), Cells: image.Pt(30, 1), Radius: 3, History: 99, Detached: detached, Partitions: []scenario.Partition{{Shards: []int{0}, Until: 1}}}
		r := NewRules(setup, 1)
		s := r.Init()
		for _, least := range want {
			for range 10 {
				r.Step(&s)
			}
			if got := s.marked(); got < least-2 || got > least+2 || (least == 0 && got > 0) {
				t.Errorf("detached %v: %d cells are marked after step %d", detached, got, s.Step)
			}
		}
	}
}
