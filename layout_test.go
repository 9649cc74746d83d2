package takt_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// mayImport says which top-level folders each may use, besides itself. If impl
// used model or check, comparing them would prove nothing.
var mayImport = map[string][]string{
	"spec":  {},
	"model": {"spec"},
	"check": {"spec"},
	"impl":  {"spec"},
	"tla":   {"spec"},
	"fuzz":  {"spec", "model", "check", "impl"},
}

func forbiddenImports(t *testing.T, path string, source any) (forbidden []string) {
	file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	own, _, _ := strings.Cut(filepath.ToSlash(path), "/")
	allowed, restricted := mayImport[own]
	for _, spec := range file.Imports {
		rest, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/taktsim/takt")
		folder, _, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
		if restricted && ours && folder != own && !slices.Contains(allowed, folder) {
			forbidden = append(forbidden, spec.Path.Value)
		}
	}
	return forbidden
}

func TestFoldersImportOnlyWhatTheLayoutAllows(t *testing.T) {
	if forbiddenImports(t, "impl/x.go", `package x; import "github.com/taktsim/takt/model/countup"`) == nil {
		t.Fatal("the check lets impl import model")
	}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && !strings.HasPrefix(path, ".") {
			if forbidden := forbiddenImports(t, path, nil); forbidden != nil {
				t.Errorf("%s imports %v", path, forbidden)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyTheRemoteRuntimeLinksNATS(t *testing.T) {
	links := func(packages ...string) string {
		output, err := exec.Command("go", append([]string{"list", "-deps"}, packages...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(output)
	}
	if strings.Contains(links(".", "./impl/countup", "./impl/dsaam", "./impl/snapshot", "./fuzz/..."), "nats") {
		t.Error("the in-process library links NATS")
	}
	if remote := links("./impl/remote"); !strings.Contains(remote, "nats.go") || strings.Contains(remote, "nats-server") {
		t.Error("the remote runtime should link the client, and not the server")
	}
}
