package helics

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// port is a publication or an input.
type port struct {
	place
	owner     *federate
	publishes bool
	// name is the one by which the whole federation knows it. It may be empty.
	name           string
	dataType, unit string
	targets        []mention
	// options has the options that are on, by their folded names, with their values.
	options map[string]string
	// peers are the ports at the other ends of its connections.
	peers map[*port]bool
}

func (p *port) has(option string) bool { return p.options[folded(option)] != "" }

// interfaceReader reads the interfaces of one federate.
type interfaceReader struct {
	*federate
	defaultGlobal bool
	// declared lets a later entry add to the port of an earlier one.
	declared map[portName]*port
}

type portName struct {
	publishes bool
	name      string
}

func (f *federate) readInterfaces(sections []*value) error {
	r := interfaceReader{federate: f, declared: map[portName]*port{}}
	for _, section := range sections {
		if setting := section.get("defaultglobal"); setting != nil {
			if setting.kind != boolean {
				return setting.errorf("defaultglobal must be true or false, without quotes")
			}
			r.defaultGlobal = isOn(setting)
		}
		if err := r.readAliases(section.get("aliases")); err != nil {
			return err
		}
		if inner := section.get("interfaces"); inner != nil {
			section = inner
		}
		if err := r.readSection(section); err != nil {
			return err
		}
	}
	return nil
}

// entries returns the items of a list. HELICS takes those of a JSON object alike.
func entries(key string, v *value) ([]*value, error) {
	if v == nil || v.kind == null {
		return nil, nil
	}
	if v.kind == table && v.isTOML() {
		return nil, v.errorf("%s must be a list; begin each entry with [[%[1]s]]", key)
	}
	items := v.each()
	if v.kind == table {
		items = nil
		for _, name := range v.keys() {
			items = append(items, v.fields[name])
		}
	}
	for _, item := range items {
		if item.kind != table {
			return nil, item.errorf(`%s must be a list of entries such as {"key": "voltage"}`, key)
		}
	}
	return items, nil
}

func (r *interfaceReader) readSection(section *value) error {
	for _, key := range []string{"publications", "subscriptions", "inputs"} {
		items, err := entries(key, section.get(key))
		if err != nil {
			return err
		}
		for _, item := range items {
			if err := r.readPort(key, item); err != nil {
				return err
			}
		}
	}

	for _, key := range []string{"endpoints", "filters", "translators"} {
		v := section.get(key)
		switch {
		case v == nil || len(v.items)+len(v.fields) == 0:
		case key == "translators":
			r.unmodelled(v.place, "its translators turn messages into values, and are not modelled")
		default:
			r.messaging = append(r.messaging, mention{v.place, key})
			r.noteRequired(key, v)
		}
	}
	return nil
}

// noteRequired names the first endpoint or filter for lack of whose peer HELICS would stop.
func (r *interfaceReader) noteRequired(key string, v *value) {
	for _, item := range v.items {
		if readOptions(item)["connectionrequired"] != "" {
			r.unmodelled(item.place, "one of its %s requires a connection, and takt does not follow those", key)
			return
		}
	}
}

func (r *interfaceReader) readPort(section string, entry *value) error {
	key := entry.get("key", "name")
	if key != nil && key.kind != text {
		return key.errorf("the name of an entry of %s must be a string", section)
	}
	if err := r.dropMistyped(entry); err != nil {
		return err
	}
	p := r.portFor(section, key.scalar(), entry)
	if section == "subscriptions" && key.scalar() != "" {
		p.targets = append(p.targets, mention{key.place, key.text})
	}
	for _, target := range targetsOf(entry, p.publishes) {
		if target.kind != text {
			return target.errorf("a target must be a string")
		}
		p.targets = append(p.targets, mention{target.place, target.text})
	}

	maps.Copy(p.options, readOptions(entry))
	if alias := entry.get("alias"); alias != nil && p.name != "" {
		r.aliases = append(r.aliases, [2]string{p.name, alias.text})
	}
	return nil
}

