package suite

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/taktsim/takt/fuzz/internal/own"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/seeded"
)

// holdToOracle runs a suite on rapid's cases, and requires that they went through these things.
func holdToOracle(t *testing.T, s Suite, adapter wire.Adapter, exercised ...string) {
	tally := seeded.Tally{}
	seeded.Check(t, 300, func(t *rapid.T) {
		setup := s.Setup(draws{t}, nil)
		out := must.Get(s.Run(t.Context(), Case{setup, s.Schedule(draws{t}, setup, 200)}, wire.Local{Adapter: adapter}))
		if out.Deviation != nil {
			t.Fatalf("%s%+v", setup.YAML(), out.Deviation)
		}
		for label, n := range out.Coverage {
			tally[label] += min(n, 1)
		}
	})
	tally.Require(t, exercised...)
}

func TestAllKernelsGiveOneDigest(t *testing.T) {
	holdToOracle(t, PDES{}, &own.PDES{}, "a rollback", "an anti-message", "a null message", "an LP migrates", "a checkpoint is resumed",
		"a run is interrupted", "a case on real threads", "a digest is held to the model", "a digest is held to the sequential kernel")
}

func TestAGridConvergesOnceItsFaultsHeal(t *testing.T) {
	holdToOracle(t, Grid{}, &own.Grid{}, "a healed run is held to one on a single shard", "a cell really differs", "an entity is lost for a time",
		"an entity is doubled for a time", "a correction reuses a result", "a snapshot is taken and restored", "the history is full")
}
