package setups

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
)

// yamlWriter builds the text of a scenario file.
type yamlWriter struct {
	strings.Builder
	base spec.Timebase
}

func (w *yamlWriter) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(w, format, args...) // A strings.Builder cannot fail.
}

// time spells t exactly and with its unit, as in "1.5ms".
func (w *yamlWriter) time(t spec.Ticks) string {
	return strings.ReplaceAll(w.base.Format(t), " ", "")
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z][\w-]*$`)
	// keyword matches the words that some YAML parsers take for a null or a boolean.
	keyword = regexp.MustCompile(`^(?i:null|true|false|yes|no|on|off)$`)
)

// yamlString spells a name, in quotes unless every parser would read it as a string without them.
func yamlString(name string) string {
	if plainName.MatchString(name) && !keyword.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

// yamlList spells a list on one line, as in "[1, 2]".
func yamlList[T any](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
