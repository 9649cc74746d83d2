package snapshot

// This file has the frame around a snapshot's values: the header and the checksum. The package's
// documentation gives their layout.

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc64"
)

const (
	magic = "TAKTSNAP"
	// version is the format that this package writes, and the newest that it reads.
	version = 1

	versionOffset = len(magic)
	lengthOffset  = versionOffset + 2
	headerSize    = lengthOffset + 8
	checksumSize  = 8
	// frameSize is the size of all but the values.
	frameSize = headerSize + checksumSize
)

var checksumTable = crc64.MakeTable(crc64.ECMA)

// startFrame returns a header, to which the values are to be appended.
func startFrame() []byte {
	header := make([]byte, headerSize)
	copy(header, magic)
	binary.BigEndian.PutUint16(header[versionOffset:], version)
	return header
}

// finishFrame takes a header with the values after it. It fills in their length, and appends the
// checksum.
func finishFrame(data []byte) []byte {
	binary.BigEndian.PutUint64(data[lengthOffset:], uint64(len(data)-headerSize))
	return binary.BigEndian.AppendUint64(data, crc64.Checksum(data, checksumTable))
}

// openFrame checks the header and the checksum of a snapshot, and returns its values.
func openFrame(data []byte) ([]byte, error) {
	if err := checkHeader(data, int64(len(data))); err != nil {
		return nil, err
	}
	end := len(data) - checksumSize
	if crc64.Checksum(data[:end], checksumTable) != binary.BigEndian.Uint64(data[end:]) {
		return nil, fmt.Errorf("%w: its checksum is wrong", ErrCorrupt)
	}
	return data[headerSize:end], nil
}

// checkHeader judges a snapshot by its first bytes, and by the size of the whole.
func checkHeader(head []byte, size int64) error {
	// A file that ends within the magic is a truncated snapshot, if it agrees as far as it goes.
	start := head[:min(len(head), len(magic))]
	switch {
	case len(head) == 0:
		return fmt.Errorf("%w: it is empty", ErrTruncated)
	case !bytes.HasPrefix([]byte(magic), start):
		return ErrNotSnapshot
	case len(head) < headerSize || size < int64(frameSize):
		return fmt.Errorf("%w: it has only %d bytes", ErrTruncated, size)
	}

	itsVersion := binary.BigEndian.Uint16(head[versionOffset:])
	declared := binary.BigEndian.Uint64(head[lengthOffset:])
	present := uint64(size) - uint64(frameSize)
	switch {
	case itsVersion > version:
		return fmt.Errorf("%w: it has format version %d, and this one reads up to %d", ErrNewer, itsVersion, version)
	case present < declared:
		return fmt.Errorf("%w: it lacks %d bytes", ErrTruncated, declared-present)
	case itsVersion == 0 || present > declared:
		return fmt.Errorf("%w: its header does not match it", ErrCorrupt)
	}
	return nil
}
