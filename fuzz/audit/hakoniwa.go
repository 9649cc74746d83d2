package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/textfile"
)

// hakoniwa audits one log for each of some assets.
func (a *audit) hakoniwa(ctx context.Context, setup *scenario.Countup, logs []*lines) error {
	scale, err := newScale(setup.Time)
	if err != nil {
		return err
	}
	if setup.Time.Tick == nil {
		a.notef("the scenario's ticks were taken to be microseconds, as in the logs")
	}
	var assets []*assetLog
	logged := map[int]bool{}
	for _, l := range logs {
		member, err := assetOf(setup, l.Log)
		if err != nil {
			return err
		}
		asset, err := newAssetLog(a, setup, member, scale)
		if err != nil {
			return err
		}
		if asset.table, err = findHeader(l); err != nil {
			return err
		}
		assets, logged[member] = append(assets, asset), true
	}
	for _, asset := range assets {
		if err = asset.read(ctx); err != nil {
			break
		}
	}
	for i, m := range setup.Members {
		if !m.IsCore() && !logged[i] {
			a.notef("there is no log of %s, so it was not checked", m.Name)
		}
	}
	a.concludeHakoniwa(assets, err == nil)
	return err
}

func (a *audit) concludeHakoniwa(assets []*assetLog, complete bool) {
	var first *assetLog
	fitsCurrent := true
	for _, asset := range assets {
		a.report.MaxLag = max(a.report.MaxLag, (asset.maxLag+asset.scale.perTick-1)/asset.scale.perTick)
		fitsCurrent = fitsCurrent && asset.fitsCurrent
		if asset.offence != nil && (first == nil || cmp.Or(asset.offenceRun-first.offenceRun, cmp.Compare(asset.offending.core, first.offending.core)) < 0) {
			first = asset
		}
		if stall := asset.stall; stall.length >= time.Second {
			a.report.Stalls = append(a.report.Stalls, asset.describeStall())
		}
	}
	if first != nil {
		if a.report.Offence = first.offence; fitsCurrent {
			a.report.Variant = "guard: current"
		}
		if a.KeepTrace {
			a.report.protocol, a.report.traced, a.report.calls = "countup", first.pair, first.retrace()
		}
		return
	}
	for _, asset := range assets {
		// The core's last time is the latest that any of its assets saw in the same run.
		now := asset.last.core
		for _, other := range assets {
			if other.parent == asset.parent && other.runs == asset.runs {
				now = max(now, other.last.core)
			}
		}
		if complete && a.report.Rows > 0 && a.report.Offence == nil {
			a.report.Offence = asset.deadlockAt(now)
			asset.doubtEnd(now)
		}
	}
}

// assetOf finds whose log this is, by the name of its file.
func assetOf(setup *scenario.Countup, log Log) (int, error) {
	fold := func(name string) string { return strings.ToLower(norm.NFC.String(name)) }
	base, _ := textfile.Decode([]byte(filepath.Base(log.Name)))
	stem, _, marked := strings.Cut(fold(base), "-measure")
	var assets, alike []int
	for i, m := range setup.Members {
		switch {
		case m.IsCore():
			continue
		case m.Name == log.Asset || (log.Asset == "" && strings.HasPrefix(base, m.Name+"-measure.")):
			return i, nil
		case fold(m.Name) == strings.TrimSuffix(strings.TrimSuffix(stem, ".gz"), ".csv"):
			alike = append(alike, i)
		}
		assets = append(assets, i)
	}
	switch {
	case log.Asset != "":
		return 0, &spec.InputError{File: log.Name, Cause: fmt.Sprintf("the scenario has no asset %q", log.Asset)}
	case len(alike) == 1:
		return alike[0], nil
	case len(assets) == 1 && !marked:
		return assets[0], nil
	}
	return 0, &spec.InputError{File: log.Name, Cause: "its name is not ASSET-measure.csv for an asset of the scenario; give it as ASSET=FILE"}
}

// scale brings a scenario's ticks and a log's microseconds to one finer tick.
type scale struct {
	perTick, perMicrosecond spec.Ticks
	base                    spec.Timebase
}

func newScale(base spec.Timebase) (scale, error) {
	if base.Tick == nil {
		return scale{1, 1, base}, nil
	}
	const finest = 1 << 40
	ratio := new(big.Rat).Mul(base.Tick, big.NewRat(1e6, 1))
	if !ratio.Num().IsInt64() || !ratio.Denom().IsInt64() || max(ratio.Num().Int64(), ratio.Denom().Int64()) > finest {
		return scale{}, errors.New("the scenario's tick has no usable relation to the microseconds of the logs")
	}
	base.Tick = new(big.Rat).Quo(base.Tick, new(big.Rat).SetInt(ratio.Num()))
	return scale{spec.Ticks(ratio.Num().Int64()), spec.Ticks(ratio.Denom().Int64()), base}, nil
}
