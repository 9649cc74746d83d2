package osp

import (
	"archive/zip"
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared, name string
		saved          encoding.Encoding
	}{
		{"ISO-8859-1", "bølge", charmap.ISO8859_1},
		// These bytes are valid UTF-8 too.
		{"ISO-8859-1", "Ã¸", charmap.ISO8859_1},
		{"cp1251", "волна", charmap.Windows1251},
		{"Shift_JIS", "波", japanese.ShiftJIS},
		{"UTF-16", "bølge", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16", "bølge", unicode.UTF8},
		{"UTF-8", "bølge", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"ISO-8859-1", "bølge", unicode.UTF8BOM},
	} {
		t.Run(c.declared, func(t *testing.T) {
			f := pair("0.01", "0.025", "0.01")
			text := `<?xml version="1.0" encoding="` + c.declared + "\"?>\r" + f[defaultStructure]
			text = strings.NewReplacer(`"a"`, `"`+c.name+`"`, "\n", "\r\n").Replace(text)
			files{"mine.xml": must.Get(c.saved.NewEncoder().String(text)), "m.fmu": f["m.fmu"]}.enter(t)
			flows(c.name+"->b 20ms").noting("mine.xml:4: "+c.name+" steps by").check(t, ".", nil)
		})
	}
}

func TestSources(t *testing.T) {
	for source, want := range map[string]string{
		"../fmus/my%20model.fmu":                "../fmus/my model.fmu",
		`fmus\100%.fmu`:                         "fmus/100%.fmu",
		"file:///opt/m.fmu":                     "/opt/m.fmu",
		"file://localhost/opt/m.fmu":            "/opt/m.fmu",
		"file:///C:/m.fmu":                      "C:/m.fmu",
		"proxyfmu://localhost?file=../m.fmu":    "../m.fmu",
		"proxyfmu://host:90?file=file:///m.fmu": "/m.fmu",
		"https://example.invalid/m.fmu":         "",
		"file://host/m.fmu":                     "",
		`\\host\share\m.fmu`:                    "",
		"%2F%2Fhost/m.fmu":                      "",
	} {
		if got, isFile := fileOf(source); got != want || isFile != (want != "") {
			t.Errorf("%s names %q, and not %q", source, got, want)
		}
	}
}

func TestWhereDescriptionsAreFound(t *testing.T) {
	simulators := sim("a", "../fmus/m.fmu", "1") + sim("b", "lfs.fmu", "1")
	const beside, withSetup = "fmus/M_OspModelDescription.xml", "config/M_OspModelDescription.xml"
	swapped := strings.NewReplacer(`"outs"`, `"ins"`, `"ins"`, `"outs"`).Replace(groups)
	for name, c := range map[string]struct {
		files files
		notes []string
	}{
		"beside the FMU first": {files{"fmus/m.fmu": fmu("M"), beside: groups, withSetup: swapped}, nil},
		"beside the set-up":    {files{"fmus/m.fmu": fmu("M"), withSetup: groups}, nil},
		"unpacked":             {files{"fmus/m.fmu/modelDescription.xml": description("M"), beside: groups}, nil},
		"in another case":      {files{"fmus/M.fmu": fmu("M"), beside: groups}, []string{"m.fmu is spelt M.fmu"}},
	} {
		t.Run(name, func(t *testing.T) {
			connection := between("VariableGroup", "b.g", "a.outs")
			c.files["config/"+defaultStructure] = structure("1", simulators, "", connection)
			c.files["config/lfs.fmu"] = "version https://git-lfs.github.com/spec/v1\n"
			c.files.enter(t)
			if foreign.IsFolder("FMUS") && c.notes != nil {
				t.Skip("case does not matter here")
			}
			flows("a->b 1s").noting(c.notes...).check(t, "config", nil)
		})
	}
}

func TestAFolderWithSeveralSetups(t *testing.T) {
	f := pair("1", "1", "1")
	f[defaultSSD] = ssd
	f["other/LogConfig.xml"] = "<simulators/>"
	f.enter(t)
	flows("a->b 1s").noting("to check SystemStructure.ssd, name the file").check(t, ".", nil)
	if (Tool{}).Recognizes("other") {
		t.Error("a folder without a set-up is recognized")
	}
}

// declaring returns an archive whose one file has ten bytes, and claims to have some other number.
func declaring(name string, size uint64) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	header := &zip.FileHeader{Name: name, CompressedSize64: 10, UncompressedSize64: size}
	must.Get(must.Get(w.CreateRaw(header)).Write(make([]byte, 10)))
	must.Do(w.Close())
	return data.String()
}

