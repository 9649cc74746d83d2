package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	for _, c := range []struct {
		text    string
		failure error
		want    string
	}{{"old", nil, "old"}, {"torn", io.ErrShortWrite, "old"}, {"new", nil, "new"}} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, c.text)
			return errors.Join(err, c.failure)
		})
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		if !errors.Is(err, c.failure) || string(got) != c.want || len(entries) != 1 {
			t.Errorf("writing %q: %v; the file has %q, and the folder %v", c.text, err, got, entries)
		}
	}
}
