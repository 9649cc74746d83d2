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

const (
	// retryPause is the time between two attempts to connect.
	retryPause = 200 * time.Millisecond
	// noticeAfter is when the user is told that the server is not there.
	noticeAfter = time.Second
	// giveUpAfter is when Connect fails.
	giveUpAfter = time.Minute
)

// Client says how to reach a server.
type Client struct {
	// URL may list the servers of a cluster, with commas, and may have a user and password.
	URL   string
	Token string
	// Credentials is the path of a NATS credentials file.
	Credentials string
	// TLSCA is the path of the authority that signed the server's certificate.
	TLSCA string
	// TLSCert and TLSKey are the paths of this client's certificate and its key.
	TLSCert, TLSKey string
	// Notify, if set, is told of what goes wrong in the background.
	Notify func(text string)
}

// Connect waits up to a minute for the server to appear. The connection is then made again whenever
// it is lost.
func (c Client) Connect(ctx context.Context) (*nats.Conn, error) {
	opts := c.options()
	for waited := time.Duration(0); ; waited += retryPause {
		conn, err := nats.Connect(c.URL, opts...)
		if err == nil {
			return conn, nil
		}

		mayAppear := errors.Is(err, nats.ErrNoServers)
		if !mayAppear || waited >= giveUpAfter || ctx.Err() != nil {
			// The cause is not wrapped, since its text may have the credentials too.
			text := fmt.Sprintf("cannot connect to %s: %v", c.URL, err)
			return nil, errors.New(withoutCredentials(text))
		}
		if waited == noticeAfter {
			c.notify("waiting for a NATS server at " + c.URL)
		}
		time.Sleep(retryPause)
	}
}

func (c Client) options() []nats.Option {
	opts := []nats.Option{
		nats.Name("takt"),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.notify(fmt.Sprint(err)) }),

		// Reconnect without limit. Buffer nothing meanwhile: it would be out of date, and is
		// repeated anyway.
		nats.MaxReconnects(-1),
		nats.ReconnectWait(retryPause),
		nats.ReconnectJitter(retryPause/2, retryPause),
		nats.ReconnectBufSize(-1),

		// By default, a connection that dies without a sign is noticed only after minutes.
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(3 * time.Second),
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
	return opts
}

func (c Client) notify(text string) {
	if c.Notify != nil {
		c.Notify(withoutCredentials(text))
	}
}

// userInfo matches the "user:password@" or "token@" of a URL.
var userInfo = regexp.MustCompile(`[^\s/,]*@`)

// withoutCredentials removes them from the URLs in a message, which may end up in a log.
func withoutCredentials(text string) string { return userInfo.ReplaceAllString(text, "") }
