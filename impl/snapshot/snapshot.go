// Package snapshot saves a graph of Go values, and restores it with its shape:
// pointers, maps and slices that were shared or cyclic still are, even those that
// point into the middle of a struct or slice. Unexported fields are included.
//
// A struct's fields are matched by name, so a later program may add or reorder
// some. A field tagged `snapshot:"-"` is left out. Channels, functions and unsafe
// pointers must be nil or left out. The types of values in interfaces, other than
// the predeclared ones, must be named by example in both directions. A restored
// slice has no spare capacity. A time keeps its zone if the reading machine knows it,
// and otherwise its offset.
//
// A snapshot is a header, the values, and a checksum:
//
//	"TAKTSNAP", version (2 bytes), length of the values (8), values, CRC-64/ECMA of all that (8)
//
// with these numbers big-endian. One that is cut short, corrupt or newer is refused
// before any value is read, and no snapshot can make the reader allocate more than
// a few hundred times its size.
package snapshot

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"io/fs"
	"os"
	"reflect"

	"github.com/taktsim/takt/impl/atomicfile"
	"github.com/taktsim/takt/spec"
)

const (
	magic      = "TAKTSNAP"
	version    = 1
	headerSize = len(magic) + 2 + 8
	sumSize    = 8
)

// The reasons to refuse a snapshot.
var (
	ErrNotSnapshot = errors.New("this is not a takt snapshot")
	ErrNewer       = errors.New("the snapshot is from a newer takt")
	ErrTruncated   = errors.New("the snapshot is truncated")
	ErrCorrupt     = errors.New("the snapshot is corrupt")
	ErrMismatch    = errors.New("the snapshot does not fit this program's types")
)

var sumTable = crc64.MakeTable(crc64.ECMA)

// Marshal returns a snapshot of all that the pointer root leads to. Nothing of it
// may change meanwhile. Examples has a value of each type that is in an interface.
func Marshal(root any, examples ...any) ([]byte, error) {
	pointer, err := rootOf(root)
	if err != nil {
		return nil, err
	}
	header := binary.BigEndian.AppendUint16([]byte(magic), version)
	data, err := encode(binary.BigEndian.AppendUint64(header, 0), pointer, typesOf(examples))
	if err != nil {
		return nil, err
	}
	binary.BigEndian.PutUint64(data[len(header):], uint64(len(data)-headerSize))
	return binary.BigEndian.AppendUint64(data, crc64.Checksum(data, sumTable)), nil
}

// Unmarshal restores a snapshot into what root points to, which should be a zero
// value. After an error, that is not to be used.
func Unmarshal(data []byte, root any, examples ...any) error {
	pointer, err := rootOf(root)
	if err != nil {
		return err
	}
	if err := checkHeader(data, int64(len(data))); err != nil {
		return err
	}
	end := len(data) - sumSize
	if crc64.Checksum(data[:end], sumTable) != binary.BigEndian.Uint64(data[end:]) {
		return fmt.Errorf("%w: its checksum is wrong", ErrCorrupt)
	}
	return decode(data[headerSize:end], pointer, typesOf(examples))
}

// checkHeader judges a snapshot of this size by its first bytes.
func checkHeader(head []byte, size int64) error {
	switch {
	case len(head) == 0:
		return fmt.Errorf("%w: it is empty", ErrTruncated)
	case !bytes.HasPrefix([]byte(magic), head[:min(len(head), len(magic))]):
		return ErrNotSnapshot
	case len(head) < headerSize || size < int64(headerSize+sumSize):
		return fmt.Errorf("%w: it has only %d bytes", ErrTruncated, size)
	}
	has := uint64(size) - uint64(headerSize+sumSize)
	switch v, needs := binary.BigEndian.Uint16(head[len(magic):]), binary.BigEndian.Uint64(head[len(magic)+2:]); {
	case v > version:
		return fmt.Errorf("%w: it has format version %d, and this one reads up to %d", ErrNewer, v, version)
	case has < needs:
		return fmt.Errorf("%w: it lacks %d bytes", ErrTruncated, needs-has)
	case v == 0 || has > needs:
		return fmt.Errorf("%w: its header does not match it", ErrCorrupt)
	}
	return nil
}

// Save is [Marshal] to a file, which is replaced either wholly or not at all.
func Save(path string, root any, examples ...any) error {
	data, err := Marshal(root, examples...)
	if err == nil {
		err = atomicfile.Write(path, func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Load is [Unmarshal] from a file. Its errors name the file.
func Load(path string, root any, examples ...any) error {
	data, err := readFile(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err == nil {
		err = Unmarshal(data, root, examples...)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// readFile looks at the header first, so that a wrong file of any size costs nothing.
func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(f, int64(headerSize)))
	if err == nil {
		err = checkHeader(head, info.Size())
	}
	if err != nil {
		return nil, err
	}
	data := append(make([]byte, 0, info.Size()), head...)[:info.Size()]
	_, err = io.ReadFull(f, data[len(head):])
	return data, err
}

func rootOf(root any) (reflect.Value, error) {
	pointer := reflect.ValueOf(root)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return pointer, fmt.Errorf("a snapshot needs a pointer to its root, not %T", root)
	}
	return pointer, nil
}

// typesOf returns the types that an interface may hold, by name.
func typesOf(examples []any) map[string]reflect.Type {
	predeclared := []any{
		false, "", []byte(nil), 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0), uint64(0),
		float32(0), 0.0, complex64(0), 0i, spec.Ticks(0), []any(nil), map[string]any(nil),
	}
	types := map[string]reflect.Type{}
	for _, example := range append(predeclared, examples...) {
		if example != nil {
			types[storedName(reflect.TypeOf(example))] = reflect.TypeOf(example)
		}
	}
	return types
}
