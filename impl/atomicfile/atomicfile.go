// Package atomicfile replaces a file either wholly or not at all.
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

// Write gives path what fill writes. If that fails, path is left as it was. A
// symbolic link is followed, and a pipe or device is written in place.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(f), f.Close())
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	dir, prefix := filepath.Dir(path), fmt.Sprintf(".%.50s.takt-", filepath.Base(path))
	removeLeftovers(dir, prefix)
	temporary := filepath.Join(dir, prefix+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return errors.Unwrap(err)
	}
	if err = errors.Join(fill(f), f.Sync(), f.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	} else if d, err := os.Open(dir); err == nil {
		// This makes the new name last through a power cut, where the system allows.
		_, _ = d.Sync(), d.Close()
	}
	return err
}

// removeLeftovers removes the temporary files of writers that were killed.
func removeLeftovers(dir, prefix string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Minute {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
