package audit_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/spec/setups"
)

func Example() {
	setup := &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 10, MaxDelay: 20, Parent: -1},
		{Name: "drone", Step: 10, Parent: 0},
	}}

	// The core gets 30 ticks ahead of the drone, though it may lead by only 20.
	const events = `{"member":"core","time":10}
{"member":"drone","time":10}
{"member":"core","time":20}
{"member":"core","time":30}
{"member":"core","time":40}
`
	logs := []audit.Log{{Name: "run.jsonl", Reader: strings.NewReader(events)}}

	report, err := audit.Run(context.Background(), setup, logs, audit.Options{})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(report.Verdict)
	if o := report.Offence; o != nil {
		fmt.Printf("%s:%d breaks %s\n", o.File, o.Line, o.Rule)
		fmt.Println(o.Why[0])
	}
	// Output:
	// violated
	// run.jsonl:5 breaks c.3
	// core goes to 40 without waiting for drone: (b.1) needs Tc + step - Ti <= max_delay, but 30 + 10 - 10 = 30 > 20
}
