package countup

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/textfile"
)

// auditHakoniwa audits the CSV logs of a run of Hakoniwa, in which each asset writes its own.
//
// The logs do not order the assets among each other, and the core writes none. So each log is judged
// by itself, against its asset and that asset's core (hakoniwa_asset.go). They are read side by side
// only to find a stall (hakoniwa_stall.go). The conclusions look at them together too: which offence
// came first, and how far each core got in the end.
func auditHakoniwa(ctx context.Context, audit *logs.Audit, setup setups.Setup, files []*logs.Lines) error {
	tree := setup.(*setups.Countup)
	scale, err := newScale(tree.Time)
	if err != nil {
		return err
	}
	if tree.Time.Unit == "" {
		audit.Notef("the scenario's ticks were taken to be microseconds, as in the logs")
	}

	var assets []*assetLog
	for _, file := range files {
		l, err := openAssetLog(audit, tree, scale, file)
		if err != nil {
			return err
		}
		assets = append(assets, l)
	}

	// What was read before an error still counts, since it may hold an offence.
	scene := newHakoniwaScene(audit, tree, scale, assets)
	readErr := readAll(ctx, scene, assets)
	noteMissingLogs(audit, tree, assets)
	reportLagsAndStalls(audit, assets)
	reportFirstOffence(audit, assets)
	if readErr == nil && audit.Rows > 0 {
		checkEnds(audit, assets)
		scene.end(assets)
		warnOfHang(audit, tree, scene.hang, assets)
	}
	return readErr
}

// readAll checks the rows of all logs, in the order of their wall times. A log that cannot be read on
// does not keep the others from being read. The error is that of the first such log.
func readAll(ctx context.Context, scene *hakoniwaScene, assets []*assetLog) error {
	var open []*assetLog
	failures := map[*assetLog]error{}
	advance := func(l *assetLog) (hasRow bool) {
		if err := l.readHead(); err != nil {
			failures[l] = err
			scene.isBlind = true
		}
		return l.hasHead
	}

	for _, l := range assets {
		if advance(l) {
			open = append(open, l)
		}
	}
	for len(open) > 0 {
		earliest := indexOfEarliest(open)
		l := open[earliest]
		scene.follow(l)
		l.check(l.head)
		scene.isBlind = scene.isBlind || l.offence != nil
		if err := l.audit.CountRow(ctx); err != nil {
			return err
		}
		if !advance(l) {
			open = slices.Delete(open, earliest, earliest+1)
		}
	}

	for _, l := range assets {
		if failures[l] != nil {
			return failures[l]
		}
	}
	return nil
}

// indexOfEarliest returns the log whose next row comes first.
func indexOfEarliest(open []*assetLog) int {
	earliest := 0
	for i, l := range open {
		if l.headWall < open[earliest].headWall {
			earliest = i
		}
	}
	return earliest
}

func noteMissingLogs(audit *logs.Audit, tree *setups.Countup, assets []*assetLog) {
	logged := map[int]bool{}
	for _, l := range assets {
		logged[l.member] = true
	}
	for i, m := range tree.Members {
		if !m.IsCore() && !logged[i] {
			audit.Notef("there is no log of %s, so it was not checked", m.Name)
		}
	}
}

func reportLagsAndStalls(audit *logs.Audit, assets []*assetLog) {
	for _, l := range assets {
		audit.MaxLag = max(audit.MaxLag, l.scale.inTicks(l.maxLag))
		if l.longestStall.length >= shortestStall {
			audit.Stalls = append(audit.Stalls, l.describeStall())
		}
	}
}

// reportFirstOffence reports the earliest offence in any log, if there is one.
func reportFirstOffence(audit *logs.Audit, assets []*assetLog) {
	var first *assetLog
	allFitCurrent := true
	for _, l := range assets {
		allFitCurrent = allFitCurrent && l.fitsCurrent
		if l.offence != nil && (first == nil || l.offence.isBefore(first.offence)) {
			first = l
		}
	}
	if first == nil {
		return
	}
	if o := first.offence; audit.Stall != nil {
		audit.Notef("%s:%d: after the stall, %s is violated too", o.File, o.Line, o.Rule)
		return
	}

	audit.Offence = first.offence.Offence
	if allFitCurrent {
		audit.Variant = currentGuard
	}
	if audit.KeepTrace {
		audit.Traced = first.tracedSetup(promisedGuard(first.pair))
		audit.Calls = first.retrace()
	}
}

