package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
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
	Status(ctx context.Context, id string) (client.Status, error)
	Estimates(ctx context.Context, id string) (client.Estimates, error)
	Samples(ctx context.Context, id string, selection client.Selection, sink client.Sink) error
	Cancel(ctx context.Context, id string) (client.Status, error)
	Close()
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
	server := newServer(flags, "", "the `URL` of a coordinator to sample on (default: sample here)")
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
		if flags.Changed("program") && server.url != "" {
			return &models.InputError{Place: "--program", Cause: "a request cannot make a server run a command", Hint: "start a worker with --program, and ask for the model by that name"}
		}
		if requested.registry = registry; flags.Changed("program") && len(args) == 0 && requested.file == "" {
			args = []string{registry[len(registry)-1].Name}
		}
		request, err := requested.build(args, server.url != "")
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
		var status client.Status
		if server.url == "" {
			model, _ := registry.Find(request.Model) // Building the request found it.
			config.Models, config.OnFault = models.Registry{model}, fail
			s, status, err = startLocal(ctx, config, request, out)
		} else {
			s, status, err = startRemote(ctx, server, request, out)
		}
		if s != nil {
			defer s.Close()
		}
		if err != nil {
			return requested.locate(err)
		}
		if server.url != "" && !out.quiet {
			note("submitted as " + status.ID)
		}
		if err := out.follow(ctx, s, status, client.Selection{}); err != nil {
			return requested.locate(out.abandon(ctx, s, status, err))
		}
		return out.summarise(ctx, s, status.ID, time.Since(started))
	}
	return command
}

func startRemote(ctx context.Context, server *server, request models.Request, out *destination) (service, client.Status, error) {
	if out.resume {
		return nil, client.Status{}, &models.InputError{Place: "--resume", Cause: "it cannot go with --server", Hint: "use `coalesce submit`, and `coalesce fetch --resume`"}
	}
	c, err := server.connect()
	if err != nil {
		return nil, client.Status{}, err
	}
	status, err := c.Submit(ctx, request)
	return c, status, err
}

// startLocal starts a coordinator in this process, and the request on it.
func startLocal(ctx context.Context, config embedded.Config, request models.Request, out *destination) (_ service, status client.Status, err error) {
	node, err := embedded.Start(ctx, config)
	if err != nil {
		return nil, status, err
	}
	unseeded := request
	unseeded.Seed = nil
	identity, err := json.Marshal(unseeded)
	if err == nil {
		err = out.keepProgress(string(identity), func() (json.RawMessage, error) { return node.Snapshot(context.WithoutCancel(ctx), status.ID) })
	}
	if err != nil {
		return node, status, err
	}
	if from := out.progress; from != nil && from.Index > 0 {
		if request.Seed != nil && *request.Seed != from.Seed {
			return node, status, out.cannotResume(fmt.Errorf("it has the seed %d", from.Seed))
		}
		request.Seed = &from.Seed
		status, err = node.Restore(ctx, request, from.Snapshot)
		return node, status, out.cannotResume(err)
	} else if from != nil && request.Seed == nil && from.File != "" {
		request.Seed = &from.Seed
	}
	status, err = node.Submit(ctx, request, "")
	return node, status, err
}

// abandon explains why a request's samples were not had, and on an interrupt
// stops the work on it.
func (d *destination) abandon(ctx context.Context, s service, status client.Status, err error) error {
	if ctx.Err() == nil {
		return err
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_, _ = s.Cancel(cleanup, status.ID) // The cause below is what matters.
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause
	}
	if d.progress != nil && d.progress.Index > 0 {
		return cli.Hinted(errors.New("interrupted"), "the same command with --resume goes on from sample "+count(d.progress.Index))
	}
	return cli.Hinted(errors.New("interrupted"), fmt.Sprintf("--seed %d gives the same samples again", status.Seed))
}
