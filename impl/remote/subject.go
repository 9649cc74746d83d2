package remote

import (
	"fmt"
	"strings"
)

// token makes a name one token of a subject, in which no character has a meaning.
func token(name string) string {
	var t strings.Builder
	for _, b := range []byte(name) {
		if b == '-' || b == '_' || ('0' <= b && b <= '9') || ('a' <= b|0x20 && b|0x20 <= 'z') {
			t.WriteByte(b)
		} else {
			fmt.Fprintf(&t, "%%%02X", b)
		}
	}
	return t.String()
}

func (s *session) subject(kind, name string) string {
	return "takt." + token(s.Run) + "." + kind + "." + token(name)
}
