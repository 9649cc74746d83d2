package remote

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// version is that of the subjects and messages. They are a released format.
const version = 1

// The states of a part. It goes through the first four in their order, and can fail before the last
// of those.
const (
	// joining announces a claim, to which the others have a beat to object.
	joining = "joining"
	running = "running"
	// done says that the part has done its share. It stays, to repeat what others have missed.
	done = "done"
	// leaving says that the part knows all parts to be done. It exits only when the others are leaving
	// too, so that none of them can have missed that it was done.
	leaving = "leaving"
	failed  = "failed"
)

var stateOrder = []string{joining, running, done, leaving, failed}

// hello is what a part says of itself at each beat. It is complete in itself, so that any hello
// makes up for all that were lost before it.
type hello struct {
	Version int `json:"version"`
	// ID is drawn at random by each process, which tells a restarted part from its predecessor.
	ID    string `json:"id"`
	State string `json:"state"`
	// Names are the members or nodes that the part claims.
	Names []string `json:"names"`
	// Age is the milliseconds since the part started. In a conflict, the younger yields.
	Age int64 `json:"age,omitempty"`
	// Wait reports that the part can take over from a lost one.
	Wait bool `json:"wait,omitempty"`
	// Scenario is a hash of all that the parts must agree on.
	Scenario string `json:"scenario,omitempty"`
	// Step is given in place of that hash by a single asset that has no scenario.
	Step spec.Ticks `json:"step,omitempty"`

	// Waits are the part's share of a possible deadlock.
	Waits []wait `json:"waits,omitempty"`
	// Results has a value for each name, once the part is done.
	Results map[string]json.RawMessage `json:"results,omitempty"`
	// Reason and Deadlock are the [Halt] of a part that has failed.
	Reason   string `json:"reason,omitempty"`
	Deadlock bool   `json:"deadlock,omitempty"`
}

// wait says that a node's outputs at a time need a message of that time from another node.
type wait struct {
	Node string     `json:"node"`
	For  string     `json:"for"`
	Time spec.Ticks `json:"time"`
}

// parseHello reads another part's hello. One without an error has at least one name.
func parseHello(data []byte) (*hello, error) {
	const mostIDBytes = 64
	h := &hello{}
	if err := json.Unmarshal(data, h); err != nil {
		return nil, err
	}
	if h.ID == "" || len(h.ID) > mostIDBytes || len(h.Names) == 0 || !slices.Contains(stateOrder, h.State) {
		return nil, errors.New(`a hello needs an "id" of up to 64 bytes, "names" and a known "state"`)
	}
	return h, nil
}

// reached reports whether the part is in a state, or past it.
func (h *hello) reached(state string) bool {
	return slices.Index(stateOrder, h.State) >= slices.Index(stateOrder, state)
}

// scenarioHash returns the Scenario of a hello.
func scenarioHash(setup setups.Setup, agreement string) string {
	const hashBytes = 16
	sum := sha256.Sum256([]byte(setup.YAML() + agreement))
	return hex.EncodeToString(sum[:hashBytes])
}
