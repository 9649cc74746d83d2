package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	// newFileMode is the mode of a file that does not exist yet, before the umask.
	newFileMode fs.FileMode = 0o666
	// maxNameInPrefix is how many characters of a file's name the names of its temporary files
	// repeat. File systems limit the length of a name.
	maxNameInPrefix = 50
	// abandonedAfter is the time without a write after which a temporary file counts as left over.
	abandonedAfter = time.Minute
)

// Write gives path what fill writes. If that fails, path is left as it was. A symbolic link is
// followed, and a pipe or device is written in place.
//
// Deprecated: Only takt's own snapshots and commands need this. Use
// [github.com/taktsim/takt/impl/snapshot.Save] to save a simulation.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}

	info, err := os.Stat(path)
	switch {
	case err != nil:
		return replace(path, newFileMode, fill)
	case info.Mode().IsRegular():
		return replace(path, info.Mode().Perm(), fill)
	default:
		return writeInPlace(path, fill)
	}
}

// writeInPlace writes to a pipe or a device, which a rename would replace by a plain file.
func writeInPlace(path string, fill func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	fillErr := fill(f)
	return errors.Join(fillErr, f.Close())
}

// replace fills a temporary file, flushes it to the disk, and only then renames it to path. The
// temporary file is in the same folder, because a rename is atomic only within one file system.
func replace(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	dir := filepath.Dir(path)
	prefix := fmt.Sprintf(".%.*s.takt-", maxNameInPrefix, filepath.Base(path))
	removeLeftovers(dir, prefix)

	temporary := filepath.Join(dir, prefix+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		// The cause alone is returned, since the temporary name would mean nothing to the caller.
		return errors.Unwrap(err)
	}

	err = fillAndClose(f, fill)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
		return err
	}

	syncFolder(dir)
	return nil
}

func fillAndClose(f *os.File, fill func(io.Writer) error) error {
	fillErr := fill(f)
	syncErr := f.Sync()
	closeErr := f.Close()
	return errors.Join(fillErr, syncErr, closeErr)
}

// syncFolder makes a new name last through a power cut. Not every system allows that, so a failure
// is ignored.
func syncFolder(dir string) {
	f, err := os.Open(dir)
	if err != nil {
		return
	}
	_ = f.Sync()
	_ = f.Close()
}

// removeLeftovers removes the temporary files of writers that were killed. It spares recent ones,
// whose writers may still be at work.
func removeLeftovers(dir, prefix string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
