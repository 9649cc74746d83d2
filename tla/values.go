package tla

import (
	"fmt"
	"strings"
)

// quote makes a TLA+ string of any name. A byte that is not plainly harmless is written %XX, as in
// a URL. The percent sign is one of those, so different names stay different.
func quote(name string) string {
	var text strings.Builder
	text.WriteByte('"')
	for i, b := range []byte(name) {
		// A row of dashes has a meaning in a module, so no two are left side by side.
		isRepeatedDash := b == '-' && i > 0 && name[i-1] == '-'
		if isHarmless(b) && !isRepeatedDash {
			text.WriteByte(b)
		} else {
			fmt.Fprintf(&text, "%%%02X", b)
		}
	}
	text.WriteByte('"')
	return text.String()
}

func isHarmless(b byte) bool {
	switch {
	case 'a' <= b && b <= 'z', 'A' <= b && b <= 'Z', '0' <= b && b <= '9':
		return true
	default:
		return strings.IndexByte(" _.,>#-", b) >= 0
	}
}

// set returns the TLA+ set that has an element for each item.
func set[T any](items []T, element func(T) string) string {
	elements := make([]string, len(items))
	for i, item := range items {
		elements[i] = element(item)
	}
	return "{" + strings.Join(elements, ", ") + "}"
}

// function returns the TLA+ function that maps each item's key to its value, with a line for each.
// It uses the operators of the module TLC: k :> v maps one key, and @@ merges two functions. There
// must be at least one item.
func function[T any](items []T, key, value func(T) string) string {
	mappings := make([]string, len(items))
	for i, item := range items {
		mappings[i] = fmt.Sprintf("(%s :> %s)", key(item), value(item))
	}
	return strings.Join(mappings, "\n    @@ ")
}
