package scenario

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// typos has a note for each name that only receives, and looks like a slip of one that sends.
// Since a mention is all that declares a name, nothing else would tell.
func typos(names []string, sends func(index int) bool) (notes []string) {
	const mostNames = 200
	if len(names) > mostNames {
		return nil
	}
	for i, name := range names {
		for k, meant := range names {
			if i != k && isSlip([]rune(name), []rune(meant)) && !sends(i) && sends(k) {
				notes = append(notes, fmt.Sprintf("%q only receives; did you mean %q?", name, meant))
				break
			}
		}
	}
	return notes
}

// isSlip reports another case, two letters swapped, or one too many or too few. A changed
// letter, or any digit, is more likely how a series is named.
func isSlip(a, b []rune) bool {
	if strings.EqualFold(string(a), string(b)) {
		return true
	}
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) < len(b) {
		a, b = b, a
	}
	swapped := len(b) >= 2 && a[0] == b[1] && a[1] == b[0] && slices.Equal(a[2:], b[2:])
	return unicode.IsLetter(a[0]) && (swapped || slices.Equal(a[1:], b))
}
