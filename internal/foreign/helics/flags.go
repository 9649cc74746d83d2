package helics

import (
	"slices"
	"strconv"
	"strings"
)

// flag is one of a federate's flags that bears on what takt says.
type flag struct {
	name string
	// short is another name for it, and code is the number by which a list may give it.
	short, code string
}

var knownFlags = []flag{
	{name: waitKey, code: "10"},
	{name: "observer"},
	{name: "source_only", short: "source", code: "4"},
	{name: "only_transmit_on_change", code: "6"},
	{name: "only_update_on_change", code: "8"},
	{name: "restrictive_time_policy", code: "11"},
	{name: "rollback", code: "12"},
	{name: "forward_compute", code: "14"},
	{name: "real_time", code: "16"},
	{name: "reentrant", code: "38"},
	{name: "delay_init_entry", code: "45"},
	{name: "event_triggered", code: "81"},
	{name: "connection_required", short: "required"},
	{name: "ignore_unit_mismatch"},
	{name: "strict_input_type_checking"},
}

// flagNamed has the flags by the folded forms of their names.
var flagNamed = func() map[string]flag {
	named := map[string]flag{}
	for _, known := range knownFlags {
		for _, name := range []string{folded(known.name), known.short, known.code} {
			named[name] = known
		}
	}
	delete(named, "")
	return named
}()

// isSpelled reports whether a list of flags may have a word for this flag. There, HELICS takes only
// snake_case, camelCase and lower case.
func (g flag) isSpelled(word string) bool {
	var camel strings.Builder
	for i, part := range strings.Split(g.name, "_") {
		if i > 0 {
			part = strings.ToUpper(part[:1]) + part[1:]
		}
		camel.WriteString(part)
	}
	return slices.Contains([]string{g.name, folded(g.name), camel.String(), g.short, g.code}, word)
}

// offWords turn a flag off. Every other string turns it on, even "no".
var offWords = []string{"0", "-", "false", "off", "disable", "disabled", "stop", "none", "no_op", "error"}

func isOn(v *value) bool { return !slices.Contains(offWords, strings.ToLower(v.text)) }

func (f *federate) readFlag(key string, v *value) error {
	known, isFlag := flagNamed[folded(key)]
	if !isFlag || key == known.code || v.kind == list || v.kind == table {
		return nil
	}
	_, notWhole := strconv.Atoi(v.text)
	if v.kind == null || (v.kind == number && notWhole != nil) {
		return v.errorf("%s must be true or false", key)
	}
	if v.kind == text && isOn(v) && !strings.EqualFold(v.text, "true") {
		f.note(v.place, "HELICS takes %.40q for true, so %s is on", v.text, known.name)
	}
	f.setFlag(known, isOn(v), v.place)
	return nil
}

func (f *federate) setFlag(known flag, on bool, at place) {
	delete(f.flags, folded(known.name))
	if on {
		f.flags[folded(known.name)] = at
	}
}

func (f *federate) readFlagLists(section *value) error {
	for _, key := range section.keys() {
		if name := folded(key); name != "flags" && name != "flag" {
			continue
		}
		if err := f.readFlagList(key, section.fields[key]); err != nil {
			return err
		}
	}
	return nil
}

// readFlagList follows HELICS's reader of command lines, through which such lists pass even from a file.
// That one reads TOML line by line, skips the numbers in a JSON list, and keeps the spaces around a word.
func (f *federate) readFlagList(key string, v *value) error {
	items := slices.DeleteFunc(slices.Clone(v.each()), func(item *value) bool {
		return v.kind == list && item.kind != text && !item.isTOML()
	})
	if len(items) == 0 {
		return v.errorf("HELICS does not load a file whose %s list no name; remove the key", key)
	}
	if v.isTOML() && items[0].line > v.line {
		f.note(v.place, "HELICS ignores these %s, and so does takt; put the first on the line of the [", key)
		return nil
	}

	for _, item := range items {
		for word := range strings.FieldsFuncSeq(item.text, func(r rune) bool { return r == ',' || r == ';' }) {
			f.readListedFlag(word, item.place)
		}
	}
	return nil
}

func (f *federate) readListedFlag(word string, at place) {
	name, isOff := strings.CutPrefix(word, "-")
	known, isFlag := flagNamed[folded(strings.Trim(name, " -"))]
	switch {
	case !isFlag:
	case !known.isSpelled(name) || (isOff && name == known.code):
		f.note(at, "HELICS ignores the flag %q, and so does takt; its name is %s", word, known.name)
	default:
		f.setFlag(known, !isOff, at)
	}
}

// judgeFlags names the flags that the model does not have.
func (f *federate) judgeFlags() {
	for _, known := range knownFlags {
		at, on := f.flags[folded(known.name)]
		if !on {
			continue
		}
		switch known.name {
		case "only_transmit_on_change", "only_update_on_change":
			f.note(at, "with %s, a value that has not changed counts as new", known.name)
		case "observer", "source_only":
			if f.hasPorts(known.name == "observer") {
				f.doubtful = true
				f.unmodelled(at, "it has the flag %s, which does not fit its interfaces", known.name)
			} else {
				f.note(at, "the flag %s fits its interfaces, and changes nothing", known.name)
			}
		case "restrictive_time_policy", "rollback", "forward_compute", "real_time", "reentrant",
			"delay_init_entry", "event_triggered":
			f.irregular = true
			f.unmodelled(at, "the flag %s changes when it is granted a time", known.name)
		}
	}
}

// optionName returns the folded name of the long option that a word of a command line is, or "".
func optionName(word string) string {
	option, isOption := strings.CutPrefix(word, "--")
	if !isOption {
		return ""
	}
	name, _, _ := strings.Cut(option, "=")
	return folded(name)
}

// otherTiming returns the word of a broker's or core's options that replaces HELICS's way to keep time.
func otherTiming(words []string) string {
	for _, word := range words {
		if slices.Contains([]string{"globaltime", "asynctime", "timing"}, optionName(word)) {
			return word
		}
	}
	return ""
}