func TestBadInputIsRefusedWithPlaceAndCause(t *testing.T) {
	one := func(text string) files { return files{"s.ssd": text} }
	withFMU := func(data string) files {
		return files{defaultStructure: pair("1", "1", "1")[defaultStructure], "m.fmu": data}
	}
	withGroup := func(inner string) files {
		simulators := sim("a", "m.fmu", "1") + sim("b", "m.fmu", "1")
		return files{
			defaultStructure:            structure("1", simulators, "", between("VariableGroup", "a.g", "b.g")),
			"m.fmu":                     fmu("M"),
			"M_OspModelDescription.xml": `<D><VariableGroups><G name="g">` + inner + `</G></VariableGroups></D>`,
		}
	}
	for want, f := range map[string]files{
		"s.ssd: this is not XML":                        one(""),
		"s.ssd:2: this is not valid XML: unexpected":    one("<a>\n<b>"),
		"s.ssd:1: this is not valid XML: there is a":    one("<a/><a/>"),
		"s.ssd:1: this is not valid XML: the attribute": one(`<a b="1" b="2"/>`),
		"s.ssd:1: this is no OSP or SSP set-up":         one("<a/>"),
		"s.ssd:101: elements are nested deeper":         one(strings.Repeat("<a>\n", 100_000)),
		"s.ssd:1: a tag or a text is longer":            one("<a " + strings.Repeat(`b="" `, maxRun/4) + "/>"),
		"s.ssd:1: takt takes no entities":               one(`<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>`),
		`s.ssd: takt does not know the encoding "x"`:    one(`<?xml version="1.0" encoding="x"?><a/>`),
		`:2: BaseStepSize is "0,01"`:                    pair("0,01", "1", "1"),
		`:3: stepSize is "NaN"`:                         pair("1", "NaN", "1"),
		`:3: stepSize is ""`:                            pair("1", "", "1"),
		":3: stepSize is 1e30, which is beyond":         pair("1", "1e30", "1"),
		":3: the name":                                  one(structure("1", sim("a&#10;", "m.fmu", "1"), "")),
		":3: <Simulator> needs the attribute source":    one(structure("1", `<Simulator name="a"/>`, "")),
		":5: <VariableConnection> needs two":            one(structure("1", "", "", "<VariableConnection/>")),
		"s.ssp: this is no ZIP archive":                 {"s.ssp": "PK"},
		"s.ssp: there is no SystemStructure.ssd":        {"s.ssp": fmu("M")},
		".ssd: cannot unpack it: it is larger":          {"s.ssp": declaring(defaultSSD, 1<<40)},
		".ssd: cannot unpack it: zip: not a valid":      {"s.ssp": declaring(defaultSSD, 5)},
		"name the set-up that is meant: a.ssd or b.ssd": {"a.ssd": ssd, "b.ssd": ssd},
		"m.fmu: this is no ZIP archive":                 withFMU("text"),
		"m.fmu: this is no FMU":                         withFMU(files{"a": ""}.zipped()),
		"m.fmu/modelDescription.xml:1: this is not":     withFMU(files{"modelDescription.xml": "<a"}.zipped()),
		":5: the groups are nested deeper":              withGroup(`<G name="g"/>`),
	} {
		t.Run(want, func(t *testing.T) {
			f.enter(t)
			_, err := Tool{}.Import([]string{"."}, foreign.Options{})
			_, hasPlace := errors.AsType[*spec.InputError](err)
			if !hasPlace || !strings.Contains(filepath.ToSlash(err.Error()), want) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}

func TestTheLimitsOfAWholeSetup(t *testing.T) {
	f := pair("1", "1", "1")
	simulators := sim("a", "m.fmu", "1") + sim("b", "m.fmu", "1")
	f[defaultStructure] = structure("1", simulators, "", between("VariableGroup", "a.outs", "b.ins"))
	f["M_OspModelDescription.xml"] = groups
	f.enter(t)
	for want, spend := range map[string]func(*system){
		"more XML than the limit":         func(s *system) { s.budget.xml = maxAllXML - 1 },
		"expands to more than the limit":  func(s *system) { s.budget.unpacked = maxAllUnpacked - 1 },
		"more connections than the limit": func(s *system) { s.expanded = maxExpanded - 1 },
	} {
		s := newSystem()
		spend(s)
		if err := s.load(defaultStructure); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
