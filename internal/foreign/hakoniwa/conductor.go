package hakoniwa

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
)

// What this file knows of the conductors was read, and not run: the schema, the samples and the manual of
// hakoniwalab/hakoniwa-conductor 7186046, and the source of toppers/hakoniwa-conductor 5a46094.

// timingKeys are the names of a core's settings in one kind of file, and their unit in microseconds.
type timingKeys struct {
	step, maxDelay string
	unit           spec.Ticks
}

var (
	hakoniwalabKeys = timingKeys{step: "delta_time_usec", maxDelay: "max_delay_time_usec", unit: 1}
	toppersKeys     = timingKeys{step: "delta_msec", maxDelay: "max_delay_msec", unit: 1000}
)

// conductorFile is what one file says of the conductors that it sets up. They all have the same core.
type conductorFile struct {
	// core has 0 for a setting that the file lacks. Step and maxDelay are where the others stand.
	core           core
	step, maxDelay jsonValue
	// units are the execution units. An asset runs one or more, and no file names the assets themselves.
	units []executionUnit
	// ownAsset is the name under which a client takes part in its server's run, if the file has that.
	ownAsset jsonValue
	// unmodelled always has the link to another conductor, since every such file is for one.
	unmodelled []string
	top        jsonValue
}

type executionUnit struct{ name, place string }

// readConductor reads the file of which top is the whole.
func readConductor(top jsonValue) (*conductorFile, error) {
	keys, err := top.object()
	if err != nil {
		return nil, err
	}
	f := &conductorFile{top: top}
	switch {
	case keys[toppersKeys.step].exists() || keys[toppersKeys.maxDelay].exists():
		err = f.readToppersClient(keys)
	case keys["conductor_defaults"].exists() || keys["connection_pairs"].exists():
		err = f.readTopology(keys)
	case keys[hakoniwalabKeys.maxDelay].exists():
		err = f.readGenerated(keys)
	default:
		err = top.errorf("a conductor's file has one of the keys %s, and this has none", strings.Join(markers, ", "))
	}
	return f, err
}

func (f *conductorFile) leaveOut(at jsonValue, format string, args ...any) {
	f.unmodelled = append(f.unmodelled, at.place()+": "+fmt.Sprintf(format, args...))
}

// readToppersClient reads a conductor_config.json. The client registers its server's clock as an asset of
// its own core, so it may lead the server, which no federate of the model does.
func (f *conductorFile) readToppersClient(keys map[string]jsonValue) error {
	f.ownAsset = keys["asset_name"]
	link := keys["core_ipaddr"]
	if !link.exists() {
		link = f.top
	}
	f.leaveOut(link, "the link over RPC to the server, whose step and max_delay are on its command line")
	return f.readCore(f.top, keys, toppersKeys)
}

// readTopology reads an eu-input.json, or the execution-unit.json that is generated from it.
func (f *conductorFile) readTopology(keys map[string]jsonValue) error {
	if err := f.readLinks(keys["connection_pairs"]); err != nil {
		return err
	}
	if keys["mode"].name() == "rd" {
		f.leaveOut(keys["mode"], "runtime delegation, which moves execution units between nodes")
	}
	for _, key := range []string{"execution_units", "execution_unit"} {
		if err := f.readUnits(keys[key]); err != nil {
			return err
		}
	}
	if automatic, _ := keys["execution_units_auto"].list(); len(automatic) > 0 {
		f.leaveOut(keys["execution_units_auto"], "the execution units of execution_units_auto")
	}

	section := keys["conductor_defaults"]
	defaults, err := section.object()
	if err != nil {
		return err
	}
	if !section.exists() {
		section = f.top
	}
	f.readPublishing(defaults)
	return f.readCore(section, defaults, hakoniwalabKeys)
}

// readGenerated reads the file of one server or client, from the folder generated/conductor.
func (f *conductorFile) readGenerated(keys map[string]jsonValue) error {
	if client := keys["node_id"]; client.exists() {
		f.leaveOutLink(client, client, keys["server_machine_id"])
	} else if err := f.readLinks(keys["clients"]); err != nil {
		return err
	}
	f.readPublishing(keys)
	return f.readCore(f.top, keys, hakoniwalabKeys)
}

func (f *conductorFile) readLinks(list jsonValue) error {
	pairs, err := list.list()
	if err != nil {
		return err
	}
	if len(pairs) == 0 {
		f.leaveOut(f.top, "the links to other conductors, of which the file names none")
	}
	for _, pair := range pairs {
		ends, err := pair.object()
		if err != nil {
			return err
		}
		f.leaveOutLink(pair, ends["client_node_id"], ends["server_node_id"])
	}
	return nil
}

func (f *conductorFile) leaveOutLink(at, client, server jsonValue) {
	f.leaveOut(at, "the link over RPC between the conductors %.60q and %.60q", client.name(), server.name())
}

// readUnits reads a list of names, or of objects that have one.
func (f *conductorFile) readUnits(list jsonValue) error {
	items, err := list.list()
	if err != nil {
		return err
	}
	for _, item := range items {
		name := item.name()
		if keys, err := item.object(); err == nil {
			name = keys["name"].name()
		}
		if name == "" {
			return item.errorf("%s must be a name, or an object with one name", item.key)
		}
		f.units = append(f.units, executionUnit{name: name, place: item.place()})
	}
	return nil
}

// readPublishing leaves out how a conductor tells its clock to the others.
func (f *conductorFile) readPublishing(keys map[string]jsonValue) {
	for _, key := range []string{"simtime_publish_mode", "simtime_publish_interval_usec"} {
		if setting := keys[key]; setting.exists() {
			f.leaveOut(setting, "%s %.40s, which bears on when other conductors see a clock", key, setting.text)
		}
	}
}

// readCore reads the core's settings from the keys of a section.
func (f *conductorFile) readCore(section jsonValue, keys map[string]jsonValue, names timingKeys) error {
	read := func(key string) (spec.Ticks, error) {
		if !keys[key].exists() {
			f.leaveOut(section, "the core, since %s is not set and takt knows no default", key)
			return 0, nil
		}
		return readMicroseconds(keys[key], names.unit)
	}
	f.step = keys[names.step]
	f.maxDelay = keys[names.maxDelay]
	var err error
	f.core.step, err = read(names.step)
	if err != nil {
		return err
	}
	f.core.maxDelay, err = read(names.maxDelay)
	return err
}

// readMicroseconds reads a whole number of units. It may be written as a program writes a float: 1000.0.
func readMicroseconds(v jsonValue, unit spec.Ticks) (spec.Ticks, error) {
	most := int64(longestTime / unit)
	// A float comes first, since an exact number with a huge exponent takes long to make.
	const longestNumber = 40
	rough, err := strconv.ParseFloat(v.text, 64)
	if err == nil && len(v.text) <= longestNumber && rough >= 1 && rough <= float64(most) {
		exact, _ := new(big.Rat).SetString(v.text)
		if exact.IsInt() && exact.Num().Int64() <= most {
			return spec.Ticks(exact.Num().Int64()) * unit, nil
		}
	}
	written := strings.Join(strings.Fields(v.text), " ")
	return 0, v.errorf("%s must be a whole number from 1 to %d, not %.40s", v.key, most, written)
}
