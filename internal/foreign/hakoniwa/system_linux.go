package hakoniwa

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// ProbeProcess looks a process up, without sending it anything.
func ProbeProcess(id int) ProcessState {
	stat, err := os.ReadFile(filepath.Join("/proc", strconv.Itoa(id), "stat"))
	if errors.Is(err, fs.ErrNotExist) {
		return Gone
	}
	// The state is the letter after the command's name, which is in parentheses and may contain any.
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	if len(fields) == 0 {
		return Unseen
	}
	switch string(fields[0]) {
	case "Z", "X":
		return Gone
	case "T", "t":
		return Suspended
	}
	return Alive
}

// mappedFiles returns the paths of all that a process has mapped, or nil if that is not to be had.
func mappedFiles(process int) []string {
	maps, _ := os.ReadFile(filepath.Join("/proc", strconv.Itoa(process), "maps"))
	var paths []string
	for line := range strings.Lines(string(maps)) {
		if at := strings.IndexByte(line, '/'); at >= 0 {
			paths = append(paths, strings.TrimSuffix(line[at:], "\n"))
		}
	}
	return paths
}

// mappingOf says whether a process has the file at path mapped, or that of another run.
func mappingOf(process int, path string) mapping {
	ours, err := os.Stat(path)
	if err != nil {
		return mapsUnknown
	}
	found := mapsUnknown
	for _, mapped := range mappedFiles(process) {
		if filepath.Base(mapped) != memoryFile {
			continue
		}
		if theirs, err := os.Stat(mapped); err == nil && os.SameFile(ours, theirs) {
			return mapsThis
		}
		found = mapsAnother
	}
	return found
}

// openSegment opens the System V segment with a key. Hakoniwa gives that no magic number or version, so
// only its size can be checked.
func openSegment(key int) (*Source, error) {
	if _, err := unix.SysvShmGet(key, 0, 0); err != nil {
		return nil, fmt.Errorf("no System V segment with the key %#x can be opened: %w", key, err)
	}
	source := &Source{
		Name: fmt.Sprintf("System V segment %#x", key),
		read: func() (*Sample, error) { return readSegment(key) },
	}
	mappedAs := fmt.Sprintf("/SYSV%08x", key)
	return source, source.attach(func(process int) mapping {
		isOurs := func(path string) bool { return strings.HasPrefix(path, mappedAs) }
		if slices.ContainsFunc(mappedFiles(process), isOurs) {
			return mapsThis
		}
		return mapsUnknown
	})
}

// readSegment attaches only for the moment, so that it never keeps a segment from being removed.
func readSegment(key int) (*Sample, error) {
	id, err := unix.SysvShmGet(key, 0, 0)
	if err != nil {
		return nil, err
	}
	segment, err := unix.SysvShmAttach(id, 0, unix.SHM_RDONLY)
	if err != nil {
		return nil, err
	}
	defer func() { _ = unix.SysvShmDetach(segment) }()
	if len(segment) < prefixSize {
		return nil, fmt.Errorf("it has only %d bytes, so it is not Hakoniwa's", len(segment))
	}
	return decode(slices.Clone(segment[:prefixSize]), int64(len(segment)))
}