// checkEnds looks at the state in which the logs end, unless there is an offence already. It stops
// at the first asset that is deadlocked with its core.
func checkEnds(audit *logs.Audit, assets []*assetLog) {
	for _, l := range assets {
		if audit.Offence != nil {
			return
		}
		end := finalCoreTime(l, assets)
		audit.Offence = l.deadlockAt(end)
		l.doubtEnd(end)
	}
}

// finalCoreTime returns the latest time of l's core that any of its assets saw in l's last run.
func finalCoreTime(l *assetLog, assets []*assetLog) spec.Ticks {
	end := l.last.core
	for _, other := range assets {
		if other.parent == l.parent && other.resets == l.resets {
			end = max(end, other.last.core)
		}
	}
	return end
}

// assetOf finds whose log this is. The user may have said so. Otherwise the name of the file tells:
// exactly, or else apart from case, Unicode form and extension, or else after a prefix that ends in a
// dot. A file that is not named in Hakoniwa's way at all is that of the only asset, if there is just one.
func assetOf(tree *setups.Countup, log logs.Log) (int, error) {
	fileName, _ := textfile.Decode([]byte(filepath.Base(log.Name)))
	stem, isMeasure := stemOf(fileName)

	var assets, alike, prefixed []int
	for i, m := range tree.Members {
		if m.IsCore() {
			continue
		}
		if m.Name == log.Asset || (log.Asset == "" && strings.HasPrefix(fileName, m.Name+"-measure.")) {
			return i, nil
		}
		assets = append(assets, i)
		if foldName(m.Name) == stem {
			alike = append(alike, i)
		}
		if isMeasure && strings.HasSuffix(stem, "."+foldName(m.Name)) {
			prefixed = append(prefixed, i)
		}
	}

	switch {
	case log.Asset != "":
		return 0, &spec.InputError{File: log.Name, Cause: fmt.Sprintf("the scenario has no asset %q", log.Asset)}
	case len(alike) == 1:
		return alike[0], nil
	case len(alike) == 0 && len(prefixed) == 1:
		return prefixed[0], nil
	case len(assets) == 1 && !isMeasure:
		return assets[0], nil
	}
	return 0, &spec.InputError{
		File:  log.Name,
		Cause: "its name is not ASSET-measure.csv for an asset of the scenario; give it as ASSET=FILE",
	}
}

// stemOf returns the part of a file's name that may be an asset's, folded, and whether "-measure"
// follows it.
func stemOf(fileName string) (stem string, isMeasure bool) {
	stem, _, isMeasure = strings.Cut(foldName(fileName), "-measure")
	stem = strings.TrimSuffix(stem, ".gz")
	stem = strings.TrimSuffix(stem, ".csv")
	return stem, isMeasure
}

// foldName removes the differences that a file system may make to a name.
func foldName(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// scale is a fine tick that divides both a scenario's tick and a log's microsecond, so that times of
// the two compare exactly.
type scale struct {
	// perTick and perMicrosecond are how many fine ticks each has.
	perTick        spec.Ticks
	perMicrosecond spec.Ticks
	// base prints fine ticks in the scenario's unit.
	base spec.Timebase
}

func newScale(base spec.Timebase) (scale, error) {
	if base.Tick == nil {
		return scale{perTick: 1, perMicrosecond: 1, base: base}, nil
	}

	const largestFactor = 1 << 40
	microsecondsPerTick := new(big.Rat).Set(base.Tick)
	if base.Unit != "" {
		microsecondsPerTick.Mul(base.Tick, big.NewRat(1e6, 1))
	}
	num, denom := microsecondsPerTick.Num(), microsecondsPerTick.Denom()
	if !num.IsInt64() || !denom.IsInt64() || max(num.Int64(), denom.Int64()) > largestFactor {
		return scale{}, errors.New("the scenario's tick has no usable relation to the microseconds of the logs")
	}

	base.Tick = new(big.Rat).Quo(base.Tick, new(big.Rat).SetInt(num))
	return scale{perTick: spec.Ticks(num.Int64()), perMicrosecond: spec.Ticks(denom.Int64()), base: base}, nil
}

// inTicks returns a time in the scenario's ticks, rounded up.
func (s scale) inTicks(fine spec.Ticks) spec.Ticks { return divideUp(fine, s.perTick) }

// inMicroseconds returns a time as a log would have it.
func (s scale) inMicroseconds(fine spec.Ticks) spec.Ticks { return fine / s.perMicrosecond }
