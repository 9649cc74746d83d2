package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const (
	gzipMagic     = "\x1f\x8b"
	byteOrderMark = "\ufeff"
	// controlZ is what DOS tools end a file with.
	controlZ = "\x1a"
)

// Read returns all of r's text as UTF-8, with LF line ends, by [Open] and [Decode]. The text may
// have at most limit bytes. If it was not Unicode, guessed names the code page that was assumed.
func Read(r io.Reader, limit int) (text, guessed string, err error) {
	data, err := readUpTo(r, int64(limit)+1)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "", "", errors.New("the compressed file is cut short")
	case err != nil:
		return "", "", err
	case len(data) > limit:
		return "", "", fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	case bytes.IndexByte(data, 0) >= 0:
		return "", "", errors.New("this is not a text file: it has NUL bytes")
	}

	text, guessed = Decode(data)
	text = strings.TrimSuffix(text, controlZ)
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.ReplaceAll(text, "\r", "\n")
	return text, guessed, nil
}

func readUpTo(r io.Reader, size int64) ([]byte, error) {
	stream, err := Open(r)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(stream, size))
}

// Open returns a stream of r's text without gzip or a byte-order mark, and with UTF-16 and UTF-32
// turned into UTF-8. For a legacy code page, see [Decode].
func Open(r io.Reader) (io.Reader, error) {
	stream := bufio.NewReader(r)
	if peek(stream, len(gzipMagic)) == gzipMagic {
		unpacked, err := gzip.NewReader(stream)
		if err != nil {
			return nil, fmt.Errorf("cannot decompress: %w", err)
		}
		stream = bufio.NewReader(unpacked)
	}

	if wide := wideEncoding(peek(stream, wideHeadSize)); wide != nil {
		stream = bufio.NewReader(wide.NewDecoder().Reader(stream))
	}

	// Some tools add a mark to a file that already has one.
	for range 2 {
		if peek(stream, len(byteOrderMark)) == byteOrderMark {
			_, _ = stream.Discard(len(byteOrderMark)) // These bytes are in the buffer.
		}
	}
	return stream, nil
}

// peek returns the next n bytes without consuming them, or as many as can be read.
func peek(stream *bufio.Reader, n int) string {
	head, _ := stream.Peek(n)
	return string(head)
}

// Decode returns data as UTF-8. If it was not, guessed names the code page that was assumed.
func Decode(data []byte) (text, guessed string) {
	if utf8.Valid(data) {
		return string(data), ""
	}
	page, name := guessCodePage(data)
	decoded, _ := page.NewDecoder().Bytes(data) // A byte without a meaning becomes U+FFFD.
	return string(decoded), name
}
