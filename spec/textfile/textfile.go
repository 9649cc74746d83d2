// Package textfile reads text as people save it: in any Unicode encoding or a
// legacy code page, with any line ends, and perhaps compressed.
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

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Open returns a stream of r's text without gzip or a byte-order mark, and with
// UTF-16 and UTF-32 turned into UTF-8. For a legacy code page, see [Decode].
func Open(r io.Reader) (io.Reader, error) {
	stream := bufio.NewReader(r)
	if head, _ := stream.Peek(2); string(head) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(stream)
		if err != nil {
			return nil, fmt.Errorf("cannot decompress: %w", err)
		}
		stream = bufio.NewReader(unpacked)
	}
	if head, _ := stream.Peek(4); wideEncoding(head) != nil {
		stream = bufio.NewReader(wideEncoding(head).NewDecoder().Reader(stream))
	}
	// Some tools add a mark to a file that already has one.
	for range 2 {
		if head, _ := stream.Peek(len(byteOrderMark)); string(head) == byteOrderMark {
			_, _ = stream.Discard(len(head))
		}
	}
	return stream, nil
}

// Decode returns data as UTF-8. If it was not, guessed names the code page that was assumed.
func Decode(data []byte) (text, guessed string) {
	if !utf8.Valid(data) {
		var page encoding.Encoding
		page, guessed = codePage(data)
		data, _ = page.NewDecoder().Bytes(data)
	}
	return string(data), guessed
}

// Read returns all of r's text, with LF line ends, by [Open] and [Decode]. The text
// may have at most limit bytes.
func Read(r io.Reader, limit int) (text, guessed string, err error) {
	var data []byte
	if r, err = Open(r); err == nil {
		data, err = io.ReadAll(io.LimitReader(r, int64(limit)+1))
	}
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
	// DOS tools end a file with Ctrl-Z.
	text = strings.TrimSuffix(text, "\x1a")
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), guessed, nil
}

// wideEncoding recognizes UTF-32 and UTF-16 by a byte-order mark, or else by
// the zero bytes of the ASCII character with which the file starts.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00" || head[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff" || head[:3] == "\x00\x00\x00":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// codePage chooses between the two that Hakoniwa's and DSAAM's users have.
// Western text can pass for Shift_JIS, an accent and the next letter making one
// kanji, but it hardly ever yields two Japanese characters in a row.
func codePage(data []byte) (encoding.Encoding, string) {
	decoded, err := japanese.ShiftJIS.NewDecoder().Bytes(data)
	if err == nil && !bytes.ContainsRune(decoded, utf8.RuneError) && hasCommonLeadByte(data) {
		run := 0
		for _, r := range string(decoded) {
			if run++; r < utf8.RuneSelf {
				run = 0
			}
			if run == 2 {
				return japanese.ShiftJIS, "Shift_JIS"
			}
		}
	}
	return charmap.Windows1252, "Windows-1252"
}

// hasCommonLeadByte looks for the bytes that start kana and everyday kanji.
func hasCommonLeadByte(data []byte) bool {
	for _, b := range data {
		if 0x81 <= b && b <= 0x9f {
			return true
		}
	}
	return false
}
