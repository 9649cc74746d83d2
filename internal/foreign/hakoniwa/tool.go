package hakoniwa

import (
	"fmt"
	"maps"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// Tool reads the files of Hakoniwa's conductors.
//
// Each such file is for conductors that are linked to each other, by a rule that takt has not been
// compared with. So only one conductor's core and the assets are modelled. A link can hold a core back,
// but cannot move it past an asset that blocks it. So a hang that is found is certain, though the real
// run may stop sooner, and a set-up without one is inconclusive.
//
// Whether a core and an asset block each other does not depend on the other assets. So if all conductors
// have the same settings, one core can stand for them all, wherever each asset runs.
type Tool struct{}

// maxConductorFile is the most bytes of a conductor's file.
const maxConductorFile = 4 << 20

// markers are the keys of which a conductor's file has at least one at its top.
var markers = []string{
	"conductor_defaults", "connection_pairs", hakoniwalabKeys.maxDelay, toppersKeys.step, toppersKeys.maxDelay,
}

var markerKey = regexp.MustCompile(`"(` + strings.Join(markers, "|") + `)"\s*:`)

// Name implements [foreign.Tool].
func (Tool) Name() string { return "Hakoniwa" }

// Recognizes implements [foreign.Tool].
func (Tool) Recognizes(path string) bool { return len(conductorFilesAt(path)) > 0 }

// conductorFilesAt returns the path if it is a conductor's file, or those in it if it is a folder.
func conductorFilesAt(path string) []string {
	candidates := []string{path}
	entries, _ := os.ReadDir(path) // A file has none.
	for _, entry := range entries {
		candidates = append(candidates, filepath.Join(path, entry.Name()))
	}
	return slices.DeleteFunc(candidates, func(candidate string) bool { return !isConductorFile(candidate) })
}

func isConductorFile(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || filepath.Ext(name) != ".json" {
		return false
	}
	if name == "eu-input.json" || name == "conductor_config.json" {
		return true
	}
	text, _, err := foreign.ReadText(path, maxConductorFile)
	if err != nil || !markerKey.MatchString(text) {
		return false
	}
	top, err := parseJSON(path, text)
	if err != nil {
		return true
	}
	// The conductor's JSON Schema has the markers too, but further down.
	return slices.ContainsFunc(top.parts(), func(v jsonValue) bool { return slices.Contains(markers, v.key) })
}

// Import implements [foreign.Tool]. The files name no assets, so each of opts.Steps is one.
func (t Tool) Import(paths []string, opts foreign.Options) (string, error) {
	draft := foreign.NewDraft(t, "countup", paths)
	var files []*conductorFile
	for _, path := range paths {
		for _, name := range conductorFilesAt(path) {
			file, err := loadConductor(name, draft)
			if err != nil {
				return "", err
			}
			if own := file.ownAsset.name(); opts.Steps[own] != nil {
				return "", file.ownAsset.errorf("%.60q is the conductor itself, so it takes no --step", own)
			}
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return "", &spec.InputError{File: strings.Join(paths, ", "), Cause: "there is no conductor's file"}
	}

	gaps := missingSteps(files, opts.Steps)
	conflicts := conflictingCores(files)
	draft.Origin.Unmodelled = slices.Concat(conflicts, gaps)
	for _, file := range files {
		draft.Origin.Unmodelled = append(draft.Origin.Unmodelled, file.unmodelled...)
	}
	if len(conflicts) == 0 && files[0].core.step > 0 && files[0].core.maxDelay > 0 {
		writeCore(draft, files[0], opts.Steps)
	}
	return draft.String(), nil
}

func loadConductor(path string, draft *foreign.Draft) (*conductorFile, error) {
	text, note, err := foreign.ReadText(path, maxConductorFile)
	if err != nil {
		return nil, err
	}
	if note != "" {
		draft.Origin.Notes = append(draft.Origin.Notes, note)
	}
	top, err := parseJSON(path, text)
	if err != nil {
		return nil, err
	}
	return readConductor(top)
}

// missingSteps asks for the steps that the user has not given.
func missingSteps(files []*conductorFile, steps map[string]*big.Rat) []string {
	var asks []string
	isAsked := map[string]bool{}
	for _, file := range files {
		for _, unit := range file.units {
			if steps[unit.name] != nil || isAsked[unit.name] {
				continue
			}
			isAsked[unit.name] = true
			asks = append(asks, fmt.Sprintf("%s: the execution unit %q, whose asset has its step in code; "+
				"give --step %[2]s=TIME", unit.place, unit.name))
		}
	}
	if len(steps) == 0 && len(asks) == 0 {
		return []string{files[0].top.place() + ": the assets, which have their steps in code; " +
			"give --step NAME=TIME for each"}
	}
	return asks
}

// conflictingCores names the files whose core is not the first one's. No file says under which of them
// an asset runs, and under the wrong one it could raise a false alarm.
func conflictingCores(files []*conductorFile) []string {
	var conflicts []string
	first := files[0]
	for _, file := range files[1:] {
		if file.core != first.core {
			conflicts = append(conflicts, fmt.Sprintf("%s: a core with other settings than in %s; "+
				"check each file by itself, with the steps of its own assets", file.top.place(), first.top.file.path))
		}
	}
	return conflicts
}

// writeCore writes a file's core with an asset for each step. Without steps there is nothing to check,
// so it only shows the core, in comments.
func writeCore(draft *foreign.Draft, file *conductorFile, steps map[string]*big.Rat) {
	line := draft.Line
	if len(steps) == 0 {
		line = func(yaml, comment string) { draft.Line("# "+yaml, comment) }
	}
	name := "conductor"
	for steps[name] != nil {
		name += "'"
	}
	spell := func(t spec.Ticks) string { return foreign.Time(big.NewRat(int64(t), 1e6)) }
	source := func(setting jsonValue) string { return setting.key + " at " + setting.place() }

	line("implementation: hakoniwa", "")
	line("core:", "")
	line("  name: "+foreign.Name(name), "")
	line("  step: "+spell(file.core.step), source(file.step))
	line("  max_delay: "+spell(file.core.maxDelay), source(file.maxDelay))
	line("  assets:", "each step is delta_usec of hako_asset_register")
	for _, asset := range slices.Sorted(maps.Keys(steps)) {
		line(fmt.Sprintf("    - {name: %s, step: %s}", foreign.Name(asset), foreign.Time(steps[asset])), "from --step")
	}
	if len(steps) == 0 {
		return
	}
	draft.Origin.Assumes = []string{
		"each conductor steps its core by the rule of hakoniwa-core-cpp, and each asset takes one whole step " +
			"whenever the core's clock allows",
	}
	draft.Origin.Notes = append(draft.Origin.Notes,
		"max_delay is "+source(file.maxDelay)+", in place of the argument of hako_conductor_start")
}

// Cure implements [foreign.Tool]. A set-up does not say which conductor it is from, so this has both keys.
func (Tool) Cure(setup setups.Setup, p foreign.Problem) string {
	tree, isTree := setup.(*setups.Countup)
	if !isTree || tree.Implementation != setups.Hakoniwa {
		return ""
	}
	for _, cure := range theorem.CureCountup(tree) {
		if tree.Members[cure.Core].Name != p.Of {
			continue
		}
		// A larger max_delay cannot hang either, so milliseconds are rounded up.
		milliseconds := (cure.MaxDelay + toppersKeys.unit - 1) / toppersKeys.unit
		return fmt.Sprintf(`in the conductor's file that is "%s": %d, or "%s": %d`,
			hakoniwalabKeys.maxDelay, cure.MaxDelay, toppersKeys.maxDelay, milliseconds)
	}
	return ""
}
