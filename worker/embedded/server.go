// Package embedded runs a Temporal server inside this process, on loopback.
//
// Its database is private to the process and thrown away at the end. The store
// holds all that a run needs to resume, so nothing has to be recovered after a
// crash, and two runs never contend for a file.
package embedded

import (
	"errors"
	"fmt"
	"net"
	"strconv"

	"go.temporal.io/sdk/client"
	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/log"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/schema/sqlite"
	"go.temporal.io/server/temporal"
)

const (
	loopback    = "127.0.0.1"
	clusterName = "sleepfold"
)

// services leaves out Temporal's own worker, whose schedules, archival and
// scavenging a run has no use for.
var services = []primitives.ServiceName{primitives.FrontendService, primitives.HistoryService, primitives.MatchingService}

// Server is a running server.
type Server struct {
	// Address is where clients connect, to the namespace "default".
	Address string

	server  temporal.Server
	scratch *scratch
}

// Start starts a server on free ports.
func Start() (*Server, error) {
	scratch, err := newScratch()
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder (%w); set TMPDIR to a folder that you can write to", err)
	}
	s := &Server{scratch: scratch}
	if err := s.start(); err != nil {
		return nil, fmt.Errorf("cannot start the built-in Temporal server in %s: %w", scratch.dir, errors.Join(err, scratch.remove()))
	}
	return s, nil
}

func (s *Server) start() error {
	database := sqliteConfig(s.scratch.dir)
	if err := sqlite.SetupSchema(database); err != nil {
		return err
	}
	namespace, err := sqlite.NewNamespaceConfig(clusterName, client.DefaultNamespace, false, nil)
	if err != nil {
		return err
	}
	if err := sqlite.CreateNamespaces(database, namespace); err != nil {
		return err
	}

	listeners, hosts := map[string]config.Service{}, map[primitives.ServiceName]static.Hosts{}
	var names []string
	for _, service := range services {
		port, err := freePort()
		if err != nil {
			return err
		}
		names = append(names, string(service))
		listeners[string(service)] = config.Service{RPC: config.RPC{GRPCPort: port, BindOnIP: loopback}}
		hosts[service] = static.SingleLocalHost(net.JoinHostPort(loopback, strconv.Itoa(port)))
	}
	s.Address = hosts[primitives.FrontendService].Self
	hosts[primitives.WorkerService] = hosts[primitives.FrontendService] // must be listed, though never dialled

	s.server, err = temporal.NewServer(
		temporal.WithConfig(serverConfig(database, listeners, s.Address)),
		temporal.ForServices(names),
		temporal.WithStaticHosts(hosts), // spares the gossip, which can stall a start
		temporal.WithDynamicConfigClient(tuning),
		temporal.WithLogger(log.NewNoopLogger()),
		temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		temporal.WithAuthorizer(authorization.NewNoopAuthorizer()),
	)
	if err != nil {
		return err
	}
	return s.server.Start()
}

// Close stops the server and deletes its database.
func (s *Server) Close() error { return errors.Join(s.server.Stop(), s.scratch.remove()) }
