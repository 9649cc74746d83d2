// Package promise compares what programs may rely on with the records in the folder api.
//
// A record has one line for each promise. Lines are only ever added, at the end, since to change
// or remove one would break a program.
package promise

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var record = flag.Bool("record", false, "append what is new to the records in the folder api")

// Keep fails a test unless the record at path has exactly these lines, in any order. With the flag
// -record, it appends those that the record lacks.
func Keep(t *testing.T, path string, lines []string) {
	t.Helper()
	KeepCanonical(t, path, lines, func(line string) string { return line })
}

// KeepCanonical is like [Keep], but takes two lines for the same if they have one canonical form.
func KeepCanonical(t *testing.T, path string, lines []string, canonical func(line string) string) {
	t.Helper()
	broken, added := Compare(Read(t, path), lines, canonical)
	for _, line := range broken {
		t.Errorf("%s promises what is gone or has changed: %s", path, line)
	}

	if !*record {
		for _, line := range added {
			t.Errorf("%s lacks this; if it is meant to last, run make api: %s", path, line)
		}
		return
	}
	if !t.Failed() && len(added) > 0 {
		appendLines(t, path, added)
	}
}

// Compare returns the recorded lines that are not current, and the current lines that are not
// recorded.
func Compare(recorded, current []string, canonical func(line string) string) (broken, added []string) {
	return without(recorded, current, canonical), without(current, recorded, canonical)
}

// without returns the lines that are not among the others.
func without(lines, others []string, canonical func(line string) string) []string {
	isOther := map[string]bool{}
	for _, line := range others {
		isOther[canonical(line)] = true
	}

	var rest []string
	for _, line := range lines {
		if !isOther[canonical(line)] {
			rest = append(rest, line)
		}
	}
	return rest
}

// Read returns the lines of a record.
func Read(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

func appendLines(t *testing.T, path string, added []string) {
	t.Helper()
	lines := append(Read(t, path), added...)
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
}

// DependOnSources makes go test run a test again whenever a file under root has changed.
//
// go test reuses a result unless the test's own code has changed, or a file or folder that the
// test opened. It cannot see what a go command that the test starts has read. So a test that
// compiles the checkout that way must open its folders itself.
func DependOnSources(t *testing.T, root string) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
