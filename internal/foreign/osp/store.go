package osp

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
)

// Limits on what one set-up may make takt read, in bytes.
const (
	maxXML    = 64 << 20
	maxAllXML = 256 << 20
	// maxUnpacked is for one file in an archive, such as an FMU in an .ssp, which is held in memory.
	maxUnpacked    = 256 << 20
	maxAllUnpacked = 1 << 30
)

// budget counts what has been read for one set-up.
type budget struct{ xml, unpacked uint64 }

// store is a folder or an archive. The names of its files are relative to it, with forward slashes.
type store interface {
	// open returns an error for which isAbsent holds if there is no regular file of that name. A name that
	// differs only in case is taken instead, as it is on Windows, where many set-ups are written.
	open(name string) (*file, error)
	// label is how a file is called in messages.
	label(name string) string
}

func isAbsent(err error) bool { return errors.Is(err, fs.ErrNotExist) }

// file is an open file of a store.
type file struct {
	*io.SectionReader
	label string
	// isOtherCase is whether its name is not quite the one that was asked for.
	isOtherCase bool
	close       func()
}

// folder is a store on disk. A name may lead out of it, or be absolute.
type folder struct {
	path string
	// byLowerCase has the names in each folder that has been searched.
	byLowerCase map[string]map[string]string
}

func (f *folder) label(name string) string {
	native := filepath.FromSlash(name)
	if filepath.IsAbs(native) {
		return native
	}
	return filepath.Join(f.path, native)
}

func (f *folder) open(name string) (*file, error) {
	asked := f.label(name)
	found := asked
	info, err := os.Stat(found)
	if err != nil {
		found = f.inAnyCase(asked)
		info, err = os.Stat(found)
	}
	// To open a pipe or a device could take for ever.
	if err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	opened, err := os.Open(found)
	if err != nil {
		return nil, place{file: found}.errorf("%s", foreign.CauseOf(err))
	}
	return &file{
		SectionReader: io.NewSectionReader(opened, 0, info.Size()),
		label:         found,
		isOtherCase:   found != asked,
		close:         func() { opened.Close() },
	}, nil
}

// inAnyCase returns the path of a file whose name differs from the given one only in case, or "".
func (f *folder) inAnyCase(asked string) string {
	dir := filepath.Dir(asked)
	if f.byLowerCase == nil {
		f.byLowerCase = map[string]map[string]string{}
	}
	if f.byLowerCase[dir] == nil && foreign.IsFolder(dir) {
		f.byLowerCase[dir] = map[string]string{}
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			f.byLowerCase[dir][strings.ToLower(entry.Name())] = filepath.Join(dir, entry.Name())
		}
	}
	return f.byLowerCase[dir][strings.ToLower(filepath.Base(asked))]
}

// archive is an .ssp or an .fmu. Its files are unpacked into memory, and only when they are asked for.
type archive struct {
	name        string
	byName      map[string]*zip.File
	byLowerCase map[string]*zip.File
	budget      *budget
}

func openArchive(f *file, b *budget) (*archive, error) {
	reader, err := zip.NewReader(f, f.Size())
	// A name that leads out of the archive does no harm, since nothing is written.
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, place{file: f.label}.errorf("this is no ZIP archive, or a damaged one (%v)", err)
	}
	a := &archive{name: f.label, byName: map[string]*zip.File{}, byLowerCase: map[string]*zip.File{}, budget: b}
	for _, entry := range reader.File {
		if entry.Mode().IsDir() {
			continue
		}
		name := path.Clean(strings.ReplaceAll(entry.Name, `\`, "/"))
		a.byName[name] = entry
		a.byLowerCase[strings.ToLower(name)] = entry
	}
	return a, nil
}

func (a *archive) label(name string) string { return a.name + "/" + name }

func (a *archive) open(name string) (*file, error) {
	entry, isExact := a.byName[name]
	if !isExact {
		entry = a.byLowerCase[strings.ToLower(name)]
	}
	if entry == nil {
		return nil, fs.ErrNotExist
	}
	limit := uint64(maxXML)
	if foreign.HasExtension(name, ".fmu") {
		limit = maxUnpacked
	}
	data, err := a.unpack(entry, limit)
	if err != nil {
		return nil, place{file: a.label(name)}.errorf("cannot unpack it: %v", err)
	}
	return &file{
		SectionReader: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))),
		label:         a.label(path.Clean(entry.Name)),
		isOtherCase:   !isExact,
		close:         func() {},
	}, nil
}

// unpack goes by the size that an entry declares: archive/zip fails as soon as one yields more.
func (a *archive) unpack(entry *zip.File, limit uint64) ([]byte, error) {
	size := entry.UncompressedSize64
	if size > limit {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
	}
	a.budget.unpacked += size
	if a.budget.unpacked > maxAllUnpacked {
		return nil, fmt.Errorf("the set-up expands to more than the limit of %d MiB in all", maxAllUnpacked>>20)
	}
	stream, err := entry.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = data.ReadFrom(stream)
	return data.Bytes(), err
}
