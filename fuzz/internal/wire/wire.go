// Package wire is the adapter protocol: requests, replies, and their JSON.
package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/taktsim/takt/spec"
)

// Request is one call to an implementation. Op says which other fields it has.
type Request struct {
	Op string `json:"op"`

	// A countup init has Members, and those options that are not the default.
	Members []Member `json:"members,omitempty"`
	Guard   string   `json:"guard,omitempty"`
	Advance string   `json:"advance,omitempty"`
	Report  string   `json:"report,omitempty"`
	// A DSAAM init has Inputs and Outputs.
	Inputs  []Port `json:"inputs,omitzero"`
	Outputs []Port `json:"outputs,omitzero"`
	// Scenario is the text of a whole set-up, for takt's own implementations.
	Scenario string `json:"scenario,omitempty"`
	// Logged marks the init of a trace that was made from a log.
	Logged bool `json:"logged,omitempty"`

	// Name is the member of a tick, join or leave. A join has its Parent and Step too.
	Name   string     `json:"name,omitempty"`
	Parent string     `json:"parent,omitempty"`
	Step   spec.Ticks `json:"step,omitempty"`

	// A recv brings a message with this timestamp, the next one's, and a payload.
	Flow  string     `json:"flow,omitempty"`
	Time  spec.Ticks `json:"time,omitempty"`
	Next  spec.Ticks `json:"next,omitempty"`
	Value int64      `json:"value,omitempty"`

	// Kernel is what takt's own event-driven run resumes with.
	Kernel *Kernel `json:"kernel,omitempty"`
}

// Kernel has the options of package impl/pdes.
type Kernel struct {
	Name       string `json:"name"`
	Workers    int    `json:"workers"`
	Window     int    `json:"window,omitempty"`
	SaveEvery  int    `json:"save_every,omitempty"`
	Interleave uint64 `json:"interleave,omitempty"`
	// Migrates has LPs move at random.
	Migrates bool `json:"migrates,omitempty"`
}

// Member is a core or an asset. Its parent is listed before it.
type Member struct {
	Name     string     `json:"name"`
	Step     spec.Ticks `json:"step"`
	MaxDelay spec.Ticks `json:"max_delay,omitempty"`
	Parent   string     `json:"parent,omitempty"`
}

// Port is an input, which has a Buffer, or an output, which has a Kind.
type Port struct {
	Flow      string       `json:"flow"`
	Kind      string       `json:"kind,omitempty"`
	Start     spec.Ticks   `json:"start"`
	Periods   []spec.Ticks `json:"periods,omitempty"`
	Lookahead spec.Ticks   `json:"lookahead,omitempty"`
	Buffer    int          `json:"buffer,omitempty"`
}

// Reply is the answer to one request.
type Reply struct {
	// OK answers init, recv, join, leave and snapshot.
	OK bool `json:"ok,omitempty"`
	// Supports lists the optional features, in answer to init.
	Supports []string `json:"supports,omitempty"`
	// Did answers step: "emit", "consume" or "wait".
	Did  string `json:"did,omitempty"`
	Flow string `json:"flow,omitempty"`
	// Time is the clock after a tick, or the timestamp of a step's message.
	Time  spec.Ticks `json:"time,omitempty"`
	Next  spec.Ticks `json:"next,omitempty"`
	Value int64      `json:"value,omitempty"`
	// Raised has the events that a step scheduled, in takt's own DSAAM system.
	Raised []Raised `json:"raised,omitempty"`
	// Error reports that the implementation refused or panicked. That is a deviation.
	Error string `json:"error,omitempty"`
	// Exercised counts what takt's own implementation went through. It is not sent or stored.
	Exercised map[string]int `json:"-"`
}

// Raised is an event that is yet to be sent.
type Raised struct {
	Flow string     `json:"flow"`
	Time spec.Ticks `json:"time"`
}

// MarshalJSON writes a recv's time even if it is 0.
func (r Request) MarshalJSON() ([]byte, error) {
	type plain Request
	if r.Op != "recv" {
		return json.Marshal(plain(r))
	}
	return json.Marshal(struct {
		Op    string     `json:"op"`
		Flow  string     `json:"flow"`
		Time  spec.Ticks `json:"time"`
		Next  spec.Ticks `json:"next"`
		Value int64      `json:"value"`
	}{r.Op, r.Flow, r.Time, r.Next, r.Value})
}

