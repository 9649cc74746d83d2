package scenario

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// maxTypoNames bounds the names among which typos are looked for, since all pairs are compared.
const maxTypoNames = 200

// typoNotes has a note for each name that only receives, and looks like a typo of one that sends.
// Where a mention is all that declares a name, a typo makes a new one, and causes no error.
func typoNotes(names []string, sends func(index int) bool) []string {
	if len(names) > maxTypoNames {
		return nil
	}

	var notes []string
	for i, name := range names {
		for k, meant := range names {
			if i != k && isTypo(name, meant) && !sends(i) && sends(k) {
				notes = append(notes, fmt.Sprintf("%q only receives; did you mean %q?", name, meant))
				break
			}
		}
	}
	return notes
}

// isTypo reports whether two names differ only in case, by two swapped neighbours, or by one
// letter that is added or left out. A changed letter, or a difference that starts at a digit, is
// more likely to be how a series is named.
func isTypo(a, b string) bool {
	if strings.EqualFold(a, b) {
		return true
	}

	longer, shorter := []rune(a), []rune(b)
	if len(longer) < len(shorter) {
		longer, shorter = shorter, longer
	}
	for len(shorter) > 0 && longer[0] == shorter[0] {
		longer, shorter = longer[1:], shorter[1:]
	}
	if !unicode.IsLetter(longer[0]) {
		return false
	}

	added := slices.Equal(longer[1:], shorter)
	swapped := len(shorter) >= 2 && longer[0] == shorter[1] && longer[1] == shorter[0] &&
		slices.Equal(longer[2:], shorter[2:])
	return added || swapped
}
