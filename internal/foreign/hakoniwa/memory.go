package hakoniwa

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/taktsim/takt/spec"
)

// The layout of the shared memory, for a 64-bit little-endian build with the default limits. Offsets
// are in bytes from the start of the file.
const (
	magic   = 0x48414B4F
	version = 2
	// dataSize is what the header says of all that follows it. The header does not say how many assets
	// the build takes, but the size changes with that, and with every other limit that moves an offset.
	dataSize   = 4_093_272
	headerSize = 24
	mostAssets = 16

	magicAt     = 0
	versionAt   = 4
	dataSizeAt  = 16
	conductorAt = 24
	stateAt     = 28
	maxDelayAt  = 32
	stepAt      = 40
	clockAt     = 48

	// Each asset has an entry in one table, and its times in another.
	entriesAt, entrySize = 64, 296
	nameInEntry          = 8
	kindInEntry          = 268
	longestName          = 256

	timesAt, timesSize = 4800, 40
	processInTimes     = 0
	clockInTimes       = 8
	heartbeatInTimes   = 16
	answeredInTimes    = 28

	// After a start, the core stands still until every asset has written its first data.
	awaitsDataAt = 5440
	wroteDataAt  = 5452

	// prefixSize covers all of the above.
	prefixSize = wroteDataAt + mostAssets
)

// longestTime bounds every time that is believed. It is over 18,000 years, and leaves room for sums.
const longestTime spec.Ticks = 1 << 59

// State is what Hakoniwa says of its own run. A run that has frozen still says that it is running.
type State int32

// The states, with Hakoniwa's numbers.
const (
	Stopped State = iota
	Starting
	Running
	Stopping
	Resetting
	Failed
	Terminated
)

var stateNames = []string{"stopped", "starting", "running", "stopping", "resetting", "error", "terminated"}

func (s State) String() string { return stateNames[s] }

// Sample is the shared memory at one moment. It is read without a lock, so its values may be of
// slightly different moments.
type Sample struct {
	// Conductor is the id of the process that steps the core.
	Conductor int
	State     State
	// Step, MaxDelay and Clock are the core's. The first two are 0 until the conductor has set them.
	Step     spec.Ticks
	MaxDelay spec.Ticks
	Clock    spec.Ticks
	// AwaitsData is true from a start until every asset has written its first data.
	AwaitsData bool
	Assets     []Asset
}

// Asset is one asset in a [Sample]. Its step is not in the shared memory.
type Asset struct {
	// Name may be any bytes.
	Name    string
	Process int
	// Clock is the time that the asset has published, which it does at its next call after a step.
	Clock spec.Ticks
	// Heartbeat is when it last published its time. An asset that waits for the core does that all the
	// time, and one that is busy with a step does not.
	Heartbeat time.Time
	// Answered is false while the conductor waits for it to confirm a start, stop or reset.
	Answered bool
	// WroteData is true once it has written its first data. Only a reset clears that.
	WroteData bool
}

// newestHeartbeat is the latest moment at which the run is known to have existed.
func (s *Sample) newestHeartbeat() time.Time {
	var newest time.Time
	for _, asset := range s.Assets {
		if asset.Heartbeat.After(newest) {
			newest = asset.Heartbeat
		}
	}
	return newest
}

// memory is the start of the shared memory.
type memory []byte

func (m memory) int32At(offset int) int { return int(int32(binary.LittleEndian.Uint32(m[offset:]))) }

func (m memory) int64At(offset int) int64 { return int64(binary.LittleEndian.Uint64(m[offset:])) }

func (m memory) timeAt(offset int) spec.Ticks { return spec.Ticks(m.int64At(offset)) }

// checkSignature refuses what is not the file of a Hakoniwa that takt knows.
func (m memory) checkSignature() error {
	if len(m) < headerSize {
		return fmt.Errorf("it is truncated: it has %d bytes, and Hakoniwa's header alone has %d", len(m), headerSize)
	}
	if found := uint32(m.int32At(magicAt)); found != magic {
		return fmt.Errorf("its magic number is 0x%08X, not 0x%08X, so it is not Hakoniwa's shared memory, "+
			"or is that of a build from before 30 May 2026", found, magic)
	}
	if found := m.int32At(versionAt); found != version {
		return fmt.Errorf("its layout has version %d, and takt knows only version %d", found, version)
	}
	return nil
}

// checkSize refuses memory whose offsets may be other than those above, or of which only a part is
// there. Length is that of the whole.
func (m memory) checkSize(length int64) error {
	if found := m.int64At(dataSizeAt); found != dataSize {
		return fmt.Errorf("its data has a size of %d bytes, and takt knows only the %d of a 64-bit build "+
			"with the default limits, such as %d assets", found, dataSize, mostAssets)
	}
	if length < headerSize+dataSize || len(m) < prefixSize {
		return fmt.Errorf("it is truncated: it has %d of %d bytes", length, headerSize+dataSize)
	}
	return nil
}

// decodeFile reads the start of a file that has this length in all.
func decodeFile(start memory, length int64) (*Sample, error) {
	if err := start.checkSignature(); err != nil {
		return nil, err
	}
	return decode(start, length)
}

// decode is decodeFile for memory that has no signature. It must have at least a header.
func decode(m memory, length int64) (*Sample, error) {
	if err := m.checkSize(length); err != nil {
		return nil, err
	}
	s := &Sample{
		Conductor:  m.int32At(conductorAt),
		State:      State(m.int32At(stateAt)),
		Step:       m.timeAt(stepAt),
		MaxDelay:   m.timeAt(maxDelayAt),
		Clock:      m.timeAt(clockAt),
		AwaitsData: m.int32At(awaitsDataAt) != 0,
	}
	if err := s.checkCore(); err != nil {
		return nil, err
	}
	for slot := range mostAssets {
		if isUnused := m.int32At(entriesAt+slot*entrySize+kindInEntry) == 0; isUnused {
			continue
		}
		asset, err := m.asset(slot)
		if err != nil {
			return nil, fmt.Errorf("asset %d: %w", slot, err)
		}
		s.Assets = append(s.Assets, asset)
	}
	return s, nil
}

func (s *Sample) checkCore() error {
	switch {
	case s.State < Stopped || s.State > Terminated:
		return fmt.Errorf("its state is %d, which takt does not know", int(s.State))
	case !isTime(s.Step) || !isTime(s.MaxDelay) || !isTime(s.Clock):
		return fmt.Errorf("the core's step, max_delay and time are %d, %d and %d us, which is out of range",
			s.Step, s.MaxDelay, s.Clock)
	case s.State == Running && (s.Step == 0 || s.MaxDelay == 0):
		return errors.New("it runs with a step or a max_delay of 0, with which the core can never move")
	}
	return nil
}

func isTime(t spec.Ticks) bool { return t >= 0 && t <= longestTime }

func (m memory) asset(slot int) (Asset, error) {
	entry := m[entriesAt+slot*entrySize:]
	times := m[timesAt+slot*timesSize:]

	name, _, _ := bytes.Cut(entry[nameInEntry:][:longestName], []byte{0})
	asset := Asset{
		Name:      string(name),
		Process:   times.int32At(processInTimes),
		Clock:     times.timeAt(clockInTimes),
		Heartbeat: time.UnixMicro(times.int64At(heartbeatInTimes)),
		Answered:  times[answeredInTimes] != 0,
		WroteData: m[wroteDataAt+slot] != 0,
	}
	if !isTime(asset.Clock) {
		return Asset{}, fmt.Errorf("its time is %d us, which is out of range", asset.Clock)
	}
	return asset, nil
}
