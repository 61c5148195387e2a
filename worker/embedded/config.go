package embedded

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"path/filepath"
	"time"

	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	"go.temporal.io/server/common/testing/freeport"
)

// tuning suits a server on one machine.
var tuning = dynamicconfig.StaticClient{
	dynamicconfig.MatchingNumTaskqueueReadPartitions.Key():  1,
	dynamicconfig.MatchingNumTaskqueueWritePartitions.Key(): 1,
}

// sqliteConfig uses a file rather than memory, where one interrupted query
// would close the connection and take the database with it.
func sqliteConfig(path string, lasting bool) *config.SQL {
	synchronous := "off"
	if lasting {
		synchronous = "normal" // a power cut may lose the last moments, but not the file
	}
	return &config.SQL{
		PluginName:   sqlite.PluginName,
		DatabaseName: (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath(),
		ConnectAttributes: map[string]string{
			"mode":         "rwc",
			"journal_mode": "wal",
			"synchronous":  synchronous,
			"busy_timeout": "10000",
		},
	}
}

func serverConfig(database *config.SQL, listeners map[string]config.Service, frontend string) *config.Config {
	return &config.Config{
		Global: config.Global{Membership: config.Membership{MaxJoinDuration: 30 * time.Second, BroadcastAddress: loopback}},
		Persistence: config.Persistence{
			DefaultStore:     sqlite.PluginName,
			VisibilityStore:  sqlite.PluginName,
			NumHistoryShards: 1,
			DataStores:       map[string]config.DataStore{sqlite.PluginName: {SQL: database}},
		},
		ClusterMetadata: &cluster.Config{
			FailoverVersionIncrement: 10,
			MasterClusterName:        clusterName,
			CurrentClusterName:       clusterName,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: frontend},
			},
		},
		DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
		Services:            listeners,
		PublicClient:        config.PublicClient{HostPort: frontend},
	}
}

// reserve returns the wanted address if it is free, or one on loopback if none is wanted.
func reserve(wanted netip.AddrPort) (address netip.AddrPort, err error) {
	if wanted.Port() != 0 {
		// Temporal itself would end the process without a word.
		listener, err := net.Listen("tcp", wanted.String())
		if err != nil {
			return wanted, fmt.Errorf("%w; stop what uses that port, or choose another address with --listen", err)
		}
		return wanted, listener.Close()
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("no port is free on loopback: %v", cause)
		}
	}()
	// The system does not hand this port to another process before the server has taken it.
	return netip.AddrPortFrom(cmp.Or(wanted.Addr(), netip.MustParseAddr(loopback)), uint16(freeport.MustGetFreePort())), nil
}
