package helics

import (
	"path/filepath"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
)

// federation is the federates that some paths stand for.
type federation struct {
	federates []*federate
	// remarks are those that are about no one federate.
	remarks       []remark
	encodingNotes []string

	// documents has each file that was read, by its absolute path, and taken those that are in use.
	documents map[string]*document
	taken     map[*document]bool
	// namedIn has the federates' files of a folder, by the names that they declare, in lower case.
	namedIn map[string]map[string][]*document
}

func gather(paths []string) (*federation, error) {
	g := &federation{
		documents: map[string]*document{}, taken: map[*document]bool{}, namedIn: map[string]map[string][]*document{},
	}
	// Federates' files come first, so that a runner knows which of its alternatives the user means.
	var others []string
	for _, path := range paths {
		if foreign.IsFolder(path) || g.open(path).role == runnerFile {
			others = append(others, path)
		} else if err := g.addFile(g.open(path)); err != nil {
			return nil, err
		}
	}
	for _, path := range others {
		var err error
		if foreign.IsFolder(path) {
			err = g.addFolder(path)
		} else {
			_, err = g.addRunner(g.open(path))
		}
		if err != nil {
			return nil, err
		}
	}
	return g, nil
}

// open reads a file once, by however many paths it is reached.
func (g *federation) open(path string) *document {
	key := path
	if absolute, err := filepath.Abs(path); err == nil {
		key = absolute
	}
	if g.documents[key] == nil {
		g.documents[key] = load(path)
	}
	return g.documents[key]
}

func (g *federation) remarkf(w weight, at place, format string, args ...any) {
	g.remarks = append(g.remarks, remarkf(w, at, format, args...))
}

// addFile adds a file that is no runner, unless it is in use already.
func (g *federation) addFile(doc *document) error {
	if g.taken[doc] {
		return nil
	}
	g.taken[doc] = true
	switch doc.role {
	case damaged:
		return doc.err
	case federateFile:
		_, err := g.addFederate(doc, "")
		return err
	case connectionFile:
		g.remarkf(open, connectionsOf(doc.root).place, "the connections that a broker or connector makes are not read")
	case unreadable:
		g.remarkf(open, place{}, "%v; it might be a federate's file", doc.err)
	default:
	}
	return nil
}

func (g *federation) addFederate(doc *document, defaultName string) (*federate, error) {
	f, err := readFederate(doc, defaultName)
	if err != nil {
		return nil, err
	}
	g.taken[doc] = true
	g.federates = append(g.federates, f)
	if doc.encodingNote != "" {
		g.encodingNotes = append(g.encodingNotes, doc.encodingNote)
	}
	return f, nil
}

// addFolder adds the federates that the folder's runner starts. If there is none, or it leaves open which
// files are used, all the folder's federates are taken to run together.
func (g *federation) addFolder(folder string) error {
	paths, err := candidatesIn(folder)
	if err != nil {
		return &spec.InputError{File: folder, Cause: foreign.CauseOf(err)}
	}
	var runners, others []*document
	for _, path := range paths {
		if doc := g.open(path); doc.role == runnerFile {
			runners = append(runners, doc)
		} else {
			others = append(others, doc)
		}
	}

	if len(runners) > 1 {
		const format = "this is one of %d runner files here, which may start different federates; check one of them"
		g.remarkf(fundamental, runners[0].root.get("federates").place, format, len(runners))
	}
	isComplete := false
	if len(runners) == 1 {
		isComplete, err = g.addRunner(runners[0])
		if err != nil {
			return err
		}
	}
	return g.addRest(folder, others, isComplete)
}

// addRest adds the files of a folder that no runner has asked for.
func (g *federation) addRest(folder string, docs []*document, runnerIsComplete bool) error {
	before := len(g.federates)
	for _, doc := range docs {
		if runnerIsComplete && doc.role == federateFile && !g.taken[doc] {
			g.remarkf(harmless, doc.root.place, "the runner does not start this federate, so it is left out")
		} else if err := g.addFile(doc); err != nil {
			return err
		}
	}
	if len(g.federates) > before {
		g.remarkf(assumed, place{}, "the federates in %s run together", folder)
	}
	return nil
}

// filesNaming returns the federates' files in a folder that declare a name.
func (g *federation) filesNaming(name, folder string) []*document {
	if g.namedIn[folder] == nil {
		named := map[string][]*document{}
		// A folder that cannot be read has no file for the federate, and that is reported.
		paths, _ := candidatesIn(folder)
		for _, path := range paths {
			if doc := g.open(path); doc.role == federateFile {
				declared := strings.ToLower(doc.declaredName())
				named[declared] = append(named[declared], doc)
			}
		}
		delete(named, "")
		g.namedIn[folder] = named
	}
	return g.namedIn[folder][strings.ToLower(name)]
}

// markAlternatives puts in doubt the federates that share a name.
func (g *federation) markAlternatives() {
	first := map[string]*federate{}
	for _, f := range g.federates {
		other := first[f.name]
		if other == nil {
			first[f.name] = f
			continue
		}
		f.doubtful = true
		other.doubtful = true
		const format = "%s has this name too; if they are alternatives, give takt import the files of one run"
		f.unmodelled(f.place, format, other.place)
	}
}
