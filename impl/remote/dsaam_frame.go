package remote

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
)

// A frame carries consecutive messages of one flow. Its format is released:
//
//	frame   = bytes(the sender's id) number(of the first message) message...
//	message = number(the next timestamp) bytes(payload)
//
// On an event flow, a message has any number of payloads:
//
//	message = number(the next timestamp) number(of payloads) bytes(payload)...
//
// A number is an unsigned varint. Bytes follow their length, which is big-endian and of fixed size, so
// that it can be filled in after a codec has appended a payload.

// lengthSize is how many bytes such a length has.
const lengthSize = 4

// Codec converts the payloads of a [DSAAM] part. Either function may be nil, for JSON.
type Codec[P any] struct {
	// Append adds a payload to the end of dst, and returns the result.
	Append func(dst []byte, payload *P) ([]byte, error)
	// Decode fills a payload in from what Append has added. It may keep data.
	Decode func(data []byte, payload *P) error
}

func appendHeader(dst []byte, id string, first uint64) []byte {
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(id)))
	dst = append(dst, id...)
	return binary.AppendUvarint(dst, first)
}

func (c Codec[P]) appendMessage(dst []byte, m *dsaam.Message[P], isEvent bool) ([]byte, error) {
	dst = binary.AppendUvarint(dst, uint64(m.Next))
	if !isEvent {
		return c.appendPayload(dst, &m.Payload)
	}

	dst = binary.AppendUvarint(dst, uint64(len(m.Events)))
	for i := range m.Events {
		var err error
		dst, err = c.appendPayload(dst, &m.Events[i])
		if err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func (c Codec[P]) appendPayload(dst []byte, payload *P) ([]byte, error) {
	lengthAt := len(dst)
	dst = binary.BigEndian.AppendUint32(dst, 0)

	var err error
	if c.Append != nil {
		dst, err = c.Append(dst, payload)
	} else {
		dst, err = appendJSON(dst, payload)
	}
	if err != nil {
		return nil, err
	}

	length := len(dst) - lengthAt - lengthSize
	binary.BigEndian.PutUint32(dst[lengthAt:], uint32(length))
	return dst, nil
}

func appendJSON(dst []byte, payload any) ([]byte, error) {
	text, err := json.Marshal(payload)
	return append(dst, text...), err
}

// readMessage sets the next timestamp and the payloads of m, which must have none yet.
func (c Codec[P]) readMessage(r *frameReader, m *dsaam.Message[P], isEvent bool) error {
	m.Next = spec.Ticks(min(r.number(), math.MaxInt64))
	if !isEvent {
		return c.readPayload(r, &m.Payload)
	}

	// The count may be false, so the events grow only by those that are really there.
	count := r.number()
	for i := range count {
		var empty P
		m.Events = append(m.Events, empty)
		if err := c.readPayload(r, &m.Events[i]); err != nil {
			return err
		}
	}
	return r.err
}

func (c Codec[P]) readPayload(r *frameReader, payload *P) error {
	data := r.bytes()
	if r.err != nil {
		return r.err
	}
	if c.Decode != nil {
		return c.Decode(data, payload)
	}
	return json.Unmarshal(data, payload)
}

var errShortFrame = errors.New("the frame is cut short")

// frameReader takes a frame apart. After an error it reads only zeros, so that several reads need
// one check.
type frameReader struct {
	rest []byte
	err  error
}

func (r *frameReader) number() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// bytes returns a piece of the frame. It has no spare capacity, so a codec that keeps it and appends
// to it cannot overwrite the next.
func (r *frameReader) bytes() []byte {
	end := uint64(lengthSize)
	if len(r.rest) >= lengthSize {
		end += uint64(binary.BigEndian.Uint32(r.rest))
	}
	if end > uint64(len(r.rest)) {
		r.fail()
		return nil
	}

	data := r.rest[lengthSize:end:end]
	r.rest = r.rest[end:]
	return data
}

func (r *frameReader) fail() { *r = frameReader{err: errShortFrame} }
