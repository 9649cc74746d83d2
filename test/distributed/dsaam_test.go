//go:build unix

package distributed

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestTheDigestOverNATSIsThatOfOneProcess(t *testing.T) {
	for _, c := range []struct {
		file, until string
		parts       []string
	}{
		{"nbody.yaml", "8000", []string{"sun", "inner middle", "outer"}},
		{"dsaam/request-response.yaml", "100s", []string{"robot", "planner", "logger"}},
		{"dsaam/robot.yaml", "60s", []string{"physics", "camera", "controller"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			run := []string{"run", "examples/" + c.file, "--until", c.until, "--seed", "5"}
			want := digest.FindString(start(t, run...).exits(0))

			parts := []*process{start(t, with(run, "--transport", "nats")...)}
			audit := []string{"audit", "examples/" + c.file}
			for _, names := range c.parts {
				log := filepath.Join(t.TempDir(), "log")
				args := with(run, "--peer-timeout", "30s", "--log", log)
				for name := range strings.FieldsSeq(names) {
					args = append(args, "--part", name)
				}
				parts = append(parts, n.start(args...))
				audit = append(audit, log)
			}

			n.disturb()
			requireDigest(t, parts, want)
			start(t, audit...).exits(0)
		})
	}
}
