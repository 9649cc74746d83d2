package dsaam

import (
	"math/big"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/taktsim/takt/internal/foreign"
	"github.com/taktsim/takt/internal/foreign/tools"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// cureLimits is what a cure must respect of a scenario, beyond its set-up.
type cureLimits struct {
	// tool is the one whose files the scenario was made from, or nil.
	tool foreign.Tool
	// source is the scenario's text.
	source string
}

func limitsOf(sc *scenario.Scenario) cureLimits {
	limits := cureLimits{source: sc.Source}
	if sc.Origin != nil {
		limits.tool = tools.Named(sc.Origin.Tool)
	}
	return limits
}

// grain returns the fewest whole ticks that are a multiple of the scenario's resolution, or 1 if it has
// none. Any other period would be rounded when the cured file is read, and might then be too long.
func (l cureLimits) grain(base spec.Timebase) spec.Ticks {
	ticks := l.resolution()
	if ticks == nil {
		return 1
	}
	if base.Tick != nil {
		ticks.Quo(ticks, base.Tick)
	}
	if !ticks.Num().IsInt64() {
		return spec.MaxTicks
	}
	return spec.Ticks(ticks.Num().Int64())
}

// resolution returns the value of that key, in seconds or as a bare number, or nil. No set-up keeps it.
func (l cureLimits) resolution() *big.Rat {
	var top struct{ Resolution string }
	if !strings.Contains(l.source, "resolution") || yaml.Unmarshal([]byte(l.source), &top) != nil {
		return nil
	}
	// It is a time, or the name of a unit.
	text := strings.TrimSpace(top.Resolution)
	for _, time := range []string{text, "1 " + text} {
		if seconds, err := spec.ParseSeconds(time); err == nil {
			return seconds
		}
	}
	bare, _ := new(big.Rat).SetString(text)
	return bare
}
