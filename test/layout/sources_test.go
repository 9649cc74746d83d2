package layout

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

const module = "github.com/taktsim/takt"

// source is a file of the checkout, with its path from the root.
type source struct{ path, text string }

func (s source) isTest() bool { return strings.HasSuffix(s.path, "_test.go") }

// sources returns the files with these extensions, apart from test data and what tools have left.
func sources(t *testing.T, extensions ...string) []source {
	root := os.DirFS("../..")
	var found []source
	must.Do(fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		isHidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if entry.IsDir() && (isHidden || entry.Name() == "testdata" || name == "bin" || name == "dist") {
			return fs.SkipDir
		}
		if !entry.IsDir() && slices.Contains(extensions, path.Ext(name)) {
			found = append(found, source{name, string(must.Get(fs.ReadFile(root, name)))})
		}
		return nil
	}))
	if len(found) == 0 {
		t.Fatalf("there are no %v files", extensions)
	}
	return found
}

// isIn reports whether a path is that of a folder, or of something below it.
func isIn(name, folder string) bool { return name == folder || strings.HasPrefix(name, folder+"/") }

func isInAny(name string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return isIn(name, folder) })
}
