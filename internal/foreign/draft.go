package foreign

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/taktsim/takt/spec/scenario"
)

// Draft is a scenario that is being written. Whatever comes from the user's files must pass through
// [Name], [Time] or a comment, so that it stays text.
type Draft struct {
	// Origin is written last, so it can be added to all along.
	Origin scenario.Origin

	text strings.Builder
}

// NewDraft begins the scenario of a protocol, which is made from a tool's files at some paths.
func NewDraft(tool Tool, protocol string, paths []string) *Draft {
	d := &Draft{Origin: scenario.Origin{Tool: tool.Name()}}
	d.Line("", fmt.Sprintf("The %s set-up in %s, as takt models it.", tool.Name(), strings.Join(paths, ", ")))
	d.Line("protocol: "+protocol, "")
	return d
}

// Line adds a line of YAML with a comment after it. Either may be empty.
func (d *Draft) Line(yaml, comment string) {
	d.text.WriteString(yaml)
	if yaml != "" && comment != "" {
		d.text.WriteString("  ")
	}
	if comment != "" {
		d.text.WriteString("# " + strings.Map(graphicOnly, comment))
	}
	d.text.WriteString("\n")
}

// graphicOnly replaces whatever could end a comment, or act on a terminal.
func graphicOnly(r rune) rune {
	if !unicode.IsGraphic(r) {
		return unicode.ReplacementChar
	}
	return r
}

// String returns the scenario. One that has no line of a set-up is still valid for takt check, which
// then reports only its origin.
func (d *Draft) String() string { return d.text.String() + d.Origin.YAML() }

var (
	plainName = regexp.MustCompile(`^[A-Za-z][\w-]*$`)
	// keyword is what some reader of YAML takes for no string.
	keyword = regexp.MustCompile(`^(?i:null|true|false|yes|no|on|off)$`)
)

// Name spells a name in YAML.
func Name(name string) string {
	if plainName.MatchString(name) && !keyword.MatchString(name) {
		return name
	}
	return strconv.Quote(strings.ToValidUTF8(name, "\uFFFD"))
}

// Time spells a number of seconds exactly, in the longest unit in which it is whole.
func Time(seconds *big.Rat) string {
	inUnit := new(big.Rat).Set(seconds)
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		if inUnit.IsInt() {
			return inUnit.RatString() + unit
		}
		inUnit.Mul(inUnit, big.NewRat(1000, 1))
	}
	if places, isDecimal := seconds.FloatPrec(); isDecimal {
		return seconds.FloatString(places) + "s"
	}
	return seconds.RatString() + "s"
}

// Duration is [Time] for a tool that holds whole nanoseconds.
func Duration(d time.Duration) string { return Time(Seconds(d)) }

// Seconds returns a duration exactly.
func Seconds(d time.Duration) *big.Rat { return big.NewRat(int64(d), int64(time.Second)) }
