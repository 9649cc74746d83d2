package hakoniwa

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
)

// Source is a run's shared memory, or a saved copy of it. It is only ever read, and no lock is taken,
// so the run cannot notice.
type Source struct {
	// Name is what messages call it.
	Name string
	// IsLive is false for a copy, and for what a run that has ended has left behind.
	IsLive bool
	// SeesProcesses is true if the ids in the memory are those of processes that can be seen from here.
	// Those of a run in a container are not.
	SeesProcesses bool
	// First is the sample that was taken when it was opened.
	First *Sample

	read func() (*Sample, error)
}

// Read takes a sample of a live source.
func (s *Source) Read() (*Sample, error) {
	sample, err := s.read()
	if err != nil {
		return nil, &spec.InputError{File: s.Name, Cause: foreign.CauseOf(err)}
	}
	return sample, nil
}

// Open opens a file of shared memory, the folder that it is in, or a copy, which may be compressed.
func Open(path string) (*Source, error) {
	if foreign.IsFolder(path) {
		path = filepath.Join(path, memoryFile)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, &spec.InputError{File: path, Cause: foreign.CauseOf(err)}
	}
	defer file.Close()
	if !canBeMapped(file) {
		return ReadCopy(path, file)
	}

	source := &Source{Name: path, read: func() (*Sample, error) { return readFile(path) }}
	return source, source.attach(func(process int) mapping { return mappingOf(process, path) })
}

var gzipSignature = []byte{0x1f, 0x8b}

// canBeMapped reports whether a file could be some process's memory: it is no pipe, and not compressed.
func canBeMapped(file *os.File) bool {
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return false
	}
	start := make([]byte, len(gzipSignature))
	_, _ = file.ReadAt(start, 0) // A file that is too short is refused when it is decoded.
	return !bytes.Equal(start, gzipSignature)
}

// readFile opens the file anew each time, since a conductor that is started again may replace it.
func readFile(path string) (*Sample, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	start := make(memory, prefixSize)
	n, err := file.ReadAt(start, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return decodeFile(start[:n], info.Size())
}

// ReadCopy reads a saved copy, which may be compressed with gzip. Errors call it name.
func ReadCopy(name string, r io.Reader) (*Source, error) {
	sample, err := readStream(r)
	if err != nil {
		return nil, &spec.InputError{File: name, Cause: foreign.CauseOf(err)}
	}
	return &Source{Name: name, First: sample}, nil
}

func readStream(r io.Reader) (*Sample, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if start, _ := buffered.Peek(len(gzipSignature)); bytes.Equal(start, gzipSignature) {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, fmt.Errorf("its compression is truncated or damaged: %w", err)
		}
		r = unpacked
	}
	// Reading on to the end has the checksum of a compressed copy verified. Nothing that takt knows is
	// longer than this.
	const mostBytes = 2 * dataSize
	data, err := io.ReadAll(io.LimitReader(r, mostBytes))
	if err != nil {
		return nil, fmt.Errorf("it is truncated or damaged: %w", err)
	}
	return decodeFile(data, int64(len(data)))
}

// mapping is what is known of whether a process uses some shared memory.
type mapping int

const (
	mapsUnknown mapping = iota
	mapsThis
	mapsAnother
)

// attach takes the first sample, and finds out whether a run stands behind it.
//
// Nothing in the memory says so: a copy, and what a killed run leaves behind, claim to be running
// too. The best evidence is that one of the processes that it names has it mapped, and the next is that
// it changes. Where the system does not tell what a process maps, a conductor that exists and a recent
// heartbeat must do.
func (s *Source) attach(mappingOf func(process int) mapping) error {
	first, err := s.readPatiently()
	if err != nil {
		return err
	}
	s.First = first

	processes := []int{first.Conductor}
	for _, asset := range first.Assets {
		processes = append(processes, asset.Process)
	}
	for _, process := range processes {
		if mappingOf(process) == mapsThis {
			s.IsLive = true
			s.SeesProcesses = true
			return nil
		}
	}

	const recently = time.Minute
	s.SeesProcesses = ProbeProcess(first.Conductor) != Gone && mappingOf(first.Conductor) == mapsUnknown
	s.IsLive = (s.SeesProcesses && time.Since(first.newestHeartbeat()) < recently) || s.changesSoon()
	return nil
}

// A source is looked at this many times, with this pause, before it is taken to be still or damaged.
const (
	firstLooks     = 6
	firstLookPause = 50 * time.Millisecond
)

// readPatiently tries again after an error, which may come from a read that was torn.
func (s *Source) readPatiently() (*Sample, error) {
	sample, err := s.Read()
	for look := 1; err != nil && look < firstLooks; look++ {
		time.Sleep(firstLookPause)
		sample, err = s.Read()
	}
	return sample, err
}

func (s *Source) changesSoon() bool {
	for range firstLooks {
		time.Sleep(firstLookPause)
		if sample, _ := s.Read(); !reflect.DeepEqual(sample, s.First) {
			return true
		}
	}
	return false
}
