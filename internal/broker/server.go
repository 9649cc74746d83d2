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
	Token string
	// TLSCert and TLSKey are the paths of the server's certificate and its key.
	TLSCert, TLSKey string
	// Queues turns JetStream on, for work queues in memory.
	Queues bool
}

// Server is an embedded NATS server.
type Server struct {
	*server.Server
	// storeDir is the temporary directory that JetStream asks for, or empty.
	storeDir string
}

// Serve returns a server that is ready for connections. It must be closed.
func Serve(opts ServerOptions) (*Server, error) {
	config, err := opts.config()
	if err != nil {
		return nil, err
	}
	if opts.Queues {
		config.StoreDir, err = os.MkdirTemp("", "takt-nats-")
		if err != nil {
			return nil, err
		}
	}

	s := &Server{storeDir: config.StoreDir}
	s.Server, err = server.NewServer(config)
	if err != nil {
		removeErr := os.RemoveAll(s.storeDir)
		return nil, errors.Join(err, removeErr)
	}
	if err := s.start(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// config checks the options, and returns them as the NATS server takes them.
func (o ServerOptions) config() (*server.Options, error) {
	host, port, ok := parseAddress(cmp.Or(o.Listen, "127.0.0.1:0"))
	if !ok {
		return nil, fmt.Errorf("%q is no address like 127.0.0.1:4222", o.Listen)
	}
	if !isLoopback(host) && o.Token == "" {
		const format = "other machines could reach %s, so it needs credentials: set %s"
		return nil, fmt.Errorf(format, o.Listen, TokenVariable)
	}

	config := &server.Options{
		Host:          host,
		Port:          cmp.Or(port, server.RANDOM_PORT),
		Authorization: o.Token,
		JetStream:     o.Queues,
		// Signals are the command's to handle.
		NoSigs: true,
	}
	if o.TLSCert != "" || o.TLSKey != "" {
		tlsConfig, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: o.TLSCert, KeyFile: o.TLSKey})
		if err != nil {
			return nil, err
		}
		config.TLSConfig = tlsConfig
	}
	return config, nil
}

// parseAddress splits HOST:PORT. It takes localhost for 127.0.0.1, whatever a resolver would say.
func parseAddress(address string) (host string, port int, ok bool) {
	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, false
	}
	number, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return "", 0, false
	}

	if host == "localhost" {
		host = "127.0.0.1"
	}
	return host, int(number), true
}

// isLoopback is false for any name, and for the empty host, which means every interface.
func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}

// start returns when the server is ready, or has logged why it never will be.
func (s *Server) start() error {
	const pollEvery = 100 * time.Millisecond
	failure := make(fatalLog, 1)
	s.SetLogger(failure, false, false)
	s.Start()

	for {
		select {
		case reason := <-failure:
			return errors.New(reason)
		default:
		}
		if s.ReadyForConnections(pollEvery) {
			return nil
		}
	}
}

// Close stops the server, and removes its directory.
func (s *Server) Close() {
	s.Shutdown()
	s.WaitForShutdown()
	_ = os.RemoveAll(s.storeDir)
}

// fatalLog is a logger that keeps a server's first fatal message, and drops all else. A logger is
// the only way to learn why a server did not start.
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
