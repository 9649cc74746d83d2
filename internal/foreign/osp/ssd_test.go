package osp

import (
	"math/big"
	"strings"
	"testing"
)

// ssd leaves its prefixes undeclared, as real files do.
const ssd = `<ssd:SystemStructureDescription><ssd:System name="s"><ssd:Elements>
<ssd:Component name="a" source="resources/m.fmu">
 <ssd:Connectors><ssd:Connector name="y" kind="output"/></ssd:Connectors>
 <ssd:Annotations><ssc:Annotation type="com.opensimulationplatform"><osp:StepSizeHint value="0.03"/></ssc:Annotation>
 <ssc:Annotation type="other"><osp:StepSizeHint value="7"/></ssc:Annotation></ssd:Annotations>
</ssd:Component>
<ssd:Component name="b" source="resources/m.fmu">
 <ssd:Connectors><ssd:Connector name="u" kind="input"/></ssd:Connectors>
</ssd:Component>
</ssd:Elements><ssd:Connections>
<ssd:Connection startElement="a" startConnector="y" endElement="b" endConnector="u"/>
</ssd:Connections></ssd:System>
<ssd:DefaultExperiment><ssd:Annotations><ssc:Annotation type="com.opensimulationplatform">
<osp:Algorithm><osp:FixedStepAlgorithm baseStepSize="0.01"/></osp:Algorithm>
</ssc:Annotation></ssd:Annotations></ssd:DefaultExperiment></ssd:SystemStructureDescription>`

func TestSSD(t *testing.T) {
	const (
		forwards  = `startElement="a" startConnector="y" endElement="b" endConnector="u"`
		backwards = `startElement="b" startConnector="u" endElement="a" endConnector="y"`
		algorithm = `<osp:FixedStepAlgorithm baseStepSize="0.01"/>`
	)
	for name, c := range map[string]struct {
		old, replacement string
		steps            map[string]*big.Rat
		want             outcome
	}{
		"as it is": {"", "", nil, flows("a->b 30ms")},
		"cut": {
			"0.03", "0.035", nil,
			flows("a->b 30ms").noting(`set baseStepSize to 0.005, or give a <osp:StepSizeHint value="0.03"/>`),
		},
		"backwards": {
			forwards, backwards, nil,
			unmodelled(":11: a connection that starts at its input", "a->b 30ms"),
		},
		"no base step": {algorithm, "", nil, unmodelled(":13: the steps of a and b")},
		"given base":   {algorithm, "", map[string]*big.Rat{"baseStepSize": big.NewRat(1, 200)}, flows("a->b 30ms")},
		"one given":    {algorithm, "", map[string]*big.Rat{"a": big.NewRat(1, 1)}, unmodelled("the steps of b,")},
		"all given": {
			algorithm, "",
			map[string]*big.Rat{"a": big.NewRat(1, 1), "b": big.NewRat(2, 1)},
			flows("a->b 2s"),
		},
		"other algorithm": {algorithm, "<osp:Adaptive/>", nil, unmodelled(`:14: the algorithm "Adaptive"`)},
		"subsystem": {
			"</ssd:Elements>", `<ssd:System name="inner"/></ssd:Elements>`, nil,
			unmodelled(`:10: the System "inner"`, "a->b 30ms"),
		},
		"own connector": {`endElement="b"`, "", nil, unmodelled("the system's own connector")},
		"no connector":  {`endConnector="u"`, `endConnector="v"`, nil, refused(`:11: b has no Connector "v"`)},
		"two outputs":   {`kind="input"`, `kind="output"`, nil, refused("a.y is output and b.u is output")},
	} {
		t.Run(name, func(t *testing.T) {
			files{"any.ssd": strings.Replace(ssd, c.old, c.replacement, 1)}.enter(t)
			c.want.check(t, ".", c.steps)
		})
	}
}

func TestTheFMUsInAnSSPAreRead(t *testing.T) {
	files{
		"good.ssp": files{defaultSSD: ssd, "resources/m.fmu": fmu("M")}.zipped(),
		"bad.ssp":  files{defaultSSD: strings.ReplaceAll(ssd, `"u"`, `"v"`), `resources\m.fmu`: fmu("M")}.zipped(),
	}.enter(t)
	flows("a->b 30ms").check(t, "good.ssp", nil)
	refused(`bad.ssp/SystemStructure.ssd:11: the FMU of b has no variable "v"`).check(t, "bad.ssp", nil)
}
