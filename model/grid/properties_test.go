package grid

import (
	"image"
	"testing"

	"github.com/taktsim/takt/spec/setups"
)

func TestEachClaimNoticesItsFault(t *testing.T) {
	setup := &setups.Grid{
		Shards: image.Pt(2, 1), Cells: image.Pt(2, 1), Radius: 6, Entities: 8, Until: 3, History: 9, Runs: 1,
	}
	for name, spoil := range map[string]func(g *generationState){
		"marked":    func(g *generationState) { g.entities[0].Colour++ },
		"converges": func(g *generationState) { g.marks = []Mark{{Age: 1}} },
		"conserved": func(g *generationState) { g.entities = append(g.entities, g.entities...) },
	} {
		run := NewRun(setup, 1)
		run.Step()
		s := run.state
		for _, p := range newJudge(run.rules).properties() {
			if p.Name != name {
				continue
			}
			if !p.Holds(&s) {
				t.Errorf("%s fails on a sound state: %s", name, p.Explain(&s))
			}
			spoil(s.at(0, 1))
			if p.Holds(&s) {
				t.Errorf("%s holds on a spoilt state", name)
			}
		}
	}
}

func TestDetachedCorrectionsNeverCatchUp(t *testing.T) {
	for detached, want := range map[bool][]int{true: {11, 21, 31, 41}, false: {0, 0, 0, 0}} {
		setup := &setups.Grid{
			Shards: image.Pt(2, 1), Cells: image.Pt(30, 1), Radius: 3, History: 99, Detached: detached,
			Partitions: []setups.Partition{{Shards: []int{0}, Until: 1}},
		}
		run := NewRun(setup, 1)
		for _, least := range want {
			for range 10 {
				run.Step()
			}
			if got := run.state.markedCells(); got < least-2 || got > least+2 || (least == 0 && got > 0) {
				t.Errorf("detached %v: %d cells are marked after step %d", detached, got, run.Now())
			}
		}
	}
}
