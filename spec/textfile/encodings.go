package textfile

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// wideHeadSize is how many bytes [wideEncoding] looks at: one character of UTF-32.
const wideHeadSize = 4

// wideEncoding recognizes UTF-32 and UTF-16 by a byte-order mark, or else by the zero bytes of the
// ASCII character with which the file starts. It returns nil for any other encoding.
func wideEncoding(head string) encoding.Encoding {
	if len(head) < wideHeadSize {
		return nil
	}

	// UTF-32 is tried first, since its little-endian mark starts with that of UTF-16.
	switch {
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

// guessCodePage chooses between the legacy code pages of Japan and of western Europe, which is
// where the simulators that takt works with come from.
func guessCodePage(data []byte) (page encoding.Encoding, name string) {
	if looksLikeShiftJIS(data) {
		return japanese.ShiftJIS, "Shift_JIS"
	}
	return charmap.Windows1252, "Windows-1252"
}

// looksLikeShiftJIS asks for more than that the data is valid Shift_JIS. Western text often is,
// because an accented letter and the next one make one kanji. But it hardly ever yields everyday
// characters, or two Japanese characters in a row.
func looksLikeShiftJIS(data []byte) bool {
	decoded, err := japanese.ShiftJIS.NewDecoder().Bytes(data)
	if err != nil || bytes.ContainsRune(decoded, utf8.RuneError) {
		return false
	}
	return slices.ContainsFunc(data, isCommonLeadByte) && hasTwoNonASCIIInARow(string(decoded))
}

// isCommonLeadByte reports whether b starts kana or everyday kanji in Shift_JIS.
func isCommonLeadByte(b byte) bool { return 0x81 <= b && b <= 0x9f }

func hasTwoNonASCIIInARow(text string) bool {
	var previous rune
	for _, r := range text {
		if previous >= utf8.RuneSelf && r >= utf8.RuneSelf {
			return true
		}
		previous = r
	}
	return false
}