// dropMistyped removes the keys of an entry whose values are of the wrong kind. HELICS passes over those in
// TOML, without a word, and does not load JSON that has one.
func (r *interfaceReader) dropMistyped(entry *value) error {
	for _, key := range entry.keys() {
		v := entry.fields[key]
		var rule string
		switch {
		case key == "global" && v.kind != boolean:
			rule = "global must be true or false, without quotes"
		case slices.Contains(singleTargets, folded(key)) && v.kind == list:
			rule = fmt.Sprintf("%s must be one string, and a list needs the key %[1]ss", key)
		default:
			continue
		}
		if !v.isTOML() {
			return v.errorf("%s", rule)
		}
		r.note(v.place, "%s; HELICS ignores it, and so does takt", rule)
		delete(entry.fields, key)
	}
	return nil
}

// singleTargets are the folded keys that name one target.
var singleTargets = []string{"target", "sourcetarget", "sourcepublication", "destinationtarget", "destinationinput"}

// portFor returns the port that an entry is about, which is new unless its key is the full name of one.
func (r *interfaceReader) portFor(section, key string, entry *value) *port {
	publishes := section == "publications"
	if section == "subscriptions" {
		key = ""
	}
	if p := r.declared[portName{publishes, key}]; p != nil && key != "" {
		return p
	}

	isGlobal := r.defaultGlobal
	if setting := entry.get("global"); setting != nil {
		isGlobal = isOn(setting)
	}
	if !isGlobal && key != "" {
		key = r.name + r.separator + key
	}
	p := &port{
		place: entry.place, owner: r.federate, publishes: publishes, name: key,
		dataType: entry.get("type").scalar(), unit: entry.get("units", "unit").scalar(),
		options: map[string]string{}, peers: map[*port]bool{},
	}
	r.declared[portName{publishes, key}] = p
	r.ports = append(r.ports, p)
	return p
}

// targetsOf returns an entry's targets. Each key has a plural and a singular, and of its three spellings
// only the first that is there counts.
func targetsOf(entry *value, publishes bool) []*value {
	under := func(key string) []*value {
		return append(append([]*value{}, entry.get(key+"s").each()...), entry.get(key).each()...)
	}
	side, peer := "source", "publication"
	if publishes {
		side, peer = "destination", "input"
	}

	targets := under("target")
	for _, noun := range []string{peer, "target"} {
		capital := strings.ToUpper(noun[:1]) + noun[1:]
		for _, key := range []string{side + "_" + noun, side + noun, side + capital} {
			if entry.get(key+"s", key) != nil {
				targets = append(targets, under(key)...)
				break
			}
		}
	}
	return targets
}

// readOptions returns an entry's flags and other scalars by their folded names. What is off is "".
func readOptions(entry *value) map[string]string {
	options := map[string]string{}
	set := func(key, setting string) {
		name := folded(key)
		if name == "required" {
			name = "connectionrequired"
		}
		options[name] = setting
	}
	for _, item := range entry.get("flags", "flag").each() {
		name, isOff := strings.CutPrefix(item.text, "-")
		set(name, "1")
		if isOff {
			set(name, "")
		}
	}
	for _, key := range entry.keys() {
		setting := entry.fields[key]
		set(key, setting.text)
		if !isOn(setting) {
			set(key, "")
		}
	}
	return options
}

func (r *interfaceReader) readAliases(v *value) error {
	if v.is(table) {
		for _, name := range v.keys() {
			r.aliases = append(r.aliases, [2]string{name, v.fields[name].text})
		}
		return nil
	}
	for _, pair := range v.each() {
		if len(pair.items) < 2 {
			return pair.errorf(`aliases must be pairs such as ["name", "alias"]`)
		}
		r.aliases = append(r.aliases, [2]string{pair.items[0].text, pair.items[1].text})
	}
	return nil
}

// wantsOtherCount reports whether a port's options ask for another number of connections than it has.
func (p *port) wantsOtherCount() bool {
	count := len(p.peers)
	switch {
	case p.has("connections"):
		return p.options["connections"] != strconv.Itoa(count)
	case count == 0:
		return p.has("connection_required") || p.owner.has("connection_required")
	}
	allowed, isSet := p.options[folded("multiple_connections_allowed")]
	return count > 1 && (p.has("single_connection_only") || (isSet && allowed == ""))
}
