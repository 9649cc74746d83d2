package main

import (
	_ "embed"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/impl/countup"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/impl/snapshot"
	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/theorem"
	"github.com/taktsim/takt/tla"
)

func init() {
	parts["countup"] = func() {
		setup := &scenario.Countup{
			Guard: scenario.Projected,
			Members: []scenario.Member{
				{Name: "core", Step: 10, MaxDelay: 20, Parent: -1},
				{Name: "arm", Step: 5},
			},
		}
		stopOn(setup.Validate())
		fmt.Print(setup.YAML())

		readCountup(setup.YAML())
		search(must(model.New(setup)))
		fmt.Println("theorem:", must(theorem.Countup(setup)).Verdict())
		printFileNames(must(tla.Countup(setup)))
		runCountup(setup)
		saveCountupSetup(setup)
		auditCountup(setup)
		withServer(func(connect func() *nats.Conn) { runCountupInParts(setup, connect) })
		fuzzAdapter("countup", must(fuzz.Own("countup")))
	}
}

func readCountup(source string) {
	stuck := read(source, scenario.Setting{Path: "arm.step", Value: "30"}).(*scenario.Countup)
	fmt.Println("with a longer step:", must(theorem.Countup(stuck)).Verdict(), theorem.CureCountup(stuck))

	_, err := scenario.Read("wrong.yaml", strings.NewReader(source+"gaurd: current\n"))
	if wrong, ok := errors.AsType[*spec.InputError](err); ok {
		fmt.Println("refused:", wrong.Line, wrong.Cause)
	}
}

func runCountup(setup *scenario.Countup) {
	tree := must(countup.New(setup))
	for range 10 {
		tree.Root().Countup()
		tree.Member("arm").Countup()
	}

	var saved scenario.Countup = must(countup.Restore(tree.State())).State().Setup
	fmt.Println("clocks:", tree.State().Clocks, "of", len(saved.Members), "members")
}

// storedSetup is what saveCountupSetup made at the first release.
//
//go:embed version-1-countup-setup.snap
var storedSetup []byte

// saveCountupSetup stores a set-up in an interface, which puts its type's name into the snapshot. The
// bytes may change as the set-up gains fields, but the old ones must still open.
func saveCountupSetup(setup scenario.Setup) {
	data := must(snapshot.Marshal(&setup, &scenario.Countup{}))
	for _, data := range [][]byte{data, storedSetup} {
		var restored scenario.Setup
		stopOn(snapshot.Unmarshal(data, &restored, &scenario.Countup{}))
		fmt.Println("snapshot:", restored.YAML() == setup.YAML())
	}
}

func auditCountup(setup *scenario.Countup) {
	events := strings.NewReader(`{"member":"core","time":10}
{"member":"core","time":20}
{"member":"core","time":30}
`)
	report := must(audit.Run(ctx, setup, []audit.Log{{Name: "run.log", Reader: events}}, audit.Options{}))
	fmt.Println("audit:", report.Verdict, "on line", report.Offence.Line)
}

func runCountupInParts(setup *scenario.Countup, connect func() *nats.Conn) {
	clocks := make([]spec.Ticks, len(setup.Members))
	var running sync.WaitGroup
	for i, member := range setup.Members {
		running.Go(func() {
			conn := connect()
			defer conn.Close()
			options := remote.Options{PeerTimeout: time.Minute}
			part := must(remote.JoinCountup(ctx, conn, setup, []string{member.Name}, options))
			defer part.Close(nil)

			for part.Member(member.Name).Time() < 100 {
				must(part.Member(member.Name).Await(ctx))
			}
			clocks[i] = must(part.Finish(ctx))[member.Name]
		})
	}
	running.Wait()
	fmt.Println("remote:", clocks)
}
