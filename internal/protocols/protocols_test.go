package protocols

import (
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/spec/scenario"
)

func TestEachStarterIsReadAsItsProtocol(t *testing.T) {
	for _, p := range all {
		sc, err := scenario.Read("starter", strings.NewReader(p.Starter()))
		if err != nil {
			t.Errorf("%s: %v", p.Name(), err)
			continue
		}
		if sc.Protocol != p.Name() {
			t.Errorf("the starter of %s is read as %s", p.Name(), sc.Protocol)
		}
	}
}

// A protocol has one line in each of three lists: the readers, the commands and the fuzz suites.
func TestTheThreeListsAgree(t *testing.T) {
	listed := Names[protocol.Protocol]()
	if read := readableProtocols(t); !slices.Equal(read, listed) {
		t.Errorf("package scenario reads %v, but the commands know %v", read, listed)
	}
	if fuzzed := fuzz.Protocols(); !slices.Equal(fuzzed, listed) {
		t.Errorf("package fuzz has suites for %v, but the commands know %v", fuzzed, listed)
	}
}

// readableProtocols returns the sorted names that package scenario offers in place of an unknown one.
func readableProtocols(t *testing.T) []string {
	t.Helper()
	_, err := scenario.Read("test", strings.NewReader("protocol: no-such-protocol"))
	if err == nil {
		t.Fatal("an unknown protocol is read")
	}
	_, offered, found := strings.Cut(err.Error(), "expected one of: ")
	if !found {
		t.Fatalf("no protocols are offered: %v", err)
	}
	return slices.Sorted(strings.SplitSeq(offered, ", "))
}

// bare is a protocol with no ability, since embedding the interface hides all other methods.
type bare struct{ protocol.Protocol }

func (bare) Name() string { return "bare" }

func TestAProtocolIsFoundOnlyWithAnAbilityThatItHas(t *testing.T) {
	tuner := With[protocol.Tuner]()[0]
	listed := all
	t.Cleanup(func() { all = listed })
	all = []protocol.Protocol{bare{tuner}, tuner}

	if _, found := Find[protocol.Protocol]("bare"); !found {
		t.Error("a protocol without abilities is not found at all")
	}
	if p, found := Find[protocol.Tuner]("bare"); found || p != nil {
		t.Errorf("a protocol that cannot be tuned is found as the tuner %v", p)
	}
	if p, found := Find[protocol.Tuner](tuner.Name()); !found || p.Name() != tuner.Name() {
		t.Errorf("%s is not found as a tuner", tuner.Name())
	}
	if names := Names[protocol.Tuner](); !slices.Equal(names, []string{tuner.Name()}) {
		t.Errorf("the tuners are %v, want only %s", names, tuner.Name())
	}
}