// onWire is a Reply in which a zero can be told from an absent field.
type onWire struct {
	OK       *bool    `json:"ok,omitempty"`
	Supports []string `json:"supports,omitempty"`
	Did      string   `json:"did,omitempty"`
	Flow     string   `json:"flow,omitempty"`
	Time     *number  `json:"time,omitempty"`
	Next     *number  `json:"next,omitempty"`
	Value    *number  `json:"value,omitempty"`
	Raised   []Raised `json:"raised,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// needs says which fields the reply to an op must have.
func needs(op, did string) (ok, time, next, value bool) {
	switch op {
	case "tick", "time":
		return false, true, false, false
	case "await":
		return true, true, false, false
	case "run":
		return true, false, false, true
	case "step":
		return false, did != "wait", did == "emit", did == "consume"
	}
	return true, false, false, false
}

// EncodeReply returns the JSON of the reply to an op.
func EncodeReply(op string, r Reply) []byte {
	w := onWire{Supports: r.Supports, Did: r.Did, Flow: r.Flow, Raised: r.Raised, Error: r.Error}
	present := func(needed bool, n int64) *number {
		if (needed && r.Error == "") || n != 0 {
			return new(number(n))
		}
		return nil
	}
	ok, time, next, value := needs(op, r.Did)
	w.Time, w.Next, w.Value = present(time, int64(r.Time)), present(next, int64(r.Next)), present(value, r.Value)
	if ok && r.Error == "" {
		w.OK = &r.OK
	}
	data, _ := json.Marshal(w)
	return data
}

// DecodeReply reads the reply to an op. Its error completes "the reply ...".
func DecodeReply(op string, data []byte) (Reply, error) {
	var w onWire
	if err := json.Unmarshal(data, &w); err != nil {
		if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
			return Reply{}, fmt.Errorf("has a %q of the wrong type", mismatch.Field)
		} else if errors.Is(err, errNotWhole) {
			return Reply{}, err
		}
		return Reply{}, errors.New("is not a JSON object; anything else belongs on standard error")
	}
	r := Reply{OK: w.OK != nil && *w.OK, Supports: w.Supports, Did: w.Did, Flow: w.Flow, Raised: w.Raised, Error: w.Error}
	r.Time, r.Next, r.Value = spec.Ticks(w.Time.value()), spec.Ticks(w.Next.value()), w.Value.value()
	missing := ""
	switch ok, time, next, value := needs(op, w.Did); {
	case w.Error != "" && op != "init":
	case op == "step" && w.Did != "emit" && w.Did != "consume" && w.Did != "wait":
		return r, errors.New(`needs a "did" of "emit", "consume" or "wait"`)
	case op == "step" && time && w.Flow == "":
		missing = "flow"
	case ok && w.OK == nil:
		missing = "ok"
	case time && w.Time == nil:
		missing = "time"
	case next && w.Next == nil:
		missing = "next"
	case value && w.Value == nil:
		missing = "value"
	}
	if missing != "" {
		return r, fmt.Errorf("has no %q", missing)
	}
	return r, nil
}

// number accepts a whole number however a language prints it. One beyond 64 bits
// is a wrong answer and no fault of the protocol, so it is clamped.
type number int64

var errNotWhole = errors.New("has a time or value that is not a whole number")

func (n *number) UnmarshalJSON(data []byte) error {
	if whole, err := strconv.ParseInt(string(data), 10, 64); err == nil {
		*n = number(whole)
		return nil
	}
	approximate, err := strconv.ParseFloat(string(data), 64)
	if err == nil && math.Abs(approximate) >= math.MaxInt64 {
		*n = number(math.Copysign(1, approximate)) * math.MaxInt64
		return nil
	}
	if err != nil || approximate != math.Trunc(approximate) || len(data) > 40 {
		return errNotWhole
	}
	if *n = 0; approximate != 0 {
		exact, _ := new(big.Rat).SetString(string(data))
		*n = number(new(big.Int).Quo(exact.Num(), exact.Denom()).Int64())
	}
	return nil
}

func (n *number) value() int64 {
	if n == nil {
		return 0
	}
	return int64(*n)
}
