package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
)

func serveCommand(p *cli.Program) *cobra.Command {
	opts := broker.ServerOptions{Token: os.Getenv(broker.TokenVariable), Queues: true}
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Start a NATS server for parts and workers to meet at",
		Long: `Start a NATS server for parts and workers to meet at, and print its URL. It does
not manage time. On any address but loopback, it needs a token in $` + broker.TokenVariable + `.`,
		Example: "  takt serve &\n  takt run scenario.yaml --server nats://127.0.0.1:4222 --part camera",
		Args:    cli.Takes(),
		RunE:    func(*cobra.Command, []string) error { return serve(p, opts, timeout) },
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Listen, "listen", "127.0.0.1:4222", "`address` to listen on; the port 0 is any free one")
	flags.StringVar(&opts.TLSCert, "tls-cert", "", "`file` with the server's certificate")
	flags.StringVar(&opts.TLSKey, "tls-key", "", "`file` with its key")
	cli.AddTimeout(cmd, &timeout)
	return cmd
}

func serve(p *cli.Program, opts broker.ServerOptions, timeout time.Duration) error {
	ctx, stop := cli.Interruptible(timeout)
	defer stop()
	server, err := broker.Serve(opts)
	if err != nil {
		return err
	}
	defer server.Close()
	_, _ = fmt.Fprintln(p.Stdout, server.ClientURL())
	<-ctx.Done()
	return nil
}
