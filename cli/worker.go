package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// workFlags are those of any process that does tasks.
func (a *app) workFlags(flags *pflag.FlagSet) *worker.Options {
	o := new(worker.Options)
	flags.IntVar(&o.Cores, "cores", 0, "`number` of cores to use (default: all that this process may)")
	flags.Func("memory", "`size` of the memory that tasks may use together (default: 80% of what this process may)",
		func(text string) error { return o.Memory.UnmarshalText([]byte(text)) })
	a.allowCommandsFlag(flags, &o.AllowCommands)
	return o
}

func (a *app) allowCommandsFlag(flags *pflag.FlagSet, allowed *bool) {
	a.boolFlag(flags, allowed, "allow-commands", "run the programs that command steps and models name")
}

func checkCores(o *worker.Options) error {
	if o.Cores < 0 {
		return config.FlagError("cores", errors.New("it must be at least 1"))
	}
	return nil
}

// logFlag returns the function that gives a service its log.
func (a *app) logFlag(flags *pflag.FlagSet) func() (*slog.Logger, error) {
	var format string
	a.stringFlag(flags, &format, "log-format", "json", "`form` of the log on standard error: json or text")
	return func() (*slog.Logger, error) {
		switch format {
		case "json":
			return slog.New(slog.NewJSONHandler(a.stderr, nil)), nil
		case "text":
			return slog.New(slog.NewTextHandler(a.stderr, nil)), nil
		}
		return nil, config.FlagError("log-format", suggest.Unknown("format", format, []string{"json", "text"}))
	}
}

func (a *app) workerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker",
		Short: "Do the tasks of a store's runs for a Temporal server",
		Long: "Do the tasks of all runs that were started with the same --temporal and --store.\n" +
			"On SIGTERM or Ctrl-C, finish the tasks under way and leave the rest to other workers.",
		Example: "  sleepfold worker --temporal 127.0.0.1:7233 --store s3://lab/sleepfold --metrics 127.0.0.1:9464",
		Args:    cobra.NoArgs,
	}
	flags := command.Flags()
	options, newLog := a.workFlags(flags), a.logFlag(flags)
	var metrics string
	a.stringFlag(flags, &metrics, "metrics", "", "`HOST:PORT` at which to offer /metrics to Prometheus")
	flags.DurationVar(&options.Drain, "drain-timeout", 5*time.Minute, "`time` that tasks under way get to finish after SIGTERM")
	a.connectionFlags(flags)
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if options.Log, err = newLog(); err != nil {
			return err
		}
		if err := checkCores(options); err != nil {
			return err
		}
		if metrics != "" {
			options.Metrics = worker.NewMetrics()
			stop, err := serveMetrics(metrics, options)
			if err != nil {
				return err
			}
			defer stop()
		}
		return a.workWhenReachable(command.Context(), *options)
	}
	return command
}

// workWhenReachable waits for the server and the store, so that the parts of a
// cluster may start in any order.
func (a *app) workWhenReachable(ctx context.Context, o worker.Options) error {
	for pause := time.Second; ; pause = min(2*pause, 15*time.Second) {
		err := a.work(ctx, o)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // to be told to stop is no failure
		}
		if !errors.Is(err, worker.ErrUnreachable) && !errors.Is(err, blob.ErrUnavailable) {
			return err
		}
		o.Log.Warn("waiting", "error", err)
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
		}
	}
}

func (a *app) work(ctx context.Context, o worker.Options) error {
	cluster, err := a.dial(ctx)
	if err != nil {
		return err
	}
	defer cluster.Close()
	if o.Store, err = a.openStore(ctx); err != nil {
		return err
	}
	o.Reader = a.reader
	return cluster.Serve(ctx, o)
}

func serveMetrics(address string, o *worker.Options) (stop func(), err error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, config.FlagError("metrics", fmt.Errorf("%w; give a free HOST:PORT, such as 127.0.0.1:9464", err))
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", o.Metrics)
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // it ends with stop
	o.Log.Info("metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return func() { _ = server.Close() }, nil
}
