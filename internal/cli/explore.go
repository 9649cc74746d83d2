package cli

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/textfile"
	"github.com/taktsim/takt/spec/tracefile"
)

func (p *Program) exploreCommand() *cobra.Command {
	var port uint16
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "explore [TRACE]",
		Short: "Step through the model in a browser",
		Long: `Step through the model in a browser: take steps, undo them, play at random, or
jump to a counterexample. The page is served on this machine only, until Ctrl-C.`,
		Example: "  " + p.Source.Name + " explore trace.json",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return p.explore(args, port, timeout) },
	}
	if p.Source.ReadsScenarios {
		cmd.Use, cmd.Args, cmd.Example = "explore FILE|TRACE", Takes("FILE"), "  takt explore scenario.yaml\n"+cmd.Example
	}
	cmd.Flags().Uint16Var(&port, "port", 0, "`number` of the port (default: any free one)")
	AddTimeout(cmd, &timeout)
	p.Source.addSettingsTo(cmd)
	return cmd
}

func (p *Program) explore(args []string, port uint16, timeout time.Duration) error {
	source, title := &exploredSource{Program: p}, p.Source.Name
	var text string
	if len(args) > 0 {
		var err error
		title = InputName(args[0])
		text, err = ReadInput(p, args[0], func(name string, r io.Reader) (string, error) {
			text, _, err := textfile.Read(r, 256<<20)
			if err != nil {
				err = &spec.InputError{File: name, Cause: err.Error()}
			}
			return text, err
		})
		if err != nil {
			return err
		}
	}
	ctx, stop := Interruptible(timeout)
	defer stop()
	server := explore.NewServer(title, source)
	defer server.Close()
	var err error
	if isTrace := strings.HasPrefix(strings.TrimSpace(text), "{") && strings.Contains(text, `"takt-trace"`); isTrace || (len(args) > 0 && !p.Source.ReadsScenarios) {
		err = server.Load(ctx, title, strings.NewReader(text))
	} else {
		_, err = source.build(title, text)
	}
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(int(port))))
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(p.Stdout, "http://%s%s\n", listener.Addr(), server.Path())
	p.Say("open that address in a browser; Ctrl-C ends it")
	web := &http.Server{Handler: server.Handler(), ReadHeaderTimeout: 10 * time.Second, BaseContext: func(net.Listener) context.Context { return ctx }}
	defer context.AfterFunc(ctx, func() { _ = web.Close() })()
	if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// exploredSource is an [explore.Source]. Its settings are a scenario's text, or
// those of a built-in model.
type exploredSource struct {
	*Program
	scenario string
}

func (s *exploredSource) Settings() (settings []explore.Setting) {
	if s.Source.ReadsScenarios {
		return []explore.Setting{{Name: "scenario", Kind: "text", Value: s.scenario, Help: "Changes here do not touch the file."}}
	}
	s.Source.Settings.VisitAll(func(f *flag.Flag) {
		setting := explore.Setting{Name: f.Name, Help: f.Usage, Value: f.Value.String()}
		if b, ok := f.Value.(interface{ IsBoolFlag() bool }); ok && b.IsBoolFlag() {
			setting.Kind = "bool"
		} else if c, ok := f.Value.(interface{ Choices() []string }); ok {
			setting.Choices = c.Choices()
		}
		settings = append(settings, setting)
	})
	return settings
}

func (s *exploredSource) Build(values map[string]string) (explore.Model, error) {
	if !s.Source.ReadsScenarios {
		if err := s.Source.apply(values); err != nil {
			return nil, err
		}
	}
	return s.build("scenario", values["scenario"])
}

func (s *exploredSource) build(name, text string) (_ explore.Model, err error) {
	var sc *scenario.Scenario
	if s.Source.ReadsScenarios {
		if sc, err = scenario.Read(name, bytes.NewBufferString(text)); err != nil {
			return nil, err
		}
		s.scenario = sc.Source
	}
	return s.Source.Open(sc)
}

func (s *exploredSource) Open(ctx context.Context, name string, r io.Reader) (explore.Model, *spec.Trace, error) {
	file, err := tracefile.Read(name, r)
	if err != nil {
		return nil, nil, err
	}
	if file.Calls != nil {
		return nil, nil, fmt.Errorf("%s records an implementation's replies, which the model cannot follow; see it with replay --html", name)
	}
	sc, err := s.scenarioOf(name, file)
	if err != nil {
		return nil, nil, err
	}
	subject, err := s.Source.Open(sc)
	if err != nil {
		return nil, nil, err
	}
	replay, err := subject.Replay(ctx, file, false)
	if err != nil || replay.Trace == nil {
		return nil, nil, errors.Join(err, context.Cause(ctx))
	}
	s.scenario = file.Scenario
	return subject, replay.Trace, nil
}
