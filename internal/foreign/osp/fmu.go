package osp

import (
	"cmp"
	"io"
	"net/url"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
)

// model is what an FMU says of itself.
type model struct {
	// path is the FMU's name in the store, and name is its modelName.
	path, name string
	// variables is nil if the FMU's description is not there.
	variables map[string]variable
	// groups is nil until it is needed.
	groups *groupTable
}

type variable struct {
	causality string
	// kind is its type, such as Real.
	kind string
}

// modelAt returns the model that a source attribute names. One that is not there is no error, since a
// set-up is often passed on without its FMUs. One that is damaged is.
func (s *system) modelAt(source string, at place) (*model, error) {
	name, isFile := fileOf(source)
	key := cmp.Or(name, source)
	if known := s.models[key]; known != nil {
		return known, nil
	}
	m := &model{path: name}
	s.models[key] = m
	if !isFile {
		return m, nil
	}
	root, err := s.readDescription(name, at)
	if isAbsent(err) {
		return m, nil
	}
	if err != nil || root == nil {
		return m, err
	}
	if root.name != "fmiModelDescription" {
		return nil, root.errorf("this is no FMU's description: it starts with <%.60s>", root.name)
	}

	m.name = root.get("modelName")
	m.variables = map[string]variable{}
	for _, e := range root.child("ModelVariables").elements() {
		v := variable{causality: cmp.Or(e.get("causality"), "local"), kind: kindOf(e)}
		m.variables[e.get("name")] = v
		for _, alias := range e.all("Alias") {
			m.variables[alias.get("name")] = v
		}
	}
	return m, nil
}

// kindOf returns a variable's type, which is a child of it before FMI 3.
func kindOf(e *element) string {
	for _, kind := range []string{"Real", "Integer", "Boolean", "String", "Enumeration"} {
		if e.child(kind) != nil {
			return kind
		}
	}
	if e.name == "ScalarVariable" {
		return ""
	}
	return e.name
}

// readDescription reads the modelDescription.xml of an FMU, or of a folder that one was unpacked into. It
// returns nil for a file that only stands in for the FMU.
func (s *system) readDescription(name string, at place) (*element, error) {
	const description = "modelDescription.xml"
	packed, err := s.store.open(name)
	if isAbsent(err) {
		return s.readXML(s.store, path.Join(name, description))
	}
	if err != nil {
		return nil, err
	}
	defer packed.close()
	if !foreign.HasExtension(name, ".fmu") || isStandIn(packed) {
		return nil, nil
	}
	if packed.isOtherCase {
		s.notes.add(at, "%s is spelt %s; takt reads it, but libcosim finds it only where case does not matter",
			path.Base(name), filepath.Base(packed.label))
	}
	fmu, err := openArchive(packed, &s.budget)
	if err != nil {
		return nil, err
	}
	root, err := s.readXML(fmu, description)
	if isAbsent(err) {
		return nil, place{file: packed.label}.errorf("this is no FMU: there is no %s in it", description)
	}
	return root, err
}

// isStandIn reports whether a file is empty, or is what Git LFS leaves in place of one that it has not fetched.
func isStandIn(f *file) bool {
	const pointer = "version https://git-lfs"
	head, _ := io.ReadAll(io.NewSectionReader(f, 0, int64(len(pointer))))
	return f.Size() == 0 || string(head) == pointer
}

var (
	// scheme has two letters at least, since one is a drive.
	scheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+:`)
	// localURI is what precedes the path in the URI of a file on this machine.
	localURI = regexp.MustCompile(`^file:(//(localhost)?)?/`)
	drive    = regexp.MustCompile(`^/[A-Za-z]:/`)
)

// fileOf returns the file that a source names, unless it is on another machine. A proxy is never asked:
// libcosim too reads the file in its query from its own disk.
func fileOf(source string) (name string, isFile bool) {
	name = strings.ReplaceAll(strings.TrimSpace(source), `\`, "/")
	if _, query, hasFile := strings.Cut(name, "?file="); hasFile && scheme.MatchString(name) {
		name = query
	}
	name = localURI.ReplaceAllString(name, "/")
	if scheme.MatchString(name) {
		return "", false
	}
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = strings.ReplaceAll(unescaped, `\`, "/")
	}
	if strings.HasPrefix(name, "//") {
		return "", false
	}
	if drive.MatchString(name) {
		name = name[1:]
	}
	return path.Clean(name), true
}
