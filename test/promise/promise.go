// Package promise holds what programs may rely on to the records in the folder api.
package promise

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
)

var record = flag.Bool("record", false, "add what is new to the records in the folder api")

// Keep fails a test unless a file has exactly these lines. The flag -record adds those
// that it lacks, but never removes one: that would break a program.
func Keep(t *testing.T, path string, lines []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			t.Errorf("%s promises what is gone or has changed: %s", path, line)
		}
	}
	for _, line := range lines {
		if !slices.Contains(recorded, line) && !*record {
			t.Errorf("%s lacks this; if it is meant to last, run make api: %s", path, line)
		}
	}
	if *record && !t.Failed() {
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
			t.Error(err)
		}
	}
}
