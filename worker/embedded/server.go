// Package embedded runs a Temporal server inside this process.
//
// The store holds all that a run needs to resume, so the server's database is
// never precious. A laptop run has one of its own and throws it away; a service
// keeps one, so that runs go on by themselves after a restart.
package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os/user"
	"strconv"

	"go.temporal.io/sdk/client"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/log"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/temporal"
)

const (
	loopback    = "127.0.0.1"
	clusterName = "sleepfold"
)

// services leaves out Temporal's own worker, whose schedules, archival and
// scavenging a run has no use for.
var services = []primitives.ServiceName{primitives.FrontendService, primitives.HistoryService, primitives.MatchingService}

// Options describe a server. The zero value is one on a free port of loopback
// that forgets everything when it stops.
type Options struct {
	// Listen is where clients connect. The server's inner ports are always on loopback.
	Listen netip.AddrPort
	// Dir keeps the database.
	Dir       string
	Namespace string // "default" if empty
	Security
}

// Server is a running server.
type Server struct {
	// Address is where clients connect.
	Address string

	server temporal.Server
	home   *home
}

// Start starts a server.
func Start(o Options) (*Server, error) {
	if err := o.Check(o.Listen); err != nil {
		return nil, err
	}
	if _, err := user.Current(); err != nil { // as in some containers
		return nil, fmt.Errorf("the Temporal server must know its user's name (%w); set USER and HOME, or add the user to /etc/passwd", err)
	}
	home, err := openHome(o.Dir)
	if err != nil {
		return nil, err
	}
	s := &Server{home: home}
	if err := s.start(o); err != nil {
		return nil, errors.Join(err, home.close())
	}
	return s, nil
}

func (s *Server) start(o Options) error {
	listeners, hosts := map[string]config.Service{}, map[primitives.ServiceName]static.Hosts{}
	var names []string
	for _, service := range services {
		var wanted netip.AddrPort
		if service == primitives.FrontendService {
			wanted = o.Listen
		}
		address, err := reserve(wanted)
		if err != nil {
			return err
		}
		names = append(names, string(service))
		listeners[string(service)] = config.Service{RPC: config.RPC{GRPCPort: int(address.Port()), BindOnIP: address.Addr().String()}}
		if service == primitives.FrontendService {
			s.Address = address.String()
		}
		if address.Addr().IsUnspecified() {
			hosts[service] = static.SingleLocalHost(net.JoinHostPort(loopback, strconv.Itoa(int(address.Port()))))
		} else {
			hosts[service] = static.SingleLocalHost(address.String())
		}
	}
	hosts[primitives.WorkerService] = hosts[primitives.FrontendService] // must be listed, though never dialled

	database, err := s.home.database(cmp.Or(o.Namespace, client.DefaultNamespace))
	if err == nil {
		settings := serverConfig(database, listeners, hosts[primitives.FrontendService].Self)
		settings.Global.TLS = o.tls()
		s.server, err = temporal.NewServer(append(o.authorization(),
			temporal.WithConfig(settings),
			temporal.ForServices(names),
			temporal.WithStaticHosts(hosts), // spares the gossip, which can stall a start
			temporal.WithDynamicConfigClient(tuning),
			temporal.WithLogger(log.NewNoopLogger()),
			temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		)...)
	}
	if err == nil {
		err = s.server.Start()
	}
	if err != nil {
		for errors.Unwrap(err) != nil { // the layers above the cause fill a screen
			err = errors.Unwrap(err)
		}
		return fmt.Errorf("cannot start the Temporal server in %s (%w); check that folder's free space, or delete it, which loses no result", s.home.dir, err)
	}
	return nil
}

// Close stops the server.
func (s *Server) Close() error { return errors.Join(s.server.Stop(), s.home.close()) }
