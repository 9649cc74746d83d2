package remote

import (
	"fmt"
	"strings"
)

// subject returns the subject for one kind of message about a name or an id: takt.RUN.KIND.NAME.
func (s *session) subject(kind, name string) string { return s.subjectPrefix(kind) + token(name) }

// anySubject returns the wildcard that matches all subjects of one kind.
func (s *session) anySubject(kind string) string { return s.subjectPrefix(kind) + "*" }

func (s *session) subjectPrefix(kind string) string { return "takt." + token(s.Run) + "." + kind + "." }

// token makes a name one token of a subject. Dots, spaces and wildcards mean something to NATS, so
// all but the plainest bytes are written as %XX. Different names give different tokens.
func token(name string) string {
	var escaped strings.Builder
	for _, b := range []byte(name) {
		if isPlain(b) {
			escaped.WriteByte(b)
		} else {
			fmt.Fprintf(&escaped, "%%%02X", b)
		}
	}
	return escaped.String()
}

func isPlain(b byte) bool {
	isLetter := ('a' <= b && b <= 'z') || ('A' <= b && b <= 'Z')
	isDigit := '0' <= b && b <= '9'
	return isLetter || isDigit || b == '-' || b == '_'
}
