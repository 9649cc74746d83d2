package explore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
)

// blockFile is a list of blocks in a temporary file. The zero value is empty, and has no file yet.
//
// An explorer may stay open for days, in which a temporary file can be removed or cut short. So the
// file is opened for each use and every block has a checksum: damage is reported as soon as it
// matters, and never replayed as if it were the run.
type blockFile struct {
	path string
	// ends has the offset at which each block ends.
	ends []int64
}

func (f *blockFile) len() int { return len(f.ends) }

// offset returns where a block starts.
func (f *blockFile) offset(index int) int64 {
	if index == 0 {
		return 0
	}
	return f.ends[index-1]
}

// append adds a block. The first one creates the file, in dir.
func (f *blockFile) append(dir string, b block) error {
	if f.path == "" {
		file, err := os.CreateTemp(dir, "takt-history-")
		if err != nil {
			return fmt.Errorf("cannot keep more history: %w", err)
		}
		f.path = file.Name()
		_ = file.Close()
	}

	file, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err != nil {
		return f.lost(err)
	}
	data := encodeBlock(b)
	start := f.offset(f.len())
	_, writeErr := file.WriteAt(data, start)
	closeErr := file.Close()
	if err := errors.Join(writeErr, closeErr); err != nil {
		return fmt.Errorf("cannot keep more history: %w", err)
	}

	f.ends = append(f.ends, start+int64(len(data)))
	return nil
}

func (f *blockFile) read(index int) (block, error) {
	file, err := os.Open(f.path)
	if err != nil {
		// The message names the path already.
		return block{}, f.lost(errors.Unwrap(err))
	}
	defer file.Close()

	start := f.offset(index)
	data := make([]byte, f.ends[index]-start)
	if _, err := file.ReadAt(data, start); err != nil || !isIntact(data) {
		return block{}, f.lost(errors.New("its checksum is wrong"))
	}
	return decodeBlock(data), nil
}

// truncate forgets all but the first blocks. Later ones are written over their bytes.
func (f *blockFile) truncate(blocks int) { f.ends = f.ends[:blocks] }

// remove empties the list, and removes the file.
func (f *blockFile) remove() {
	if f.path != "" {
		_ = os.Remove(f.path)
	}
	*f = blockFile{}
}

func (f *blockFile) lost(cause error) error {
	const format = "the history file %s is lost or damaged (%w), " +
		"so the first %d steps can no longer be undone or saved; go back to the start to begin a new one"
	return fmt.Errorf(format, f.path, cause, firstStepOf(f.len()))
}

// encodeBlock returns the length of the snapshot, the snapshot, the actions, and a checksum of all
// those. The numbers are varints, so that a step takes a byte or two.
func encodeBlock(b block) []byte {
	data := binary.AppendUvarint(nil, uint64(len(b.start)))
	data = append(data, b.start...)
	for _, action := range b.actions {
		data = binary.AppendUvarint(data, uint64(action))
	}
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func isIntact(data []byte) bool {
	end := len(data) - crc32.Size
	return crc32.ChecksumIEEE(data[:end]) == binary.BigEndian.Uint32(data[end:])
}

// decodeBlock is the inverse of encodeBlock. The data must be intact.
func decodeBlock(data []byte) block {
	rest := data[:len(data)-crc32.Size]
	nextNumber := func() uint64 {
		n, size := binary.Uvarint(rest)
		rest = rest[size:]
		return n
	}

	var b block
	if size := nextNumber(); size > 0 {
		b.start = rest[:size]
		rest = rest[size:]
	}
	for len(rest) > 0 {
		b.actions = append(b.actions, int32(nextNumber()))
	}
	return b
}
