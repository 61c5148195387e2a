package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// connection is the flags that say how to reach a Temporal server.
type connection struct {
	namespace                                           string
	tls                                                 bool
	authority, certificate, key, serverName, apiKeyFile string
}

// stringFlag adds a flag whose default a variable of the same name overrides.
func (a *app) stringFlag(flags *pflag.FlagSet, value *string, name, fallback, usage string) {
	flags.StringVar(value, name, cmp.Or(a.getenv(variableOf(name)), fallback), usage+" [$"+variableOf(name)+"]")
}

// boolFlag is like stringFlag.
func (a *app) boolFlag(flags *pflag.FlagSet, value *bool, name, usage string) {
	set, _ := strconv.ParseBool(a.getenv(variableOf(name)))
	flags.BoolVar(value, name, set, usage+" [$"+variableOf(name)+"]")
}

func variableOf(flag string) string {
	return "SLEEPFOLD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

func (a *app) connectionFlags(flags *pflag.FlagSet) {
	c := &a.connection
	a.stringFlag(flags, &c.namespace, "namespace", "default", "Temporal `namespace`")
	a.boolFlag(flags, &c.tls, "tls", "use TLS, as any other --tls flag or an API key implies")
	a.stringFlag(flags, &c.authority, "tls-ca", "", "PEM `file` of the authority that signed the server's certificate (default: the system's)")
	a.stringFlag(flags, &c.certificate, "tls-cert", "", "PEM `file` of this client's certificate")
	a.stringFlag(flags, &c.key, "tls-key", "", "PEM `file` of its key")
	a.stringFlag(flags, &c.serverName, "tls-server-name", "", "`name` in the server's certificate, if not its host")
	a.stringFlag(flags, &c.apiKeyFile, "api-key-file", "", "`file` that holds the API key, which may also be in $SLEEPFOLD_API_KEY")
}

// apiKey comes from no flag of its own, which every user of the machine could read.
func (a *app) apiKey(file string) (string, error) {
	if file == "" {
		return a.getenv("SLEEPFOLD_API_KEY"), nil
	}
	data, err := os.ReadFile(file)
	key := strings.TrimSpace(strings.TrimPrefix(string(data), "\uFEFF"))
	if err == nil && (key == "" || strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' })) {
		err = fmt.Errorf("%s is no key", file)
	}
	if err != nil {
		return "", config.FlagError("api-key-file", fmt.Errorf("%w; name a file with the key as its only line", err))
	}
	return key, nil
}

func loadKeyPair(certificate, key string) (tls.Certificate, error) {
	if certificate == "" || key == "" {
		return tls.Certificate{}, config.FlagError("tls-cert", errors.New("it goes together with --tls-key; give both"))
	}
	pair, err := tls.LoadX509KeyPair(certificate, key)
	if err != nil {
		return pair, config.FlagError("tls-cert", fmt.Errorf("%s and %s: %w; name a certificate and its key, both in PEM", certificate, key, err))
	}
	return pair, nil
}

func loadAuthority(flag, file string) (*x509.CertPool, error) {
	data, err := os.ReadFile(file)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM(data) {
		err = fmt.Errorf("%s holds no certificate", file)
	}
	if err != nil {
		return nil, config.FlagError(flag, fmt.Errorf("%w; name the authority's certificate, in PEM", err))
	}
	return pool, nil
}

// dial connects to the server that --temporal names.
func (a *app) dial(ctx context.Context) (_ *worker.Cluster, err error) {
	if _, port, err := net.SplitHostPort(a.temporal); err != nil || strings.Trim(port, "0123456789") != "" {
		return nil, config.FlagError("temporal", fmt.Errorf("%q is no address; give the server's HOST:PORT, such as 127.0.0.1:7233", a.temporal))
	}
	flags := a.connection
	c := worker.Connection{Address: a.temporal, Namespace: flags.namespace}
	if c.APIKey, err = a.apiKey(flags.apiKeyFile); err != nil {
		return nil, err
	}
	if flags.tls || cmp.Or(c.APIKey, flags.authority, flags.certificate, flags.key, flags.serverName) != "" {
		c.TLS = &tls.Config{ServerName: flags.serverName, MinVersion: tls.VersionTLS12}
	}
	if flags.authority != "" {
		if c.TLS.RootCAs, err = loadAuthority("tls-ca", flags.authority); err != nil {
			return nil, err
		}
	}
	if flags.certificate != "" || flags.key != "" {
		if _, err := loadKeyPair(flags.certificate, flags.key); err != nil {
			return nil, err
		}
		// Read anew for each connection, since a worker may outlive its certificate.
		c.TLS.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			pair, err := loadKeyPair(flags.certificate, flags.key)
			return &pair, err
		}
	}
	return worker.Dial(ctx, c)
}

func (a *app) pingCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "ping",
		Short:   "Check that the Temporal server and the store can be reached",
		Example: "  sleepfold ping --temporal head-node:7233 --tls-ca ca.pem --store s3://lab/sleepfold",
		Args:    cobra.NoArgs,
	}
	a.connectionFlags(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		cluster, err := a.dial(command.Context())
		if err != nil {
			return err
		}
		cluster.Close()
		s, err := a.openStore(command.Context())
		if err != nil {
			return err
		}
		return a.print(fmt.Sprintf("The Temporal server at %s answers, and the store %s can be read.\n", a.temporal, s))
	}
	return command
}
