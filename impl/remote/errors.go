package remote

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ErrRefused is in the error of a part that may not join. Test for it with [errors.Is].
var ErrRefused = errors.New("refused")

// Halt is the error of a run that has stopped early, here or in another part.
type Halt struct {
	// Reason names the cause. The part that finds it passes it on to the others.
	Reason string
	// Deadlock reports that the cause is members or nodes that wait for each other.
	Deadlock bool
}

func (h *Halt) Error() string { return h.Reason }

// haltf returns a halt that is no deadlock.
func haltf(format string, args ...any) *Halt { return &Halt{Reason: fmt.Sprintf(format, args...)} }

// quoteNames lists the first few names for a message, and counts the rest.
func quoteNames(names []string) string {
	const most = 5
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name))
	}

	text := strings.Join(quoted, ", ")
	if len(names) > most {
		text += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return text
}
