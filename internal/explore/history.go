package explore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"slices"
)

// blockSteps is how many steps share one stored state.
const blockSteps = 4096

// block is a stretch of a run. Actions are deterministic, so the difference that a
// step makes is kept as its action's number, in a byte or two.
type block struct {
	// start is a snapshot of the state before the block, or nil if there is none.
	start   []byte
	actions []int32
}

// History is a run of any length, of which memory holds only the last two blocks.
// The others are in a file. The zero value is empty.
type History struct {
	// Dir is where the file goes. The default is the system's temporary directory.
	Dir string

	path string
	// ends has where each block in the file ends.
	ends   []int64
	recent []block
}

// Len returns the number of steps.
func (h *History) Len() int64 {
	if len(h.recent) == 0 {
		return 0
	}
	return int64(len(h.ends)+len(h.recent)-1)*blockSteps + int64(len(h.recent[len(h.recent)-1].actions))
}

// Append adds a step. At the start of a block it asks for the state before the step.
func (h *History) Append(action int, state func() []byte) error {
	if last := len(h.recent) - 1; last < 0 || len(h.recent[last].actions) == blockSteps {
		if last == 1 {
			if err := h.spill(h.recent[0]); err != nil {
				return err
			}
			h.recent = slices.Delete(h.recent, 0, 1)
		}
		h.recent = append(h.recent, block{start: state(), actions: make([]int32, 0, blockSteps)})
	}
	last := &h.recent[len(h.recent)-1]
	last.actions = append(last.actions, int32(action))
	return nil
}

func (h *History) spill(b block) error {
	data := append(binary.AppendUvarint(nil, uint64(len(b.start))), b.start...)
	for _, action := range b.actions {
		data = binary.AppendUvarint(data, uint64(action))
	}
	data = binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	if h.path == "" {
		f, err := os.CreateTemp(h.Dir, "takt-history-")
		if err != nil {
			return fmt.Errorf("cannot keep more history: %w", err)
		}
		h.path, _ = f.Name(), f.Close()
	}
	// The file is opened for each use, so that its loss is noticed at once.
	f, err := os.OpenFile(h.path, os.O_WRONLY, 0)
	if err != nil {
		return h.lost(err)
	}
	_, err = f.WriteAt(data, h.offset(len(h.ends)))
	if err = errors.Join(err, f.Close()); err != nil {
		return fmt.Errorf("cannot keep more history: %w", err)
	}
	h.ends = append(h.ends, h.offset(len(h.ends))+int64(len(data)))
	return nil
}

func (h *History) offset(block int) int64 {
	if block == 0 {
		return 0
	}
	return h.ends[block-1]
}

func (h *History) lost(cause error) error {
	return fmt.Errorf("the history file %s is lost or damaged (%w), so the first %d steps can no longer be undone or saved; go back to the start to begin a new one",
		h.path, cause, len(h.ends)*blockSteps)
}

func (h *History) block(index int) (block, error) {
	if index >= len(h.ends) {
		return h.recent[index-len(h.ends)], nil
	}
	f, err := os.Open(h.path)
	if err != nil {
		return block{}, h.lost(errors.Unwrap(err))
	}
	defer f.Close()
	data := make([]byte, h.ends[index]-h.offset(index))
	_, err = f.ReadAt(data, h.offset(index))
	data, sum := data[:len(data)-4], data[len(data)-4:]
	if err != nil || crc32.ChecksumIEEE(data) != binary.BigEndian.Uint32(sum) {
		return block{}, h.lost(errors.New("its checksum is wrong"))
	}
	next := func() uint64 {
		n, size := binary.Uvarint(data)
		data = data[size:]
		return n
	}
	var b block
	if size := next(); size > 0 {
		b.start, data = data[:size], data[size:]
	}
	for len(data) > 0 {
		b.actions = append(b.actions, int32(next()))
	}
	return b, nil
}

// Replay calls restore with the last stored state at or before step from, or with
// nil for the first state, and then take for each step from there up to step to.
func (h *History) Replay(from, to int64, restore func(state []byte) error, take func(step int64, action int)) error {
	first := int(min(from, max(h.Len()-1, 0)) / blockSteps)
	var start []byte
	if first > 0 {
		b, err := h.block(first)
		if err != nil {
			return err
		}
		if start = b.start; start == nil {
			first = 0
		}
	}
	if err := restore(start); err != nil {
		return err
	}
	for step := int64(first) * blockSteps; step < to; {
		b, err := h.block(int(step / blockSteps))
		if err != nil {
			return err
		}
		for _, action := range b.actions[:min(int64(len(b.actions)), to-step)] {
			take(step, int(action))
			step++
		}
	}
	return nil
}

// InMemory returns the first step that can be reached without the file.
func (h *History) InMemory() int64 { return int64(len(h.ends)) * blockSteps }

// Truncate forgets all but the first steps. After an error nothing has changed.
func (h *History) Truncate(steps int64) error {
	if steps == 0 {
		h.Close()
		return nil
	}
	last := int((steps - 1) / blockSteps)
	b, err := h.block(last)
	if err != nil {
		return err
	}
	b.actions = b.actions[:steps-int64(last)*blockSteps]
	h.recent = append(h.recent[:max(last-len(h.ends), 0)], b)
	h.ends = h.ends[:min(last, len(h.ends))]
	return nil
}

// Close empties the history, and removes its file.
func (h *History) Close() {
	if h.path != "" {
		_ = os.Remove(h.path)
	}
	*h = History{Dir: h.Dir}
}
