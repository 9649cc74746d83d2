package remote

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"os"
)

// history is every message that a source has sent, in a temporary file. A sink that
// was restarted gets them again, and so computes its way back to where it was.
type history struct {
	file   *os.File
	writer *bufio.Writer
	// The message with this number starts at this offset. Sinks read on from where they were.
	number uint64
	offset int64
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
	_, err := h.writer.Write(append(binary.BigEndian.AppendUint32(h.writer.AvailableBuffer(), uint32(len(message))), message...))
	return err
}

// appendTo adds the messages from..to to a frame, for as long as it stays within most bytes.
func (h *history) appendTo(frame []byte, from, to uint64, most int) ([]byte, error) {
	if err := h.writer.Flush(); err != nil {
		return nil, err
	}
	if from < h.number {
		h.number, h.offset = 0, 0
	}
	reader := bufio.NewReader(io.NewSectionReader(h.file, h.offset, math.MaxInt64-h.offset))
	for number := h.number; number < to; number++ {
		var size uint32
		if err := binary.Read(reader, binary.BigEndian, &size); err != nil {
			return nil, err
		}
		var err error
		switch start := len(frame); {
		case number < from:
			_, err = reader.Discard(int(size))
			h.number, h.offset = number+1, h.offset+4+int64(size)
		case start+int(size) > most:
			return frame, nil
		default:
			frame = append(frame, make([]byte, size)...)
			_, err = io.ReadFull(reader, frame[start:])
		}
		if err != nil {
			return nil, err
		}
	}
	return frame, nil
}
