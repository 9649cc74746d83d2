package snapshot

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"

	"github.com/taktsim/takt/impl/atomicfile"
	"github.com/taktsim/takt/spec"
)

// The reasons to refuse a snapshot. Test for them with [errors.Is].
var (
	ErrNotSnapshot = errors.New("this is not a takt snapshot")
	ErrNewer       = errors.New("the snapshot is from a newer takt")
	ErrTruncated   = errors.New("the snapshot is truncated")
	ErrCorrupt     = errors.New("the snapshot is corrupt")
	ErrMismatch    = errors.New("the snapshot does not fit this program's types")
)

// Marshal returns a snapshot of all that the pointer root leads to. Nothing of it may change
// meanwhile. Examples has a value of each type that is in an interface.
func Marshal(root any, examples ...any) ([]byte, error) {
	pointer, err := rootOf(root)
	if err != nil {
		return nil, err
	}
	data, err := encode(startFrame(), pointer, typesOf(examples))
	if err != nil {
		return nil, err
	}
	return finishFrame(data), nil
}

// Unmarshal restores a snapshot into what root points to, which should be a zero value. After an
// error, that value is half restored and must not be used. Examples are as for [Marshal].
func Unmarshal(data []byte, root any, examples ...any) error {
	pointer, err := rootOf(root)
	if err != nil {
		return err
	}
	values, err := openFrame(data)
	if err != nil {
		return err
	}
	return decode(values, pointer, typesOf(examples))
}

// Save is [Marshal] to a file, which is replaced either wholly or not at all.
func Save(path string, root any, examples ...any) error {
	if err := save(path, root, examples); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func save(path string, root any, examples []any) error {
	data, err := Marshal(root, examples...)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Load is [Unmarshal] from a file. Its errors name the file.
func Load(path string, root any, examples ...any) error {
	if err := load(path, root, examples); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func load(path string, root any, examples []any) error {
	data, err := readFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		// Load names the file, and once is enough.
		return pathErr.Err
	}
	if err != nil {
		return err
	}
	return Unmarshal(data, root, examples...)
}

// readFile returns the contents of a snapshot file. It checks the header before it reads the rest,
// so that a wrong file of any size costs nothing.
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
	if err != nil {
		return nil, err
	}
	if err := checkHeader(head, info.Size()); err != nil {
		return nil, err
	}

	data := make([]byte, info.Size())
	copy(data, head)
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

// typesOf returns the types that an interface may hold, by the names under which they are stored.
func typesOf(examples []any) map[string]reflect.Type {
	builtIn := []any{
		false, "", []byte(nil),
		int(0), int8(0), int16(0), int32(0), int64(0),
		uint(0), uint8(0), uint16(0), uint32(0), uint64(0),
		float32(0), float64(0), complex64(0), complex128(0),
		spec.Ticks(0), []any(nil), map[string]any(nil),
	}

	types := map[string]reflect.Type{}
	for _, example := range append(builtIn, examples...) {
		if t := reflect.TypeOf(example); t != nil {
			types[storedName(t)] = t
		}
	}
	return types
}
