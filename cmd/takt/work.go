package main

import (
	"cmp"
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

const workHelp = `Do the tasks of fuzz and sweep that others hand out with --server, until Ctrl-C.

A worker runs only the adapter COMMAND on its own command line, and gets only the
cases of campaigns with the same words there. Start one for each core.`

// fuzzJob is a campaign without its adapter's command. A worker never takes a command from the queue.
type fuzzJob struct {
	// ID tells campaigns apart, so that none is run on an adapter from before it began.
	ID           string
	Protocol     string
	Scenario     string
	Seed         uint64
	Cases        int
	ReplyTimeout time.Duration
	// Implementation is set only in the queue of revision 2.
	Implementation string `json:",omitempty"`
}

// sweepKind names the queue of sweeps' points.
const sweepKind = "sweep-1"

// fuzzKind names the queue of the cases for one adapter. That keeps them from the workers of another,
// whose results would say nothing about it. Each [fuzz.Revision] has a queue too, since an older worker
// would ignore what it does not know of a job, and run other cases than it was asked to.
func fuzzKind(revision int, command []string) string {
	return fmt.Sprintf("fuzz-%d-%.16x", revision, sha256.Sum256([]byte(strings.Join(command, "\x00"))))
}

// spread has the tasks of a job done by the workers at a server, and yields their results in order.
func spread[R any](ctx context.Context, client broker.Client, kind string, job any, tasks int) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		conn, err := client.Connect(ctx)
		if err != nil {
			var none R
			yield(none, err)
			return
		}
		defer conn.Close()
		queue := workqueue.Queue{Conn: conn, Kind: kind, Notify: client.Notify}
		results := workqueue.Map[R](ctx, queue, job, tasks)
		results(yield)
	}
}

func workCommand(p *cli.Program) *cobra.Command {
	var client broker.Client
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "work --server URL [-- COMMAND...]",
		Short: "Do the tasks of fuzz and sweep that others hand out",
		Long:  workHelp,
		Example: fmt.Sprintf(`  takt work --server nats://127.0.0.1:4222 -- ./my-adapter &
  takt fuzz %s --server nats://127.0.0.1:4222 -- ./my-adapter`, exampleProtocol()),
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

// work serves the queue of sweeps and those of the adapter's cases side by side, until ctx ends.
func work(ctx context.Context, client broker.Client, command []string) error {
	conn, err := client.Connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	client.Notify("ready for tasks")
	queueOf := func(kind string) workqueue.Queue {
		return workqueue.Queue{Conn: conn, Kind: kind, Notify: client.Notify}
	}
	fuzzer := fuzzWorker{command: command}
	defer fuzzer.close()

	var queues sync.WaitGroup
	var olderErr, fuzzErr, sweepErr error
	queues.Go(func() { sweepErr = workqueue.Work(ctx, queueOf(sweepKind), sweep.Opener(openForSweep).RunPoint) })
	queues.Go(func() { olderErr = workqueue.Work(ctx, queueOf(fuzzKind(1, command)), fuzzer.runner(1)) })
	fuzzErr = workqueue.Work(ctx, queueOf(fuzzKind(2, command)), fuzzer.runner(2))
	queues.Wait()
	return cmp.Or(fuzzErr, olderErr, sweepErr)
}

// fuzzWorker keeps its adapter's process for as long as the tasks are of one campaign.
type fuzzWorker struct {
	command []string

	// busy lets the queues of the revisions take turns, and guards the rest.
	busy sync.Mutex
	// worker is nil, or is running job.
	worker *fuzz.Worker
	job    fuzzJob
}

// runner returns the function that does the tasks of a revision's queue.
func (f *fuzzWorker) runner(revision int) func(context.Context, fuzzJob, int) (fuzz.Batch, error) {
	return func(ctx context.Context, job fuzzJob, index int) (fuzz.Batch, error) {
		f.busy.Lock()
		defer f.busy.Unlock()
		return f.run(ctx, revision, job, index)
	}
}

func (f *fuzzWorker) run(ctx context.Context, revision int, job fuzzJob, index int) (fuzz.Batch, error) {
	if f.worker == nil || job != f.job {
		if err := f.start(revision, job); err != nil {
			return fuzz.Batch{}, err
		}
	}
	batch, err := f.worker.Run(ctx, index)
	if err != nil {
		// The adapter may be in any state, so the next task gets a new one.
		f.close()
	}
	return batch, err
}

// start replaces the worker with one for this job.
func (f *fuzzWorker) start(revision int, job fuzzJob) error {
	f.close()
	cfg := fuzz.Config{
		Command:        f.command,
		Protocol:       job.Protocol,
		Implementation: job.Implementation,
		Seed:           job.Seed,
		Cases:          job.Cases,
		ReplyTimeout:   job.ReplyTimeout,
		// The job may be from a takt that has no long cases, and could not run one again to shrink it.
		ShortOnly: revision == 1,
	}
	if job.Scenario != "" {
		sc, err := scenario.Read("the scenario", strings.NewReader(job.Scenario))
		if err != nil {
			return err
		}
		cfg.Setup = sc.Setup
	}
	worker, err := fuzz.NewWorker(cfg)
	if err != nil {
		return err
	}
	f.worker = worker
	f.job = job
	return nil
}

func (f *fuzzWorker) close() {
	if f.worker != nil {
		f.worker.Close()
		f.worker = nil
	}
}
