// Package helics reads the files of HELICS: federates' configurations in JSON and TOML, folders of them,
// and runner files. It follows HELICS 3.6.1.
//
// A federate that always requests one period ahead is granted the times offset + n*period. There it reads
// the last values that were published before that time, and then publishes. With the flag
// wait_for_current_time_update it also waits for the values of that very time. In DSAAM's terms, a federate
// is a node with one flow: an observation if it waits, since it then sends only after it has read, and
// otherwise a state.
package helics

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
)

// Tool is HELICS.
type Tool struct{}

// Name implements [foreign.Tool].
func (Tool) Name() string { return "HELICS" }

// Recognizes implements [foreign.Tool].
func (Tool) Recognizes(path string) bool {
	isOurs := func(file string) bool {
		return slices.Contains([]role{federateFile, runnerFile, damaged}, load(file).role)
	}
	if !foreign.IsFolder(path) {
		return isCandidate(path) && isOurs(path)
	}
	// Of a folder that cannot be read in full, the part that can decides.
	files, _ := candidatesIn(path)
	return slices.ContainsFunc(files, isOurs)
}

// Import implements [foreign.Tool].
func (t Tool) Import(paths []string, opts foreign.Options) (string, error) {
	g, err := gather(paths)
	if err != nil {
		return "", err
	}
	if err := g.checkSteps(opts); err != nil {
		return "", err
	}
	g.markAlternatives()
	for _, f := range g.federates {
		f.settleStep(opts.Steps[f.name])
		f.judgeFlags()
	}
	w := connect(g.federates)
	g.judgeWhole(w)

	draft := foreign.NewDraft(t, "dsaam", paths)
	draft.Origin.Assumes = []string{loopAssumption, filesAssumption}
	if len(opts.Steps) > 0 {
		draft.Origin.Assumes = append(draft.Origin.Assumes, stepAssumption)
	}
	if isSound := g.writeRemarks(&draft.Origin); isSound {
		draft.Origin.Refused = refusals(g.federates, w)
		writeSetup(draft, g.federates, w)
	}
	return draft.String(), nil
}

func (g *federation) checkSteps(opts foreign.Options) error {
	names := map[string]bool{}
	for _, f := range g.federates {
		names[f.name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(opts.Steps)) {
		if !names[name] {
			known := strings.Join(slices.Sorted(maps.Keys(names)), ", ")
			return fmt.Errorf("--step: no federate is named %.200q; the files have: %.400s", name, known)
		}
	}
	return nil
}

// judgeWhole names what can be weighed only once all federates are known.
//
// Endpoints and filters make federates depend on each other in time. That moves no grant, so it changes the
// age of no value, and it can close a ring of waiters only if some federate waits.
func (g *federation) judgeWhole(w *wiring) {
	anyWaits := slices.ContainsFunc(g.federates, (*federate).waits)
	for _, f := range g.federates {
		for _, m := range f.messaging {
			switch {
			case anyWaits:
				f.unmodelled(m.place, "its %s add dependencies in time, which matter since a federate waits", m.key)
			case len(w.made) == 0:
				f.unmodelled(m.place, "its %s carry messages, and takt follows only values", m.key)
			default:
				f.note(m.place, "its %s cannot cause a hang, since no federate waits; messages get no age", m.key)
			}
		}
		if len(f.ports)+len(f.messaging) == 0 {
			f.unmodelled(f.place, "its file has no publication or input, so its code may register them")
		}
	}
	if len(g.federates) == 1 {
		only := g.federates[0]
		only.unmodelled(only.place, "it is the only federate here; check the folder or runner that has all of them")
	}
}
