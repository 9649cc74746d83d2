// Package osp reads the set-ups of the Open Simulation Platform: OspSystemStructure.xml, and SSP's .ssd
// and .ssp. It models them under libcosim's fixed-step algorithm.
//
// That algorithm cuts each simulator's step down to a multiple of the base step. It hands a value over
// only when both ends have just finished a step, which is at the least common multiple of their steps. So
// all that goes from one simulator to another is one state flow of that period, and the sink reads the
// newest value at the start of each of its own steps.
//
// What is said here of libcosim was read in its source, at commit 52cc8251.
package osp

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

// The files that libcosim looks for in a folder or an archive.
const (
	defaultStructure = "OspSystemStructure.xml"
	defaultSSD       = "SystemStructure.ssd"
)

// Tool is OSP, with SSP as libcosim runs it.
type Tool struct{}

// Name implements [foreign.Tool].
func (Tool) Name() string { return "OSP" }

// Recognizes implements [foreign.Tool]. It takes any XML file that is named by itself, so that the user
// is told which one is wanted.
func (Tool) Recognizes(path string) bool {
	if foreign.IsFolder(path) {
		return len(setupsIn(path)) > 0
	}
	return isSetup(path) || (foreign.HasExtension(path, ".xml") && bytes.HasPrefix(headOf(path), []byte("<")))
}

// Import implements [foreign.Tool].
func (t Tool) Import(paths []string, opts foreign.Options) (string, error) {
	if len(paths) != 1 {
		return "", fmt.Errorf("an OSP set-up is one file, and these are %d; import one at a time", len(paths))
	}
	s := newSystem()
	path, err := s.choose(paths[0])
	if err != nil {
		return "", err
	}
	if err := s.load(path); err != nil {
		return "", err
	}
	if err := s.settleSteps(opts.Steps); err != nil {
		return "", err
	}
	draft := foreign.NewDraft(t, "dsaam", []string{path})
	s.write(draft)
	return draft.String(), nil
}

// choose returns the set-up that a path stands for.
func (s *system) choose(path string) (string, error) {
	if !foreign.IsFolder(path) {
		return path, nil
	}
	names := setupsIn(path)
	if len(names) == 1 {
		return filepath.Join(path, names[0]), nil
	}
	for _, usual := range []string{defaultStructure, defaultSSD} {
		if i := slices.Index(names, usual); i >= 0 {
			chosen := filepath.Join(path, usual)
			others := slices.Delete(names, i, i+1)
			s.notes.add(place{file: chosen}, "this is the set-up that is checked; to check %s, name the file",
				listed(others, "or"))
			return chosen, nil
		}
	}
	return "", &spec.InputError{File: path, Cause: "name the set-up that is meant: " + listed(names, "or")}
}

// load reads the set-up in a file, with the descriptions of its FMUs.
func (s *system) load(path string) error {
	s.store = &folder{path: filepath.Dir(path)}
	name := filepath.Base(path)
	if foreign.HasExtension(path, ".ssp") {
		packed, err := s.store.open(name)
		if err != nil {
			return place{file: path}.errorf("%s", foreign.CauseOf(err))
		}
		defer packed.close()
		s.store, err = openArchive(packed, &s.budget)
		if err != nil {
			return err
		}
		name = defaultSSD
	}

	root, err := s.readXML(s.store, name)
	if isAbsent(err) {
		return place{file: path}.errorf("there is no %s in it", name)
	}
	if err != nil {
		return err
	}
	switch root.name {
	case "OspSystemStructure":
		return s.readStructure(root)
	case "SystemStructureDescription":
		return s.readSSD(root)
	}
	return root.errorf("this is no OSP or SSP set-up: it starts with <%.60s>, and not with <OspSystemStructure> "+
		"or <ssd:SystemStructureDescription>", root.name)
}

// setupsIn returns the names of the set-ups that are directly in a folder.
func setupsIn(dir string) []string {
	entries, _ := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && isSetup(path) {
			names = append(names, entry.Name())
		}
	}
	return names
}

func isSetup(path string) bool {
	if foreign.HasExtension(path, ".ssd", ".ssp") {
		return true
	}
	if !foreign.HasExtension(path, ".xml") {
		return false
	}
	isNamedSo := strings.EqualFold(filepath.Base(path), defaultStructure)
	return isNamedSo || bytes.Contains(headOf(path), []byte("<OspSystemStructure"))
}

// headOf returns the start of a file's text, or as much of it as can be read.
func headOf(path string) []byte {
	const size = 16 << 10
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	text, err := textfile.Open(file)
	if err != nil {
		return nil
	}
	head, _ := io.ReadAll(io.LimitReader(text, size))
	return bytes.TrimSpace(head)
}
