package worker

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/pkg/models"
)

// Main is the worker command for a set of models. It reads the flags and the
// environment, serves until it is interrupted, and exits.
func Main(registry models.Registry) {
	var natsURL, redisURL string
	var threads int
	command := &cobra.Command{
		Use:     "worker --nats URL --redis URL",
		Short:   "Take sampling jobs from NATS and write the samples to Redis",
		Example: "  worker --nats nats://127.0.0.1:4222 --redis redis://127.0.0.1:6379",
		Args:    cli.Args(0, 0, ""),
	}
	flags := command.Flags()
	flags.StringVar(&natsURL, "nats", "", "the coordinator's NATS `URL`")
	flags.StringVar(&redisURL, "redis", "", "the coordinator's Redis `URL`")
	cli.Threads(flags, &threads, "threads", 1, "jobs to run at once (default: one for each core)")
	withPrograms, newLog := cli.Programs(flags), cli.Logging(flags)

	command.RunE = func(command *cobra.Command, _ []string) error {
		if natsURL == "" || redisURL == "" {
			return &models.InputError{Cause: "a worker needs both --nats and --redis", Hint: "give the addresses that the coordinator uses"}
		}
		registry, err := withPrograms(registry)
		if err != nil {
			return err
		}
		ctx := command.Context()
		s, err := cli.OpenRedis(ctx, redisURL)
		if err != nil {
			return err
		}
		defer func() { _ = s.Close() }() // Nothing is buffered.
		q, err := cli.OpenNATS(ctx, natsURL)
		if err != nil {
			return err
		}
		defer q.Close()
		log := newLog()
		log.Info("worker ready", "version", cli.Version())
		Run(ctx, Config{Models: registry, Queue: q, Store: s, Threads: threads, Log: log})
		return nil
	}
	os.Exit(cli.Run(command))
}
