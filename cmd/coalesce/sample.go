package main

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/internal/embedded"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

// A service is a coordinator, in this process or over HTTP.
type service interface {
	Submit(ctx context.Context, request models.Request) (client.Status, error)
	Status(ctx context.Context, id string) (client.Status, error)
	Estimates(ctx context.Context, id string) (client.Estimates, error)
	Samples(ctx context.Context, id string, selection client.Selection, sink client.Sink) error
	Cancel(ctx context.Context, id string) (client.Status, error)
	Close()
}

// local is a coordinator in this process.
type local struct{ *embedded.Node }

func (l local) Submit(ctx context.Context, request models.Request) (client.Status, error) {
	return l.Node.Submit(ctx, request, "")
}

func sampleCommand(registry models.Registry) *cobra.Command {
	command := &cobra.Command{
		Use:   "sample [MODEL] [flags]",
		Short: "Draw samples, here or on a cluster, and wait for them",
		Example: `  coalesce sample ising --grid 64x64 --periodic --beta 0.3 -n 10000 -o spins.npy
  coalesce sample ising --graph weights.csv --field thresholds.csv --coding 01 --beta 1 -n 100000 -o out.csv
  coalesce sample --request request.json --server http://127.0.0.1:8080 -o -`,
		Args: cli.Args(0, 1, ""),
	}
	flags := command.Flags()
	requested, out := newRequestFlags(flags, registry), newDestination(flags)
	server := flags.String("server", "", "the `URL` of a coordinator to sample on (default: sample here)")
	config := embedded.Config{Log: slog.New(slog.DiscardHandler), Threads: runtime.GOMAXPROCS(0)}
	cli.Threads(flags, &config.Threads, "workers", 1, "threads to sample on here (default: one for each core)")
	flags.DurationVar(&config.JobTimeout, "job-timeout", 24*time.Hour, "the time for a job's first attempt here; it doubles after each timeout")
	withPrograms := cli.Programs(flags)
	requested.defineParams(command)

	command.RunE = func(command *cobra.Command, args []string) error {
		started := time.Now()
		registry, err := withPrograms(registry)
		if err != nil {
			return err
		}
		if flags.Changed("program") && *server != "" {
			return &models.InputError{Place: "--program", Cause: "a request cannot make a server run a command", Hint: "start a worker with --program, and ask for the model by that name"}
		}
		if requested.registry = registry; flags.Changed("program") && len(args) == 0 && requested.file == "" {
			args = []string{registry[len(registry)-1].Name}
		}
		request, err := requested.build(args, *server != "")
		if err != nil {
			return err
		}
		if err := cli.Positive("--job-timeout", config.JobTimeout); err != nil {
			return err
		}
		if request.StatsOnly && out.path != "" {
			return &models.InputError{Place: "-o", Cause: "the request is stats_only, and keeps no samples", Hint: "leave out one of the two"}
		}
		request.StatsOnly, request.Drain = out.path == "", true
		if err := out.check(); err != nil {
			return err
		}

		ctx, fail := context.WithCancelCause(command.Context())
		defer fail(nil)
		var s service
		if *server != "" {
			s, err = client.New(*server)
		} else {
			model, _ := registry.Find(request.Model) // Building the request found it.
			config.Models, config.OnFault = models.Registry{model}, fail
			s, err = startLocal(ctx, config)
		}
		if err != nil {
			return err
		}
		defer s.Close()

		status, err := s.Submit(ctx, request)
		if err != nil {
			return requested.locate(err)
		}
		if *server != "" && !out.quiet {
			note("submitted as " + status.ID)
		}
		if err := out.follow(ctx, s, status, client.Selection{}); err != nil {
			return requested.locate(abandon(ctx, s, status, err))
		}
		return out.summarise(ctx, s, status.ID, time.Since(started))
	}
	return command
}

func startLocal(ctx context.Context, config embedded.Config) (service, error) {
	node, err := embedded.Start(ctx, config)
	return local{node}, err
}

// abandon explains why a request's samples were not had, and on an interrupt
// stops the work on it.
func abandon(ctx context.Context, s service, status client.Status, err error) error {
	if ctx.Err() == nil {
		return err
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_, _ = s.Cancel(cleanup, status.ID) // The cause below is what matters.
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause
	}
	return interrupted(status)
}
