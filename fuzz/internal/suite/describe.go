package suite

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
)

// Description is a call in a few words.
type Description struct {
	Request string
	Reply   string
	// failure is the reply's Error, which is shown in place of Reply.
	failure string
}

// Describe returns what can be said of a call in any protocol: the op, whose it is, and whether it
// was accepted. A protocol replaces the parts that it can say more about.
func Describe(c wire.Call) Description {
	d := Description{
		Request: strings.TrimSpace(c.Request.Op + " " + c.Request.Name),
		Reply:   "ok",
		failure: c.Reply.Error,
	}
	if !c.Reply.OK {
		d.Reply = "refused"
	}
	return d
}

func (d Description) String() string {
	if d.failure != "" {
		return d.Request + " → " + d.failure
	}
	return d.Request + " → " + d.Reply
}

// DescribeOK shows the answer to a request that can only be accepted or refused.
func DescribeOK(ok bool) string { return fmt.Sprintf(`"ok": %v`, ok) }

// DescribeDigest shows an answer that sums up a whole state.
func DescribeDigest(digest int64) string { return fmt.Sprint("digest ", digest) }
