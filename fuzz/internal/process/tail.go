package process

import "strings"

const (
	tailBytes = 2000
	tailLines = 10
)

// tail keeps the end of a program's standard error. It is read only after its writer has ended.
type tail struct{ kept []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.kept = append(t.kept, lastOf(p, tailBytes)...)
	n := copy(t.kept, lastOf(t.kept, tailBytes))
	t.kept = t.kept[:n]
	return len(p), nil
}

// report returns the last lines as the end of an error message, or "" if there are none.
func (t *tail) report() string {
	text := strings.ReplaceAll(string(t.kept), "\r", "")
	text = strings.TrimSpace(strings.ToValidUTF8(text, "?"))
	if text == "" {
		return ""
	}

	lines := lastOf(strings.Split(text, "\n"), tailLines)
	return "\n  its standard error ends with:\n    " + strings.Join(lines, "\n    ")
}

// lastOf returns the last n items, or all if there are fewer.
func lastOf[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }
