package remote

import (
	"cmp"
	"errors"
	"time"
)

// Options say how a part takes part. The zero value is ready to use.
type Options struct {
	// Run keeps this run apart from others on the server. The default is "default".
	Run string
	// Agreement is anything besides the set-up that all parts must have alike, such as a seed.
	Agreement string
	// PeerTimeout is how long a part, or the server, may be silent. It is at least 1 s, and by
	// default 5 s.
	PeerTimeout time.Duration
	// JoinTimeout is how long a part may take to appear. It is at least 1 s, and by default 1 min.
	JoinTimeout time.Duration
	// Wait has the run wait beyond those timeouts, rather than stop. Another process with Wait may
	// then take over the names of a silent one. It starts from time 0 again, so what it computes must
	// be deterministic.
	Wait bool
	// Notify, if set, is told who is waited for, and of messages that were dropped. It must return
	// quickly.
	Notify func(text string)
}

func (o Options) withDefaults() Options {
	o.Run = cmp.Or(o.Run, "default")
	o.PeerTimeout = cmp.Or(o.PeerTimeout, 5*time.Second)
	o.JoinTimeout = cmp.Or(o.JoinTimeout, time.Minute)
	return o
}

func (o Options) validate() error {
	const mostRunBytes = 200
	if o.PeerTimeout < time.Second || o.JoinTimeout < time.Second || len(o.Run) > mostRunBytes {
		return errors.New("the peer and join timeouts must be at least 1s, and the run's name at most 200 bytes")
	}
	return nil
}
