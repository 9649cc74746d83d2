// Package broker starts NATS servers, and connects to them.
package broker

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// ServerOptions say where a server listens, and whom it lets in.
type ServerOptions struct {
	// Listen is HOST:PORT, where the port 0 means any. The default is any port on loopback.
	Listen string
	// Token is what clients must show. It is required on any address but loopback.
	Token           string
	TLSCert, TLSKey string
	// Queues turns JetStream on, for work queues in memory.
	Queues bool
}

// Server is an embedded NATS server.
type Server struct {
	*server.Server
	store string
}

// Serve returns a server that is ready for connections.
func Serve(opts ServerOptions) (*Server, error) {
	host, portText, err := net.SplitHostPort(cmp.Or(opts.Listen, "127.0.0.1:0"))
	port, badPort := strconv.ParseUint(portText, 10, 16)
	if err != nil || badPort != nil {
		return nil, fmt.Errorf("%q is no address like 127.0.0.1:4222", opts.Listen)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if ip, _ := netip.ParseAddr(host); !ip.IsLoopback() && opts.Token == "" {
		return nil, fmt.Errorf("other machines could reach %s, so it needs credentials: set %s", opts.Listen, TokenVariable)
	}
	config := &server.Options{Host: host, Port: cmp.Or(int(port), server.RANDOM_PORT), Authorization: opts.Token, JetStream: opts.Queues, NoSigs: true}
	if opts.TLSCert != "" || opts.TLSKey != "" {
		if config.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: opts.TLSCert, KeyFile: opts.TLSKey}); err != nil {
			return nil, err
		}
	}
	s := &Server{}
	if opts.Queues {
		if s.store, err = os.MkdirTemp("", "takt-nats-"); err != nil {
			return nil, err
		}
		config.StoreDir = s.store
	}
	if s.Server, err = server.NewServer(config); err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.store))
	}
	failure := make(fatalLog, 1)
	s.SetLogger(failure, false, false)
	s.Start()
	for len(failure) == 0 {
		if s.ReadyForConnections(100 * time.Millisecond) {
			return s, nil
		}
	}
	s.Close()
	return nil, errors.New(<-failure)
}

// Close stops the server.
func (s *Server) Close() {
	s.Shutdown()
	s.WaitForShutdown()
	_ = os.RemoveAll(s.store)
}

// fatalLog is a server's logger, which is the only way to learn why it did not start.
type fatalLog chan string

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Sprintf(format, args...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
