package helics

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
)

// role is what a file is to HELICS.
type role int

const (
	unrelated role = iota
	federateFile
	runnerFile
	// connectionFile tells a broker or connector what to connect.
	connectionFile
	// unreadable is a file that could not be parsed, and shows no sign of being HELICS's.
	unreadable
	// damaged is one that does.
	damaged
)

// document is a JSON or TOML file.
type document struct {
	path   string
	isTOML bool
	role   role
	root   *value
	// err says why there is no root.
	err          error
	encodingNote string
}

// isCandidate reports whether a path is a plain file with an extension that HELICS reads.
func isCandidate(path string) bool {
	if !foreign.HasExtension(path, ".json", ".jsn", ".toml", ".ini") {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// candidatesIn returns the candidates that are directly in a folder, but for hidden files.
func candidatesIn(folder string) ([]string, error) {
	files, err := os.ReadDir(folder)
	var paths []string
	for _, file := range files {
		path := filepath.Join(folder, file.Name())
		if !strings.HasPrefix(file.Name(), ".") && isCandidate(path) {
			paths = append(paths, path)
		}
	}
	return paths, err
}

var (
	tellingKey = regexp.MustCompile(`(?i)(?:"|\[\[|(?m:^))(?:publications|subscriptions|core_?type|exec|period|` +
		`wait_?for_?current_?time_?update)(?:"\s*:|\s*=|]])`)
	// scenarioKey marks a scenario of takt's own, which may be any YAML, and larger than a file of HELICS.
	scenarioKey = regexp.MustCompile(`\b(?:protocol|flows|assets)["']?\s*:`)
)

func load(path string) *document {
	doc := &document{path: path, isTOML: place{file: path}.isTOML()}
	var content string
	content, doc.encodingNote, doc.err = foreign.ReadText(path, maxFileSize)
	switch {
	case doc.err != nil:
		content = headOf(path)
	case doc.isTOML:
		doc.root, doc.err = parseTOML(path, content)
	default:
		doc.root, doc.err = parseJSON(path, content)
	}

	head := content[:min(len(content), headSize)]
	switch {
	case doc.err == nil:
		doc.role = roleOf(doc.root)
	case tellingKey.MatchString(head) && !scenarioKey.MatchString(head):
		doc.role = damaged
	case !foreign.HasExtension(path, ".ini"):
		doc.role = unreadable
	}
	return doc
}

// headSize is how much of a file that cannot be parsed is searched for a sign of whose it is.
const headSize = 64 << 10

func headOf(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, headSize))
	return string(head)
}

// roleOf tells a file by its keys, since HELICS's files bear no mark. Keys that other programs use too
// count only in pairs.
func roleOf(root *value) role {
	if slices.ContainsFunc(root.get("federates").each(), func(v *value) bool { return v.get("exec") != nil }) {
		return runnerFile
	}

	commonKeys := 0
	for key, v := range root.fields {
		switch name := folded(key); name {
		case "publications", "subscriptions", folded(waitKey):
			return federateFile
		case "helics", "interfaces":
			if roleOf(v) == federateFile || v.get("inputs", "endpoints", "period") != nil {
				return federateFile
			}
		case "name", "inputs", "endpoints", "filters", "translators", "coretype", "corename", "flags",
			"uninterruptible", "terminateonerror", "potentialinterfaces":
			commonKeys++
		case "timedelta":
			// FNCS, the forerunner of HELICS, has this key too, and its files often lie in the same folder.
		default:
			if timeKeys[name] != "" {
				commonKeys++
			}
		}
	}
	switch {
	case root.get("protocol") != nil:
	case commonKeys >= 2:
		return federateFile
	case connectionsOf(root) != nil:
		return connectionFile
	}
	return unrelated
}

// connectionsOf returns the list in which a file pairs the names of interfaces, or nil.
func connectionsOf(root *value) *value {
	isPair := func(v *value) bool { return v.kind == list || v.get("publication", "input", "endpoint") != nil }
	for _, key := range []string{"connections", "links"} {
		if slices.ContainsFunc(root.get(key).each(), isPair) {
			return root.get(key)
		}
	}
	return root.get("aliases")
}

// sections returns the tables that hold settings: the top, and in JSON those nested under "helics".
func (d *document) sections() []*value {
	sections := []*value{d.root}
	for inner := d.root.get("helics"); inner.is(table) && !d.isTOML; inner = inner.get("helics") {
		sections = append(sections, inner)
	}
	return sections
}

// declaredName returns the name that a federate's file gives it, or "".
func (d *document) declaredName() string {
	name := ""
	for _, section := range d.sections() {
		for _, key := range section.keys() {
			if folded(key) == "name" {
				name = section.fields[key].text
			}
		}
	}
	return name
}
