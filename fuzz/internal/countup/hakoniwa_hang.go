package countup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/internal/foreign/hakoniwa"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/spec/theorem"
)

// A run of Hakoniwa that froze does not leave logs that end in a deadlock, since their last rows are
// still in a buffer. This file tells its user of the hang that comes after them.

// mostBufferedRows is how many rows a log may lack: as many as fill 8 KiB.
const mostBufferedRows = 256

// hangOf returns the clocks at which a set-up hangs, or nil if it is not known to.
func hangOf(tree *setups.Countup) []spec.Ticks {
	result, err := theorem.Countup(tree)
	if err != nil {
		return nil
	}
	finding := result.Finding("deadlock-free")
	if finding.Status != spec.Violated || finding.Trace == nil || len(finding.Trace.Reached) != len(tree.Members) {
		return nil
	}

	clocks := make([]spec.Ticks, len(tree.Members))
	for i, value := range finding.Trace.Reached {
		clocks[i], _ = value.(spec.Ticks)
	}
	return clocks
}

// warnOfHang says that a set-up for Hakoniwa hangs at these clocks, after its logs end. If the rows that
// they lack could reach that far, they do not show that the run went well.
func warnOfHang(audit *logs.Audit, tree *setups.Countup, hang []spec.Ticks, assets []*assetLog) {
	if tree.Implementation != setups.Hakoniwa || hang == nil || audit.Offence != nil {
		return
	}

	isNear := slices.ContainsFunc(assets, func(l *assetLog) bool {
		missing := hang[l.member] - l.scale.inTicks(l.last.asset)
		return missing/tree.Members[l.member].Step <= mostBufferedRows
	})
	if !isNear {
		audit.Notef("%s, later than these logs go%s", describeHang(tree, hang), describeCure(tree))
		return
	}

	doubt := fmt.Sprintf("%s, just past where the logs end; Hakoniwa buffers their last rows, "+
		"so the run has probably frozen there%s", describeHang(tree, hang), describeCure(tree))
	audit.Doubt(doubt)
}

func describeHang(tree *setups.Countup, hang []spec.Ticks) string {
	return "the scenario hangs at " + tree.Time.Moment(hang[root])
}

// describeCure returns clauses to end a message.
func describeCure(tree *setups.Countup) string {
	var text strings.Builder
	for _, cure := range theorem.CureCountup(tree) {
		core := tree.Members[cure.Core]
		fmt.Fprintf(&text, "; to cure it, give %s a max_delay of %s; %s",
			core.Name, tree.Time.Format(cure.MaxDelay), hakoniwa.SetMaxDelay(core.Step, cure.MaxDelay))
	}
	return text.String()
}
