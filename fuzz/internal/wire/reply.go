package wire

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/taktsim/takt/spec"
)

// Reply is the answer to one request.
type Reply struct {
	// OK answers init, recv, join, leave and snapshot.
	OK bool `json:"ok,omitempty"`
	// Supports lists the optional features, in answer to init.
	Supports []string `json:"supports,omitempty"`
	// Did answers step: "emit", "consume" or "wait".
	Did string `json:"did,omitempty"`
	// Flow is the one on which a step emitted or consumed.
	Flow string `json:"flow,omitempty"`
	// Time is the clock after a tick, or the timestamp of a step's message.
	Time spec.Ticks `json:"time,omitempty"`
	// Next is the timestamp of the message that will follow an emitted one.
	Next spec.Ticks `json:"next,omitempty"`
	// Value is the payload of a consumed message.
	Value int64 `json:"value,omitempty"`
	// Raised has the events that a step scheduled.
	//
	// Deprecated: Only takt's own implementations report this.
	Raised []Raised `json:"raised,omitempty"`
	// Error reports that the implementation refused or panicked. That is a deviation.
	Error string `json:"error,omitempty"`
	// Exercised counts what the implementation went through. It is not sent or stored.
	//
	// Deprecated: Only takt's own implementations report this.
	Exercised map[string]int `json:"-"`
}

// Raised is an event that is yet to be sent.
type Raised struct {
	Flow string     `json:"flow"`
	Time spec.Ticks `json:"time"`
}

// Acknowledge returns the reply to a request that has no result: OK, or else the error.
func Acknowledge(err error) Reply {
	if err != nil {
		return Reply{Error: err.Error()}
	}
	return Reply{OK: true}
}

// replyOnWire is a Reply in which a zero can be told from an absent field.
type replyOnWire struct {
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

// fieldSet has a flag for each field of a reply that can be required.
type fieldSet struct{ ok, time, next, value bool }

// requiredFields says which fields the reply to an op must have, even if they are zero.
func requiredFields(op, did string) fieldSet {
	switch op {
	case "tick", "time":
		return fieldSet{time: true}
	case "await":
		return fieldSet{ok: true, time: true}
	case "run":
		return fieldSet{ok: true, value: true}
	case "step":
		return fieldSet{time: did != "wait", next: did == "emit", value: did == "consume"}
	}
	return fieldSet{ok: true}
}

// EncodeReply returns the JSON of the reply to an op.
func EncodeReply(op string, r Reply) []byte {
	var required fieldSet
	if r.Error == "" {
		required = requiredFields(op, r.Did)
	}

	w := replyOnWire{
		Supports: r.Supports,
		Did:      r.Did,
		Flow:     r.Flow,
		Time:     optionalNumber(int64(r.Time), required.time),
		Next:     optionalNumber(int64(r.Next), required.next),
		Value:    optionalNumber(r.Value, required.value),
		Raised:   r.Raised,
		Error:    r.Error,
	}
	if required.ok {
		w.OK = &r.OK
	}

	data, _ := json.Marshal(w) // Strings and whole numbers always marshal.
	return data
}

// DecodeReply reads the reply to an op. Its error completes the sentence "the reply ...".
func DecodeReply(op string, data []byte) (Reply, error) {
	var w replyOnWire
	if err := json.Unmarshal(data, &w); err != nil {
		return Reply{}, explainJSONError(err)
	}

	reply := Reply{
		OK:       w.OK != nil && *w.OK,
		Supports: w.Supports,
		Did:      w.Did,
		Flow:     w.Flow,
		Time:     spec.Ticks(w.Time.orZero()),
		Next:     spec.Ticks(w.Next.orZero()),
		Value:    w.Value.orZero(),
		Raised:   w.Raised,
		Error:    w.Error,
	}
	return reply, w.checkComplete(op)
}

// explainJSONError puts an error of package json in the terms of an adapter's author.
func explainJSONError(err error) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return fmt.Errorf("has a %q of the wrong type", mismatch.Field)
	}
	if errors.Is(err, errNotWhole) {
		return err
	}
	return errors.New("is not a JSON object; anything else belongs on standard error")
}

// checkComplete returns an error if the reply to an op lacks a field.
func (w *replyOnWire) checkComplete(op string) error {
	// An error is a whole answer, except to an init, which must always say whether it is ok.
	if w.Error != "" && op != "init" {
		return nil
	}
	if op == "step" && w.Did != "emit" && w.Did != "consume" && w.Did != "wait" {
		return errors.New(`needs a "did" of "emit", "consume" or "wait"`)
	}

	required := requiredFields(op, w.Did)
	switch {
	case op == "step" && w.Did != "wait" && w.Flow == "":
		return errors.New(`has no "flow"`)
	case required.ok && w.OK == nil:
		return errors.New(`has no "ok"`)
	case required.time && w.Time == nil:
		return errors.New(`has no "time"`)
	case required.next && w.Next == nil:
		return errors.New(`has no "next"`)
	case required.value && w.Value == nil:
		return errors.New(`has no "value"`)
	}
	return nil
}
