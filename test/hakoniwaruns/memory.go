package hakoniwaruns

import (
	"compress/gzip"
	"encoding/binary"
	"io"
	"os"
	"slices"
	"time"

	"github.com/taktsim/takt/test/must"
)

// Memory is a whole shared memory. Tests change it to make the situations that were not recorded. Its
// offsets are written out here again, apart from the reader's.
type Memory []byte

// Named returns the run with a name.
func Named(root, name string) Run {
	runs := All(root)
	return runs[slices.IndexFunc(runs, func(r Run) bool { return r.Name == name })]
}

// Unpacked returns the run's shared memory at its end.
func (r Run) Unpacked() Memory {
	file := must.Get(os.Open(r.Memory))
	defer file.Close()
	return must.Get(io.ReadAll(must.Get(gzip.NewReader(file))))
}

// Put32 writes a number of 32 bits at an offset.
func (m Memory) Put32(offset int, value uint32) { binary.LittleEndian.PutUint32(m[offset:], value) }

// Put64 writes a number of 64 bits at an offset.
func (m Memory) Put64(offset int, value int64) {
	binary.LittleEndian.PutUint64(m[offset:], uint64(value))
}

// SetCore sets the conductor's process and the core's clock.
func (m Memory) SetCore(process int, clock int64) {
	m.Put32(24, uint32(process))
	m.Put64(48, clock)
}

// SetAsset sets the process, the clock and the heartbeat of the asset in a slot.
func (m Memory) SetAsset(slot, process int, clock int64, heartbeat time.Time) {
	m.Put32(4800+40*slot, uint32(process))
	m.Put64(4808+40*slot, clock)
	m.Put64(4816+40*slot, heartbeat.UnixMicro())
}

// SetName names the asset in a slot.
func (m Memory) SetName(slot int, name string) {
	m.Put32(68+296*slot, uint32(len(name)))
	copy(m[72+296*slot:], name+"\x00")
}
