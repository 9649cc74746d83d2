package explore

import "slices"

const (
	// blockSteps is how many steps share one stored state.
	blockSteps = 4096
	// blocksInMemory is the most blocks that are not in the file. There are two, so that the steps
	// just taken are at hand even when a new block has only begun.
	blocksInMemory = 2
)

// block is a stretch of a run.
type block struct {
	// start is a snapshot of the state before the block, or nil if the state cannot be saved.
	start   []byte
	actions []int32
}

// History is the steps of a run of any length. The zero value is empty.
//
// A state for each step would soon fill the memory, and the actions alone would have every undo run
// the model from its start. So the run is cut into blocks, each with a snapshot of the state before
// it and the numbers of its actions. Actions are deterministic, so any state is reached again from
// a snapshot in at most one block's steps. Every block but the last has exactly blockSteps steps,
// which tells in which block a step lies. The oldest blocks are in a file and at most two are in
// memory, which therefore grows by only an offset for each block.
type History struct {
	// Dir is where the file goes. The default is the system's temporary directory.
	Dir string

	// file has the first blocks, and recent the rest. Only an empty history has no recent block.
	file   blockFile
	recent []block
}

// Len returns the number of steps.
func (h *History) Len() int64 {
	if len(h.recent) == 0 {
		return 0
	}
	fullBlocks := h.file.len() + len(h.recent) - 1
	return firstStepOf(fullBlocks) + int64(len(h.last().actions))
}

// InMemory returns the first step that can be reached without the file.
func (h *History) InMemory() int64 { return firstStepOf(h.file.len()) }

// Append adds a step. At the start of a block it calls state for a snapshot of the state before the
// step, which may be nil. After an error nothing has changed.
func (h *History) Append(action int, state func() []byte) error {
	if len(h.recent) == 0 || len(h.last().actions) == blockSteps {
		if err := h.makeRoom(); err != nil {
			return err
		}
		h.recent = append(h.recent, block{start: state(), actions: make([]int32, 0, blockSteps)})
	}

	last := h.last()
	last.actions = append(last.actions, int32(action))
	return nil
}

// makeRoom moves the oldest block in memory to the file, if another would be too many.
func (h *History) makeRoom() error {
	if len(h.recent) < blocksInMemory {
		return nil
	}
	if err := h.file.append(h.Dir, h.recent[0]); err != nil {
		return err
	}
	h.recent = slices.Delete(h.recent, 0, 1)
	return nil
}

// Replay calls restore with the last stored state at or before step from, or with nil for the first
// state, and then take for each step from there up to step to.
func (h *History) Replay(from, to int64, restore func(state []byte) error, take func(step int64, action int)) error {
	step, state, err := h.snapshotBefore(from)
	if err != nil {
		return err
	}
	if err := restore(state); err != nil {
		return err
	}

	for step < to {
		b, err := h.block(blockOf(step))
		if err != nil {
			return err
		}
		count := min(int64(len(b.actions)), to-step)
		for _, action := range b.actions[:count] {
			take(step, int(action))
			step++
		}
	}
	return nil
}

// eachAction calls visit with the action of every step, in order.
func (h *History) eachAction(visit func(action int)) error {
	ignoreState := func([]byte) error { return nil }
	return h.Replay(0, h.Len(), ignoreState, func(_ int64, action int) { visit(action) })
}

// snapshotBefore returns the snapshot from which to reach a step, with the number of steps before
// it. That is 0, with no snapshot, in the first block and in one whose state could not be saved.
func (h *History) snapshotBefore(step int64) (steps int64, state []byte, err error) {
	// The end of a full last block lies in a block that does not exist yet.
	lastStep := max(h.Len()-1, 0)
	index := blockOf(min(step, lastStep))
	if index == 0 {
		return 0, nil, nil
	}

	b, err := h.block(index)
	if err != nil || b.start == nil {
		return 0, nil, err
	}
	return firstStepOf(index), b.start, nil
}

// Truncate forgets all but the first steps. After an error nothing has changed.
func (h *History) Truncate(steps int64) error {
	if steps == 0 {
		h.Close()
		return nil
	}

	index := blockOf(steps - 1)
	last, err := h.block(index)
	if err != nil {
		return err
	}
	last.actions = last.actions[:steps-firstStepOf(index)]

	// The new last block has to be in memory, even if it came from the file.
	if index < h.file.len() {
		h.file.truncate(index)
	}
	h.recent = append(h.recent[:index-h.file.len()], last)
	return nil
}

// Close empties the history, and removes its file.
func (h *History) Close() {
	h.file.remove()
	h.recent = nil
}

func (h *History) last() *block { return &h.recent[len(h.recent)-1] }

func (h *History) block(index int) (block, error) {
	if index < h.file.len() {
		return h.file.read(index)
	}
	return h.recent[index-h.file.len()], nil
}

func blockOf(step int64) int { return int(step / blockSteps) }

func firstStepOf(block int) int64 { return int64(block) * blockSteps }
