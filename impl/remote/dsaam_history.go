package remote

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/taktsim/takt/impl/dsaam"
)

// history is every message that a source has emitted on one flow, in a temporary file.
//
// It lets a restarted part catch up. There are no checkpoints, so such a part starts from time 0, and
// needs all its inputs again to compute its way back to where it was. A flow's ring has only the last
// few. So with Options.Wait a source adds each message to the history as it is emitted, and message n
// is always the file's record n: a length, and the message as it stands in a frame.
//
// The source knows a restarted sink by a credit with a lower count than it has had before. It answers
// each such credit from the history, with no more than the sink has room for. It goes on holding the
// sink to its old count, so it emits nothing that the ring could not keep. Once the sink is back at
// that count, the ring has all that it lacks, and flow control is as usual. The other parts ignore
// these frames as repeats, and likewise what the restarted part emits a second time. That is right
// only because its handlers are deterministic.
type history struct {
	file   *os.File
	writer *bufio.Writer
	// The record with the number cursor starts at cursorOffset. A sink asks for ever later messages, so
	// that the search for one can start where the last ended.
	cursor       uint64
	cursorOffset int64
}

func newHistory() (*history, error) {
	file, err := os.CreateTemp("", "takt-flow-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	return &history{file: file, writer: bufio.NewWriter(file)}, nil
}

func (h *history) close() {
	_ = h.file.Close()
	_ = os.Remove(h.file.Name())
}

func (h *history) add(message []byte) error {
	record := binary.BigEndian.AppendUint32(h.writer.AvailableBuffer(), uint32(len(message)))
	record = append(record, message...)
	_, err := h.writer.Write(record)
	return err
}

// appendTo adds the messages with the numbers from up to before end to a frame, for as long as the
// frame stays within maxPayload bytes.
func (h *history) appendTo(frame []byte, from, end uint64, maxPayload int) ([]byte, error) {
	records, err := h.seek(from)
	if err != nil {
		return nil, err
	}

	for range end - from {
		length, err := readLength(records)
		if err != nil {
			return nil, err
		}
		start := len(frame)
		if start+length > maxPayload {
			break
		}

		frame = append(frame, make([]byte, length)...)
		if _, err := io.ReadFull(records, frame[start:]); err != nil {
			return nil, err
		}
	}
	return frame, nil
}

// seek moves the cursor to a record, and returns a reader that starts there.
func (h *history) seek(number uint64) (*bufio.Reader, error) {
	if err := h.writer.Flush(); err != nil {
		return nil, err
	}
	if number < h.cursor {
		h.cursor = 0
		h.cursorOffset = 0
	}

	// A section reader leaves the file's own offset to the writer.
	records := bufio.NewReader(io.NewSectionReader(h.file, h.cursorOffset, math.MaxInt64-h.cursorOffset))
	for h.cursor < number {
		length, err := readLength(records)
		if err != nil {
			return nil, err
		}
		if _, err := records.Discard(length); err != nil {
			return nil, err
		}
		h.cursor++
		h.cursorOffset += lengthSize + int64(length)
	}
	return records, nil
}

func readLength(r io.Reader) (int, error) {
	var length uint32
	err := binary.Read(r, binary.BigEndian, &length)
	return int(length), err
}

// openHistories gives a history to each flow from this part to another.
func (r *dsaamRun[P]) openHistories() error {
	for _, f := range r.border {
		if !f.hasSource {
			continue
		}
		h, err := newHistory()
		if err != nil {
			return err
		}
		f.history = h
	}
	return nil
}

func (r *dsaamRun[P]) closeHistories() {
	for _, f := range r.border {
		if f.history != nil {
			f.history.close()
		}
	}
}

func (r *dsaamRun[P]) addToHistory(f *flow[P], m *dsaam.Message[P]) error {
	encoded, err := r.Codec.appendMessage(r.frame[:0], m, f.isEvent())
	if err != nil {
		return err
	}
	r.frame = encoded
	return f.history.add(encoded)
}

// sendFromHistory publishes one frame of old messages. If they do not all fit, the sink's next
// credit asks for the rest.
func (r *dsaamRun[P]) sendFromHistory(f *flow[P], from, end uint64) {
	s := r.session
	header := appendHeader(r.frame[:0], s.own.ID, from)
	frame, err := f.history.appendTo(header, from, end, int(s.conn.MaxPayload()))
	if err != nil {
		s.halt(fmt.Errorf("flow %q: cannot read its history: %w", f.Name, err))
		return
	}
	s.publish(f.frameSubject, frame)
}
