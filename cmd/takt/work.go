package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/internal/cli"
	"github.com/taktsim/takt/internal/sweep"
	"github.com/taktsim/takt/internal/workqueue"
	"github.com/taktsim/takt/spec/scenario"
)

// fuzzJob is a campaign without its adapter, which a worker never takes from the queue.
type fuzzJob struct {
	// ID tells campaigns apart, so that none is run on an adapter from before it began.
	ID                 string
	Protocol, Scenario string
	Seed               uint64
	Cases              int
	ReplyTimeout       time.Duration
}

const sweepKind = "sweep-1"

// fuzzKind keeps the cases for one adapter from the workers of another, whose
// results would say nothing about it.
func fuzzKind(command []string) string {
	return fmt.Sprintf("fuzz-1-%.16x", sha256.Sum256([]byte(strings.Join(command, "\x00"))))
}

// spread has the tasks of a job done by the workers at a server.
func spread[R any](ctx context.Context, client broker.Client, kind string, job any, tasks int) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		conn, err := client.Connect(ctx)
		if err != nil {
			yield(*new(R), err)
			return
		}
		defer conn.Close()
		workqueue.Map[R](ctx, workqueue.Queue{Conn: conn, Kind: kind, Notify: client.Notify}, job, tasks)(yield)
	}
}

func workCommand(p *cli.Program) *cobra.Command {
	var client broker.Client
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "work --server URL [-- COMMAND...]",
		Short: "Do the tasks of fuzz and sweep that others hand out",
		Long: `Do the tasks of fuzz and sweep that others hand out with --server, until Ctrl-C.

A worker runs only the adapter COMMAND on its own command line, and gets only the
cases of campaigns with the same words there. Start one for each core.`,
		Example: "  takt work --server nats://127.0.0.1:4222 -- ./my-adapter &\n  takt fuzz countup --server nats://127.0.0.1:4222 -- ./my-adapter",
		RunE: func(cmd *cobra.Command, args []string) error {
			_, command, err := cli.SplitCommand(cmd, args)
			if err != nil {
				return err
			}
			if client.URL == "" {
				return cli.UsageError(cmd, errors.New("missing --server"))
			}
			ctx, stop := cli.Interruptible(timeout)
			defer stop()
			return work(ctx, client, command)
		},
	}
	addClientFlags(p, cmd, &client, "with the queue")
	cli.AddTimeout(cmd, &timeout)
	return cmd
}

func work(ctx context.Context, client broker.Client, command []string) error {
	conn, err := client.Connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	client.Notify("ready for tasks")
	var sweeping sync.WaitGroup
	var sweepErr error
	sweeping.Go(func() {
		sweepErr = workqueue.Work(ctx, workqueue.Queue{Conn: conn, Kind: sweepKind, Notify: client.Notify}, sweep.RunPoint)
	})
	fuzzing := fuzzWorker{command: command}
	defer fuzzing.close()
	err = workqueue.Work(ctx, workqueue.Queue{Conn: conn, Kind: fuzzKind(command), Notify: client.Notify}, fuzzing.run)
	if sweeping.Wait(); err == nil {
		err = sweepErr
	}
	return err
}

// fuzzWorker keeps its adapter's process for as long as the tasks are of one campaign.
type fuzzWorker struct {
	command []string
	job     fuzzJob
	worker  *fuzz.Worker
}

func (f *fuzzWorker) run(ctx context.Context, job fuzzJob, index int) (batch fuzz.Batch, err error) {
	if f.worker == nil || job != f.job {
		f.close()
		cfg := fuzz.Config{Command: f.command, Protocol: job.Protocol, Seed: job.Seed, Cases: job.Cases, ReplyTimeout: job.ReplyTimeout}
		if job.Scenario != "" {
			sc, err := scenario.Read("the scenario", strings.NewReader(job.Scenario))
			if err != nil {
				return batch, err
			}
			cfg.Setup = sc.Setup
		}
		if f.worker, err = fuzz.NewWorker(cfg); err != nil {
			return batch, err
		}
		f.job = job
	}
	if batch, err = f.worker.Run(ctx, index); err != nil {
		f.close()
	}
	return batch, err
}

func (f *fuzzWorker) close() {
	if f.worker != nil {
		f.worker.Close()
	}
	f.worker = nil
}
