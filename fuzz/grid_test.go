package fuzz_test

import (
	"testing"

	"github.com/taktsim/takt/fuzz/internal/grid"
)

func init() { leastLabels["grid"] = 9 }

func TestAGridConvergesOnceItsFaultsHeal(t *testing.T) {
	holdToOracle(t, grid.Protocol,
		"a healed run is held to one on a single shard", "a cell really differs",
		"an entity is lost for a time", "an entity is doubled for a time",
		"a correction reuses a result", "a snapshot is taken and restored", "the history is full")
}
