package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/taktsim/takt/internal/protocol"
	"github.com/taktsim/takt/internal/protocols"
)

var plainWord = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// shellWords writes a command line that a POSIX shell splits into just these words.
func shellWords(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// joinAnd lists names as a sentence does: "a", "a and b", "a, b and c".
func joinAnd(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// helpByProtocol lists the protocols that have an ability, each with its own words on it.
func helpByProtocol[Ability protocol.Protocol](words func(Ability) string) string {
	width := 0
	for _, name := range protocols.Names[Ability]() {
		width = max(width, len(name))
	}
	indent := strings.Repeat(" ", width+4)
	var lines []string
	for _, p := range protocols.With[Ability]() {
		text := strings.ReplaceAll(words(p), "\n", "\n"+indent)
		lines = append(lines, fmt.Sprintf("  %-*s  %s", width, p.Name(), text))
	}
	return strings.Join(lines, "\n")
}
