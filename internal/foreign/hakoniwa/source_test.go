package hakoniwa

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/hakoniwaruns"
	"github.com/taktsim/takt/test/must"
)

const checkout = "../../.."

func scenarioOf(text string) *Scenario {
	return must.Get(NewScenario(must.Get(scenario.Read("test", strings.NewReader(text))).Setup))
}

func writeFile(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	must.Do(os.WriteFile(path, data, 0o400))
	return path
}

func TestRealMemoriesAreReadAsTheRunsRecordedThem(t *testing.T) {
	for _, run := range hakoniwaruns.All(checkout) {
		for _, path := range []string{run.Memory, writeFile(t, memoryFile, run.Unpacked())} {
			source := must.Get(Open(path))
			s := source.First
			clocks := map[string]spec.Ticks{}
			for _, asset := range s.Assets {
				clocks[asset.Name] = asset.Clock
			}
			isRight := s.State == Running && s.Step == run.Step && s.MaxDelay == run.MaxDelay && s.Clock == run.Core
			if source.IsLive || !isRight || !cmp.Equal(clocks, run.Clocks) {
				t.Errorf("%s: %+v in %+v", path, s, source)
			}
		}
	}
}

func TestRealMemoriesAreJudgedRightly(t *testing.T) {
	withoutSteps := map[string]Condition{
		"rounded-60hz": Unclear, "three-assets": Unclear, "killed": Held,
		"rounded-60hz-40ms": Healthy, "lockstep": Healthy,
	}
	for _, run := range hakoniwaruns.All(checkout) {
		sample := must.Get(Open(run.Memory)).First
		opts := Options{Stall: 2 * time.Second}
		if s := NewCopyMonitor(sample, opts).Status(); s.Condition != withoutSteps[run.Name] {
			t.Errorf("%s without its steps: %+v", run.Name, s)
		}

		opts.Scenario = scenarioOf(run.Scenario())
		s := NewCopyMonitor(sample, opts).Status()
		var isRight bool
		switch {
		case run.Killed != "":
			isRight = s.Verdict() == spec.Violated && len(s.HeldBy) == 1 && s.HeldBy[0].Name == run.Killed &&
				s.Waited.Round(time.Second) == 3*time.Second
		case run.Froze:
			isRight = s.Verdict() == spec.Violated && s.Condition == Deadlocked && s.HeldBy == nil &&
				s.Hang.At == run.Core && s.Hang.Asset == "camera"
		default:
			isRight = s.Verdict() == spec.Holds && s.HeldBy == nil && s.CannotHang
		}
		if !isRight || s.Notes != nil {
			t.Errorf("%s: %+v", run.Name, s)
		}
	}
}

func TestAWaitWithinTheLimitIsNeitherFineNorAStall(t *testing.T) {
	sample := must.Get(Open(hakoniwaruns.Named(checkout, "killed").Memory)).First
	s := NewCopyMonitor(sample, Options{Stall: 10 * time.Second}).Status()
	if s.Verdict() != spec.Inconclusive || len(s.HeldBy) != 1 {
		t.Errorf("%+v", s)
	}
}

func TestUnknownOrTruncatedMemoryIsRefusedWithTheCause(t *testing.T) {
	run := hakoniwaruns.Named(checkout, "killed")
	edited := func(edit func(hakoniwaruns.Memory)) []byte {
		m := run.Unpacked()
		edit(m)
		return m
	}
	compressed := must.Get(os.ReadFile(run.Memory))
	for _, c := range []struct {
		data  []byte
		cause string
	}{
		{nil, "truncated: it has 0 bytes"},
		{run.Unpacked()[:20], "truncated: it has 20 bytes"},
		{run.Unpacked()[:100], "truncated: it has 100 of 4093296 bytes"},
		{run.Unpacked()[:8192], "truncated: it has 8192 of 4093296 bytes"},
		{compressed[:len(compressed)/2], "truncated or damaged"},
		{compressed[:len(compressed)-3], "truncated or damaged"},
		{compressed[:4], "truncated or damaged"},
		{edited(func(m hakoniwaruns.Memory) { m.Put32(0, 7) }), "magic number is 0x00000007"},
		{edited(func(m hakoniwaruns.Memory) { m.Put32(4, 3) }), "version 3"},
		{edited(func(m hakoniwaruns.Memory) { m.Put64(16, 4_754_024) }), "size of 4754024 bytes"},
		{edited(func(m hakoniwaruns.Memory) { m.Put32(28, 9) }), "state is 9"},
		{edited(func(m hakoniwaruns.Memory) { m.Put64(40, 0) }), "step or a max_delay of 0"},
		{edited(func(m hakoniwaruns.Memory) { m.Put64(48, -1) }), "out of range"},
		{edited(func(m hakoniwaruns.Memory) { m.Put64(4848, 1<<62) }), "asset 1: its time"},
	} {
		_, streamErr := ReadCopy("memory", bytes.NewReader(c.data))
		_, fileErr := Open(writeFile(t, "memory", c.data))
		for _, err := range []error{streamErr, fileErr} {
			if err == nil || !strings.Contains(err.Error(), "memory: ") || !strings.Contains(err.Error(), c.cause) {
				t.Errorf("want %q, got %v", c.cause, err)
			}
		}
	}
}

func TestTheMemoryIsFoundAsHakoniwaFindsIt(t *testing.T) {
	run := hakoniwaruns.Named(checkout, "lockstep")
	folder := filepath.Dir(writeFile(t, "mmap-0xff.bin", run.Unpacked()))
	find := func(config string) (*Source, error) {
		t.Setenv("HAKO_CONFIG_PATH", writeFile(t, "config.json", []byte(config)))
		return Find()
	}
	config := fmt.Sprintf(`{"shm_type": "mmap", "core_mmap_path": %q, "asset_timeout_usec": 1}`, folder)
	withMark := "\ufeff" + config
	for _, source := range []*Source{must.Get(find(config)), must.Get(find(withMark)), must.Get(Open(folder))} {
		if source.First.Clock != run.Core {
			t.Errorf("%+v", source)
		}
	}
	for config, cause := range map[string]string{
		`{"shm_type": "mmap"}`: "config.json: it has no core_mmap_path",
		`{"shm_type": "tcp"}`:  `config.json: shm_type is "tcp"`,
		`{`:                    "config.json: it is not Hakoniwa's configuration",
		`{"shm_type": "mmap", "core_mmap_path": "absent"}`: "config.json points",
	} {
		if _, err := find(config); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", config, err)
		}
	}
}

func FuzzMemory(f *testing.F) {
	for _, run := range hakoniwaruns.All(checkout) {
		f.Add([]byte(run.Unpacked()[:prefixSize]))
	}
	steps := scenarioOf(hakoniwaruns.Named(checkout, "three-assets").Scenario())
	f.Fuzz(func(_ *testing.T, data []byte) {
		sample, err := decodeFile(data, headerSize+dataSize)
		if err != nil {
			return
		}
		for _, scenario := range []*Scenario{nil, steps} {
			_, _ = NewCopyMonitor(sample, Options{Scenario: scenario, Stall: time.Second}).Status().ScenarioFile()
		}
	})
}
