package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec/scenario"
)

// addClientFlags registers how to reach the user's server.
func addClientFlags(p *cli.Program, cmd *cobra.Command, c *broker.Client, purpose string) {
	c.Token, c.Notify = os.Getenv(broker.TokenVariable), func(text string) { p.Say("%s", text) }
	flags := cmd.Flags()
	flags.StringVar(&c.URL, "server", "", "`URL` of a NATS server or cluster "+purpose+"; a token goes in $"+broker.TokenVariable)
	flags.StringVar(&c.Credentials, "creds", "", "NATS credentials `file`")
	flags.StringVar(&c.TLSCA, "tls-ca", "", "`file` with the authority that signed the server's certificate")
	flags.StringVar(&c.TLSCert, "tls-cert", "", "`file` with this client's certificate")
	flags.StringVar(&c.TLSKey, "tls-key", "", "`file` with its key")
}

// transportFlags are those of run that concern NATS.
type transportFlags struct {
	run.Remote
	client          broker.Client
	transport, lost string
	federates       []string
}

func (f *transportFlags) addTo(p *cli.Program, cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.transport, "transport", "local", "`name` of the transport: local or nats, which --server implies")
	addClientFlags(p, cmd, &f.client, "in place of the embedded one")
	flags.StringArrayVar(&f.Names, "part", nil, "run only the member or node with this `name`; can be repeated")
	flags.StringArrayVar(&f.federates, "federate", nil, "the same for the core with this `name`, with its assets")
	flags.StringVar(&f.Run, "run", "", "`name` that keeps this run apart from others on the server")
	flags.StringVar(&f.lost, "on-lost", "stop", "`what` to do about a silent part: stop or wait")
	cli.AddDuration(cmd, &f.PeerTimeout, "peer-timeout", "`time` for which a part or the server may be silent (default 5s)")
	cli.AddDuration(cmd, &f.JoinTimeout, "join-timeout", "`time` that a part may take to appear (default 1m)")
}

func (f *transportFlags) isNATS() bool { return f.transport == "nats" || f.client.URL != "" }

func (f *transportFlags) validate(cmd *cobra.Command) error {
	given := func(names ...string) string {
		if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 {
			return "--" + names[i]
		}
		return ""
	}
	onlyLocal, onlyServer := given("checkpoint", "resume", "html"), given("part", "federate", "creds", "tls-ca", "tls-cert", "tls-key")
	switch onlyNATS := given("run", "on-lost", "peer-timeout", "join-timeout"); {
	case f.transport != "local" && f.transport != "nats":
		return errors.New("--transport is local or nats")
	case f.lost != "stop" && f.lost != "wait":
		return errors.New("--on-lost is stop or wait")
	case f.client.URL != "" && f.transport == "local" && given("transport") != "":
		return errors.New("--server cannot go with --transport local")
	case f.client.URL == "" && onlyServer != "":
		return errors.New(onlyServer + " needs a --server for the parts to meet at; takt serve starts one")
	case !f.isNATS() && onlyNATS != "":
		return errors.New(onlyNATS + " needs --transport nats")
	case f.isNATS() && onlyLocal != "":
		return errors.New(onlyLocal + " needs --transport local")
	}
	return nil
}

// open returns how to run over NATS, with an embedded server unless the user has one.
func (f *transportFlags) open(setup scenario.Setup) (_ *run.Remote, closeServer func(), err error) {
	for _, name := range f.federates {
		tree, _ := setup.(*scenario.Countup)
		members := cmp.Or(tree, &scenario.Countup{}).Members
		core := slices.IndexFunc(members, func(m scenario.Member) bool { return m.Name == name && m.IsCore() })
		if core < 0 {
			return nil, nil, fmt.Errorf("the scenario has no core %q", name)
		}
		for i, m := range members {
			if i == core || (m.Parent == core && !m.IsCore()) {
				f.Names = append(f.Names, m.Name)
			}
		}
	}
	if closeServer = func() {}; f.client.URL == "" {
		f.client.Token = rand.Text()
		server, err := broker.Serve(broker.ServerOptions{Token: f.client.Token})
		if err != nil {
			return nil, nil, err
		}
		f.client.URL, closeServer = server.ClientURL(), server.Close
	}
	if len(f.Names) == 0 && f.Run == "" {
		// A whole run needs no one to find it.
		f.Run = rand.Text()
	}
	f.Wait, f.Notify, f.Connect = f.lost == "wait", f.client.Notify, f.client.Connect
	return &f.Remote, closeServer, nil
}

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
		RunE: func(*cobra.Command, []string) error {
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
		},
	}
	cmd.Flags().StringVar(&opts.Listen, "listen", "127.0.0.1:4222", "`address` to listen on; the port 0 is any free one")
	cmd.Flags().StringVar(&opts.TLSCert, "tls-cert", "", "`file` with the server's certificate")
	cmd.Flags().StringVar(&opts.TLSKey, "tls-key", "", "`file` with its key")
	cli.AddTimeout(cmd, &timeout)
	return cmd
}
