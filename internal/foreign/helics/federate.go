package helics

import (
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/taktsim/takt/internal/foreign"
)

const waitKey = "wait_for_current_time_update"

// federate is what one file says of a federate.
type federate struct {
	place
	name      string
	separator string
	times     map[string]timeSetting
	// flags has the flags that are on, by their folded names, with where they were set.
	flags map[string]place
	// ports has the publications and inputs. A subscription is an input without a name.
	ports   []*port
	aliases [][2]string
	// messaging has the endpoints and filters.
	messaging []mention
	remarks   []remark

	// step is the period in seconds, or nil if the times of the grants are unknown.
	step *big.Rat
	// stepFrom says where the step was given.
	stepFrom string
	// irregular is set if it may get its grants and values by other rules than those of the model.
	irregular bool
	// doubtful is set if not even its connections and its wait flag are certain.
	doubtful bool
}

type timeSetting struct {
	place
	length time.Duration
}

// mention is a key of a file.
type mention struct {
	place
	key string
}

func (f *federate) has(flag string) bool {
	_, isOn := f.flags[folded(flag)]
	return isOn
}

func (f *federate) waits() bool { return f.has(waitKey) }

func (f *federate) waitPlace() place { return f.flags[folded(waitKey)] }

// timeKeys maps each spelling of a time's key to the usual one. Unlike those of flags, these must be
// spelled exactly.
var timeKeys = map[string]string{
	"period": "period", "timeperiod": "period", "time_period": "period",
	"offset": "offset", "timeoffset": "offset", "time_offset": "offset",
	"delta": "time_delta", "timedelta": "time_delta", "time_delta": "time_delta", "timeDelta": "time_delta",
	"inputdelay": "input_delay", "inputDelay": "input_delay", "input_delay": "input_delay",
	"timeinputdelay": "input_delay", "time_input_delay": "input_delay",
	"outputdelay": "output_delay", "outputDelay": "output_delay", "output_delay": "output_delay",
	"timeoutputdelay": "output_delay", "time_output_delay": "output_delay",
}

// logLevels are folded. No number is among them.
var logLevels = []string{
	"none", "noprint", "error", "warning", "summary", "connections", "interfaces", "timing", "profiling", "data",
	"debug", "trace",
}

// readFederate reads a federate's file. If that has no name, which code may give, the name is the default
// or else the file's own.
func readFederate(doc *document, defaultName string) (*federate, error) {
	f := &federate{
		place: doc.root.place, name: defaultName, separator: "/",
		times: map[string]timeSetting{}, flags: map[string]place{},
	}
	if f.name == "" {
		f.name = strings.TrimSuffix(filepath.Base(f.file), filepath.Ext(f.file))
	}

	sections := doc.sections()
	for _, section := range sections {
		for _, key := range section.keys() {
			if err := f.readSetting(key, section.fields[key]); err != nil {
				return nil, err
			}
		}
	}
	if err := f.checkName(); err != nil {
		return nil, err
	}
	// HELICS reads the lists of flags after the keys, so the lists prevail.
	for _, section := range sections {
		if err := f.readFlagLists(section); err != nil {
			return nil, err
		}
	}
	if nested := doc.root.get("helics", "interfaces"); nested != nil && doc.isTOML {
		f.doubtful = true
		f.unmodelled(nested.place, "HELICS reads times and interfaces from this table only in JSON")
	}
	return f, f.readInterfaces(sections)
}

func (f *federate) checkName() error {
	const longest = 200
	if f.name == "" || len(f.name) > longest || strings.ContainsFunc(f.name, unicode.IsControl) {
		return f.errorf("the name %.40q must have 1 to %d bytes, and no control character", f.name, longest)
	}
	return nil
}

func (f *federate) readSetting(key string, v *value) error {
	if usual, isTime := timeKeys[key]; isTime {
		return f.readTimeSetting(key, usual, v)
	}

	switch name := folded(key); name {
	case "name":
		f.place = v.place
		if v.kind == list || v.kind == table {
			return v.errorf("%s must be a string", key)
		}
		if v.text != "" {
			f.name = v.text
		}
	case "separator":
		if len(v.text) > 1 {
			return v.errorf("%s must be one character", key)
		}
		f.separator = v.text
	case "loglevel":
		if !slices.Contains(logLevels, folded(v.text)) {
			f.unmodelled(v.place, `HELICS 3.6.1 does not load a file with this %s; write a word such as "warning"`, key)
		}
	case "maxiterations", "intmaxiterations":
		f.unmodelled(v.place, "%s suggests that it iterates, and iteration is not modelled", key)
	case "potentialinterfaces", "potentialinterfacetemplates":
		f.unmodelled(v.place, "its %s are connected only during the run", key)
	case "coreinit", "coreinitstring", "brokerinit", "brokerinitstring":
		f.readInitString(v)
	case "broker":
		f.readInitString(v.get("initstring"))
	default:
		if usual, isTime := timeKeys[name]; isTime {
			f.note(v.place, "HELICS ignores the key %q, and so does takt; write %s", key, usual)
		}
		return f.readFlag(key, v)
	}
	return nil
}

func (f *federate) readTimeSetting(key, usual string, v *value) error {
	length, err := readTime(key, v)
	if err != nil {
		return err
	}
	if earlier, isSet := f.times[usual]; isSet && earlier.length != length {
		f.irregular = true
		f.unmodelled(v.place, "%s is also set on line %d, to another time", usual, earlier.line)
	}
	f.times[usual] = timeSetting{v.place, length}
	return nil
}

func (f *federate) readInitString(v *value) {
	if option := otherTiming(strings.Fields(v.scalar())); option != "" {
		f.remarks = append(f.remarks, otherTimingRemark(v.place, option))
	}
}

// settleStep finds the times of the grants. The step is the one that the user has added, or nil.
func (f *federate) settleStep(step *big.Rat) {
	period := f.times["period"]
	// To HELICS, its least time is no period at all.
	hasPeriod := period.length > time.Nanosecond
	switch {
	case step != nil:
		f.step = step
		f.stepFrom = "--step"
		if hasPeriod {
			f.note(period.place, "--step replaces its period of %s", foreign.Duration(period.length))
		}
	case hasPeriod:
		f.step = foreign.Seconds(period.length)
		f.stepFrom = period.String()
	default:
		f.unmodelled(f.place, "it has no period; if its code sets one, add --step %s=TIME", f.name)
	}

	if delta := f.times["time_delta"]; f.step != nil && foreign.Seconds(delta.length).Cmp(f.step) > 0 {
		f.step = nil
		f.unmodelled(delta.place, "its time_delta of %s is longer than its period", foreign.Duration(delta.length))
	} else if f.step != nil && delta.length > 0 {
		f.note(delta.place, "its time_delta is within its period, and changes no age")
	}
	if offset := f.times["offset"]; offset.length < 0 {
		f.step = nil
		f.unmodelled(offset.place, "its offset is negative")
	}
	for _, key := range []string{"input_delay", "output_delay"} {
		if delay := f.times[key]; delay.length != 0 {
			f.irregular = true
			f.unmodelled(delay.place, "it has an %s of %s", key, foreign.Duration(delay.length))
		}
	}
}

func (f *federate) hasPorts(publishing bool) bool {
	return slices.ContainsFunc(f.ports, func(p *port) bool { return p.publishes == publishing })
}
