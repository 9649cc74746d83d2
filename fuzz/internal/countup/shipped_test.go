package countup

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/test/must"
)

// recording is an adapter that gives the replies of some calls, in their order.
type recording []wire.Call

func (r *recording) Handle(wire.Request) wire.Reply {
	reply := (*r)[0].Reply
	*r = (*r)[1:]
	return reply
}

// judgeFile has a suite judge the calls in a file.
func judgeFile(t *testing.T, s suite.Suite, path string) suite.Outcome {
	var calls recording
	for line := range bytes.Lines(must.Get(os.ReadFile(path))) {
		var call wire.Call
		must.Do(json.Unmarshal(line, &call))
		calls = append(calls, call)
	}
	c := suite.Case{Setup: asShipped(setupOf(calls[0].Request)), Ops: suite.OpsOf(calls)}
	return must.Get(s.Run(t.Context(), c, wire.Local{Adapter: &calls}))
}

// The files were recorded from hakoniwa-core-pro 945ad77 with hakoniwa-core-cpp 91119b2. A tick of the
// core is one call of its master, and a tick of an asset one turn of its asset loop. For the second
// file, each turn was followed by a call of notify_simtime.
func TestTheRealHakoniwaIsAccepted(t *testing.T) {
	for _, c := range []struct {
		path       string
		has, lacks publication
	}{
		{"testdata/real-at-next-call.jsonl", atNextCall, atOnce},
		{"testdata/real-at-once.jsonl", atOnce, atNextCall},
	} {
		out := judgeFile(t, Shipped{}, c.path)
		if out.Deviation != nil || out.Steps != 70 || out.Coverage[c.has.String()] != 1 {
			t.Errorf("%s: after %d steps, %+v, %v", c.path, out.Steps, out.Deviation, out.Coverage)
		}
		if d := judgeFile(t, Shipped{publication: c.lacks}, c.path).Deviation; d == nil || d.Rule != "publication" {
			t.Errorf("%s, if %v: %+v", c.path, c.lacks, d)
		}
		if d := judgeFile(t, shippedAssuming(usePaperGuard), c.path).Deviation; d == nil {
			t.Errorf("%s passes under the paper's guard", c.path)
		}
	}
}
