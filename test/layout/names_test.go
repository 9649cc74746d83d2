package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
)

// lists are the only shared files that may name a protocol.
var lists = []string{
	"spec/scenario/readers.go",
	"internal/protocols/protocols.go",
	"fuzz/internal/suites/suites.go",
}

// users are the folders that use protocols as a user's program would. Those under internal/foreign
// map another tool to the protocol that it follows.
var users = []string{"examples", "bench", "test", "internal/foreign"}

// cssLayout is where a style sheet has a word of its own that is also a protocol's name.
var cssLayout = regexp.MustCompile(`display: \w+|\w+-template-\w+`)

// strayNames returns the lines of a file that name a protocol, unless its path bears that name.
func strayNames(file source, names []string) []string {
	if file.isTest() || slices.Contains(lists, file.path) || isInAny(file.path, users) {
		return nil
	}
	text := strings.ToLower(file.text)
	if strings.HasSuffix(file.path, ".css") {
		text = cssLayout.ReplaceAllString(text, "")
	}
	var stray []string
	for i, line := range strings.Split(text, "\n") {
		for _, name := range names {
			if strings.Contains(line, name) && !strings.Contains(file.path, name) {
				stray = append(stray, fmt.Sprintf("%s:%d names %s", file.path, i+1, name))
			}
		}
	}
	return stray
}

// This is what makes removing a protocol a matter of deleting the files that bear its name.
func TestAProtocolIsNamedOnlyInItsHomesAndTheLists(t *testing.T) {
	names := protocols.Names[protocol.Protocol]()
	for _, file := range sources(t, ".go", ".js", ".css", ".html", ".json") {
		for _, stray := range strayNames(file, names) {
			t.Errorf("%s; move that to a file of the protocol's own, or behind an interface", stray)
		}
	}
}

func TestAStrayNameIsNoticed(t *testing.T) {
	for _, c := range []struct {
		file    source
		isStray bool
	}{
		{source{"cmd/takt/run.go", `case "ring":`}, true},
		{source{"cmd/takt/run.go", "// For a Ring."}, true},
		{source{"internal/page/assets/x.js", "drawRing()"}, true},
		{source{"internal/page/assets/x.css", ".ring { color: red }"}, true},
		{source{"internal/protocol/mesh/x.go", `"ring"`}, true},
		{source{"internal/page/assets/x.css", "p { display: ring }"}, false},
		{source{"internal/protocol/ring/x.go", `"ring"`}, false},
		{source{"spec/setups/ring_yaml.go", `"ring"`}, false},
		{source{lists[0], "ringReader,"}, false},
	} {
		if stray := strayNames(c.file, []string{"ring", "mesh"}); (stray != nil) != c.isStray {
			t.Errorf("%+v gives %v", c.file, stray)
		}
	}
}
