// Coordinator serves the HTTP API, splits requests into jobs and reissues those
// that fail. With no addresses it has NATS, a store and workers inside it.
package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce/coalesce/internal/api"
	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/internal/coordinator"
	"github.com/coalesce/coalesce/internal/embedded"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/builtin"
)

func main() {
	var listen string
	config := embedded.Config{Threads: -1}
	command := &cobra.Command{
		Use:   "coordinator",
		Short: "Serve the Coalesce HTTP API, and split requests into jobs",
		Example: `  coordinator
  coordinator --nats nats://127.0.0.1:4222 --redis redis://127.0.0.1:6379`,
		Args: cli.Args(0, 0, ""),
	}
	flags := command.Flags()
	flags.StringVar(&listen, "listen", "127.0.0.1:8080", "the `ADDRESS` of the HTTP API")
	flags.StringVar(&config.NATS, "nats", "", "the NATS `URL` (default: an embedded server)")
	flags.StringVar(&config.Redis, "redis", "", "the Redis `URL` (default: a store in --data-dir)")
	flags.StringVar(&config.Dir, "data-dir", "coalesce-data", "the `DIR` of the embedded store")
	flags.DurationVar(&config.JobTimeout, "job-timeout", coordinator.DefaultJobTimeout, "the time for a job's first attempt; it doubles after each timeout")
	cli.Threads(flags, &config.Threads, "workers", 0, "jobs to run in this process (default: none with both --nats and --redis, else one for each core)")
	withPrograms, newLog := cli.Programs(flags), cli.Logging(flags)

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if err := cli.Positive("--job-timeout", config.JobTimeout); err != nil {
			return err
		}
		if config.Dir == "" {
			return &models.InputError{Place: "--data-dir", Cause: "it is empty", Hint: "name a directory"}
		}
		if config.Threads < 0 && (config.NATS == "" || config.Redis == "") {
			config.Threads = runtime.GOMAXPROCS(0)
		}
		config.Log = newLog()
		if config.Models, err = withPrograms(builtin.Models()); err != nil {
			return err
		}
		return serve(command.Context(), listen, config)
	}
	os.Exit(cli.Run(command))
}

func serve(ctx context.Context, address string, config embedded.Config) error {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return &models.InputError{Place: "--listen", Cause: err.Error(), Hint: "write it as 127.0.0.1:8080"}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return cli.Hinted(err, "choose another address with --listen")
	}
	node, err := embedded.Start(ctx, config)
	if err != nil {
		_ = listener.Close()
		return err
	}
	defer node.Close()

	server := &http.Server{
		Handler: api.Handler(node.Coordinator, cli.Version()), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    slog.NewLogLogger(config.Log.Handler(), slog.LevelWarn),
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	config.Log.Info("coordinator ready", "url", "http://"+listener.Addr().String(), "workers", max(config.Threads, 0), "version", cli.Version())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
