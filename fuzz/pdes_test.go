package fuzz_test

import (
	"testing"

	"github.com/taktsim/takt/fuzz/internal/pdes"
)

func init() { leastLabels["pdes"] = 11 }

func TestAllKernelsGiveOneDigest(t *testing.T) {
	holdToOracle(t, pdes.Protocol,
		"a rollback", "an anti-message", "a null message", "an LP migrates",
		"a checkpoint is resumed", "a run is interrupted", "a case on real threads",
		"a digest is held to the model", "a digest is held to the sequential kernel")
}
