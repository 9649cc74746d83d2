package broker

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/nats-io/nats.go"
)

// TokenVariable has the token in the environment, where other users do not see it.
const TokenVariable = "NATS_TOKEN"

// Client says how to reach a server.
type Client struct {
	// URL may list the servers of a cluster, with commas, and may have a user and password.
	URL, Token             string
	Credentials            string
	TLSCA, TLSCert, TLSKey string
	// Notify, if set, is told of what goes wrong in the background.
	Notify func(text string)
}

var userInfo = regexp.MustCompile(`[^\s/,]*@`)

// Connect waits up to a minute for the server to appear. The connection is then
// made again whenever it is lost.
func (c Client) Connect(ctx context.Context) (*nats.Conn, error) {
	notify := func(format string, args ...any) {
		if c.Notify != nil {
			c.Notify(userInfo.ReplaceAllString(fmt.Sprintf(format, args...), ""))
		}
	}
	const pause, patience = 200 * time.Millisecond, time.Minute
	opts := []nats.Option{
		nats.Name("takt"), nats.MaxReconnects(-1), nats.ReconnectWait(pause), nats.ReconnectJitter(pause/2, pause),
		// Whatever is buffered would be out of date, and is repeated anyway.
		nats.ReconnectBufSize(-1),
		// By default, a connection that dies without a sign is noticed after minutes.
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(3 * time.Second),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { notify("%v", err) }),
	}
	if c.Token != "" {
		opts = append(opts, nats.Token(c.Token))
	}
	if c.Credentials != "" {
		opts = append(opts, nats.UserCredentials(c.Credentials))
	}
	if c.TLSCA != "" {
		opts = append(opts, nats.RootCAs(c.TLSCA))
	}
	if c.TLSCert != "" || c.TLSKey != "" {
		opts = append(opts, nats.ClientCert(c.TLSCert, c.TLSKey))
	}
	for waited := time.Duration(0); ; waited += pause {
		conn, err := nats.Connect(c.URL, opts...)
		if err == nil {
			return conn, nil
		}
		if !errors.Is(err, nats.ErrNoServers) || waited >= patience || ctx.Err() != nil {
			return nil, errors.New(userInfo.ReplaceAllString(fmt.Sprintf("cannot connect to %s: %v", c.URL, err), ""))
		}
		if waited == time.Second {
			notify("waiting for a NATS server at %s", c.URL)
		}
		time.Sleep(pause)
	}
}
