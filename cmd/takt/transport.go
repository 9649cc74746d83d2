package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/run"
)

// addClientFlags registers how to reach the user's server. The purpose goes into the help of --server.
func addClientFlags(p *cli.Program, cmd *cobra.Command, c *broker.Client, purpose string) {
	c.Token = os.Getenv(broker.TokenVariable)
	c.Notify = func(text string) { p.Say("%s", text) }

	flags := cmd.Flags()
	flags.StringVar(&c.URL, "server", "",
		"`URL` of a NATS server or cluster "+purpose+"; a token goes in $"+broker.TokenVariable)
	flags.StringVar(&c.Credentials, "creds", "", "NATS credentials `file`")
	flags.StringVar(&c.TLSCA, "tls-ca", "", "`file` with the authority that signed the server's certificate")
	flags.StringVar(&c.TLSCert, "tls-cert", "", "`file` with this client's certificate")
	flags.StringVar(&c.TLSKey, "tls-key", "", "`file` with its key")
}

// transportFlags are those of run that concern NATS.
type transportFlags struct {
	remote    run.Remote
	client    broker.Client
	transport string
	onLost    string
	federates []string
}

func (f *transportFlags) addTo(p *cli.Program, cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.transport, "transport", "local",
		"`name` of the transport: local or nats, which --server implies")
	cli.CompleteFlag(cmd, "transport", "local", "nats")
	addClientFlags(p, cmd, &f.client, "in place of the embedded one")
	flags.StringArrayVar(&f.remote.Names, "part", nil, "run only the member or node with this `name`; can be repeated")
	flags.StringArrayVar(&f.federates, "federate", nil, "the same for the core with this `name`, with its assets")
	flags.StringVar(&f.remote.Run, "run", "", "`name` that keeps this run apart from others on the server")
	flags.StringVar(&f.onLost, "on-lost", "stop", "`what` to do about a silent part: stop or wait")
	cli.CompleteFlag(cmd, "on-lost", "stop", "wait")
	cli.AddDuration(cmd, &f.remote.PeerTimeout, "peer-timeout",
		"`time` for which a part or the server may be silent (default 5s)")
	cli.AddDuration(cmd, &f.remote.JoinTimeout, "join-timeout", "`time` that a part may take to appear (default 1m)")
}

func (f *transportFlags) isNATS() bool { return f.transport == "nats" || f.client.URL != "" }

// validate refuses a flag that the chosen transport would ignore.
func (f *transportFlags) validate(cmd *cobra.Command) error {
	needsLocal := firstGiven(cmd, "checkpoint", "resume", "html")
	needsNATS := firstGiven(cmd, "run", "on-lost", "peer-timeout", "join-timeout")
	needsServer := firstGiven(cmd, "part", "federate", "creds", "tls-ca", "tls-cert", "tls-key")
	switch {
	case f.transport != "local" && f.transport != "nats":
		return errors.New("--transport is local or nats")
	case f.onLost != "stop" && f.onLost != "wait":
		return errors.New("--on-lost is stop or wait")
	case f.client.URL != "" && f.transport == "local" && cmd.Flags().Changed("transport"):
		return errors.New("--server cannot go with --transport local")
	case f.client.URL == "" && needsServer != "":
		return errors.New(needsServer + " needs a --server for the parts to meet at; takt serve starts one")
	case !f.isNATS() && needsNATS != "":
		return errors.New(needsNATS + " needs --transport nats")
	case f.isNATS() && needsLocal != "":
		return errors.New(needsLocal + " needs --transport local")
	}
	return nil
}

// firstGiven returns the first of these flags that the user gave, with its dashes, or "".
func firstGiven(cmd *cobra.Command, names ...string) string {
	i := slices.IndexFunc(names, cmd.Flags().Changed)
	if i < 0 {
		return ""
	}
	return "--" + names[i]
}

// open returns how to run over NATS. It starts an embedded server unless the user has one.
func (f *transportFlags) open(d *run.Distribution) (remote *run.Remote, closeServer func(), err error) {
	remote = &f.remote
	for _, core := range f.federates {
		var names []string
		if d.Federate != nil {
			names = d.Federate(core)
		}
		if names == nil {
			return nil, nil, fmt.Errorf("the scenario has no core %q", core)
		}
		remote.Names = append(remote.Names, names...)
	}

	closeServer = func() {}
	if f.client.URL == "" {
		f.client.Token = rand.Text()
		server, err := broker.Serve(broker.ServerOptions{Token: f.client.Token})
		if err != nil {
			return nil, nil, err
		}
		f.client.URL = server.ClientURL()
		closeServer = server.Close
	}
	if len(remote.Names) == 0 && remote.Run == "" {
		// No other process needs to find a whole run, and a random name keeps it apart from theirs.
		remote.Run = rand.Text()
	}
	remote.Wait = f.onLost == "wait"
	remote.Notify = f.client.Notify
	remote.Connect = f.client.Connect
	return remote, closeServer, nil
}
