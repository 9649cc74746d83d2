package remote

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
)

// Codec converts payloads. Either function may be nil, for JSON.
type Codec[P any] struct {
	Append func(dst []byte, payload *P) ([]byte, error)
	// Decode may keep data.
	Decode func(data []byte, payload *P) error
}

// A frame is the sender's id, the number of its first message, and messages. Each is
// its next timestamp and its payload, or on an event flow a count of payloads. Numbers
// are varints. The id and each payload follow their length, in 4 bytes.

func appendHeader(dst []byte, id string, first uint64) []byte {
	return binary.AppendUvarint(append(binary.BigEndian.AppendUint32(dst, uint32(len(id))), id...), first)
}

func (c Codec[P]) write(dst []byte, m *dsaam.Message[P], isEvent bool) (_ []byte, err error) {
	if dst = binary.AppendUvarint(dst, uint64(m.Next)); !isEvent {
		return c.writePayload(dst, &m.Payload)
	}
	dst = binary.AppendUvarint(dst, uint64(len(m.Events)))
	for i := 0; err == nil && i < len(m.Events); i++ {
		dst, err = c.writePayload(dst, &m.Events[i])
	}
	return dst, err
}

func (c Codec[P]) writePayload(dst []byte, payload *P) (_ []byte, err error) {
	at := len(dst)
	if dst = append(dst, 0, 0, 0, 0); c.Append != nil {
		dst, err = c.Append(dst, payload)
	} else {
		var text []byte
		text, err = json.Marshal(payload)
		dst = append(dst, text...)
	}
	if err == nil {
		binary.BigEndian.PutUint32(dst[at:], uint32(len(dst)-at-4))
	}
	return dst, err
}

func (c Codec[P]) read(r *reader, m *dsaam.Message[P], isEvent bool) error {
	if m.Next = spec.Ticks(min(r.number(), math.MaxInt64)); !isEvent {
		return c.readPayload(r, &m.Payload)
	}
	for n := r.number(); n > 0; n-- {
		m.Events = append(m.Events, *new(P))
		if err := c.readPayload(r, &m.Events[len(m.Events)-1]); err != nil {
			return err
		}
	}
	return r.err
}

func (c Codec[P]) readPayload(r *reader, payload *P) error {
	switch data := r.bytes(); {
	case r.err != nil:
		return r.err
	case c.Decode != nil:
		return c.Decode(data, payload)
	default:
		return json.Unmarshal(data, payload)
	}
}

var errShort = errors.New("the frame is cut short")

// reader keeps its first error, and reads zeros after it.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.rest, r.err = nil, errShort
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *reader) bytes() (data []byte) {
	if len(r.rest) < 4 || uint64(binary.BigEndian.Uint32(r.rest)) > uint64(len(r.rest)-4) {
		r.rest, r.err = nil, errShort
		return nil
	}
	end := 4 + int(binary.BigEndian.Uint32(r.rest))
	data, r.rest = r.rest[4:end:end], r.rest[end:]
	return data
}
