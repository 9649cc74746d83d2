package splitmix_test

import (
	"testing"

	"github.com/taktsim/takt/spec/splitmix"
)

func TestTheStreamIsSplitMix64(t *testing.T) {
	var s splitmix.Stream
	if first, second := s.Uint64(), s.Uint64(); first != 0xe220a8397b1dcdaf || second != 0x6e789e6aa1b965f4 {
		t.Errorf("%x, %x", first, second)
	}
	if splitmix.For(1, 2, 3) == splitmix.For(1, 3, 2) || splitmix.For(1, 2) == splitmix.For(2, 1) {
		t.Error("keys can be exchanged")
	}
}
