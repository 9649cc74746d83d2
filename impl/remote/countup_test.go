package remote_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

func TestMalformedMessagesAreReportedAndWrongOnesStopTheRun(t *testing.T) {
	t.Parallel()
	for update, want := range map[string]string{
		`{"id":"x","time":999}`: `"a" broke (a.1)`,
		`{"id":"x","time":4}`:   `"a" is at 4, but its step is 3`,
	} {
		connect := serve(t)
		notices := make(chan string, 100)
		opts := remote.Options{Notify: func(text string) { notices <- text }}
		core := must.Get(join(t, connect(), pair, "core", opts))

		junk := connect()
		for _, m := range []message{{"hello.y", "{"}, {"hello.y", "{}"}, {"clock.a", `{"id":"x","time":-1}`}} {
			must.Do(m.publish(junk))
			if got := <-notices; !strings.Contains(got, `dropped a malformed message on "takt.default.`+m.subject) {
				t.Errorf("%v: %s", m, got)
			}
		}

		for range 3 {
			must.Get(core.Member("core").Await(t.Context()))
		}
		go impostor(t, junk, `"names":["a"],"step":3`, message{"clock.a", update})
		_, err := drive(t.Context(), core, "core", 30)
		requireError(t, err, want)
	}
}

// Only the asset's countups are counted. The core makes as many.
func BenchmarkCountup(b *testing.B) {
	besidePlainNATS(b, "countups/s", func(b *testing.B, connect func() *nats.Conn, delay int, watch *stopwatch) {
		const format = "{protocol: countup, core: {step: 1, max_delay: %d, assets: [{name: a, step: 1}]}}"
		source := fmt.Sprintf(format, delay)
		core := must.Get(join(b, connect(), source, "core", remote.Options{}))
		asset := must.Get(join(b, connect(), source, "a", remote.Options{}))
		asset.Observe = func(string, spec.Ticks) { watch.count() }

		var parts sync.WaitGroup
		parts.Go(func() { must.Get(drive(b.Context(), core, "core", spec.Ticks(watch.all))) })
		must.Get(drive(b.Context(), asset, "a", spec.MaxTicks))
		parts.Wait()
	})
}
