// Package text reads a file as people save it, and returns UTF-8 with LF line ends.
package text

import (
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

// Read returns the text of r, which may be compressed with gzip and may hold
// at most limit bytes either way. If the file does not mark its encoding and is
// not Unicode, guessed names the code page that was assumed.
func Read(r io.Reader, limit int) (content, guessed string, err error) {
	data, err := readAtMost(r, limit)
	if err == nil && bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		data, err = gunzip(data, limit)
	}
	if err != nil {
		return "", "", err
	}
	enc := wideEncoding(data)
	if enc == nil {
		if data = bytes.TrimPrefix(data, []byte("\ufeff")); !utf8.Valid(data) {
			enc, guessed = codePage(data)
		}
	}
	if enc != nil {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", "", fmt.Errorf("cannot decode the text: %w", err)
		}
	}
	// DOS tools end a file with Ctrl-Z.
	content = strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.ContainsRune(content, 0) {
		return "", "", errors.New("this is not a text file: it has NUL bytes")
	}
	return strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n"), guessed, nil
}

func readAtMost(r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return data, err
}

func gunzip(data []byte, limit int) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = readAtMost(r, limit)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot decompress: %w", err)
	}
	return data, nil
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
