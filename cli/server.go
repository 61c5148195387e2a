package cli

import (
	"fmt"
	"net"
	"net/netip"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/worker/embedded"
	"github.com/spf13/cobra"
)

func (a *app) serverCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "server",
		Short: "Run the built-in Temporal server as a service for workers and runs",
		Long: "Run the built-in Temporal server until SIGTERM or Ctrl-C. Runs go on where they were when it starts again.\n" +
			"An address beyond loopback needs TLS with a client authority or an API key, or else --insecure.",
		Example: "  sleepfold server\n  sleepfold server --listen 0.0.0.0:7233 --tls-cert server.pem --tls-key server.key --tls-client-ca ca.pem",
		Args:    cobra.NoArgs,
	}
	var o embedded.Options
	var listen, apiKeyFile string
	flags := command.Flags()
	flags.StringVar(&listen, "listen", "127.0.0.1:7233", "`HOST:PORT` to listen at")
	flags.StringVar(&o.Dir, "data", ".sleepfold-server", "`folder` on a local disk for the server's database")
	a.stringFlag(flags, &o.Namespace, "namespace", "default", "`namespace` to create")
	flags.StringVar(&o.Certificate, "tls-cert", "", "PEM `file` of the server's certificate")
	flags.StringVar(&o.Key, "tls-key", "", "PEM `file` of its key")
	flags.StringVar(&o.ClientAuthority, "tls-client-ca", "", "PEM `file` of the authority that must have signed a client's certificate")
	a.stringFlag(flags, &apiKeyFile, "api-key-file", "", "`file` with the API key that clients must send, which may also be in $SLEEPFOLD_API_KEY")
	flags.BoolVar(&o.Insecure, "insecure", false, "listen beyond loopback without TLS or authentication")
	newLog := a.logFlag(flags)
	command.RunE = func(command *cobra.Command, _ []string) error {
		log, err := newLog()
		if err != nil {
			return err
		}
		if o.Listen, err = resolveListen(listen); err != nil {
			return err
		}
		if o.APIKey, err = a.apiKey(apiKeyFile); err != nil {
			return err
		}
		if err := checkSecurity(o); err != nil {
			return err
		}
		server, err := embedded.Start(o)
		if err != nil {
			return err
		}
		log.Info("listening", "address", server.Address, "namespace", o.Namespace, "data", o.Dir,
			"tls", o.Certificate != "", "client_certificates", o.ClientAuthority != "", "api_key", o.APIKey != "")
		<-command.Context().Done()
		log.Info("stopping")
		return server.Close()
	}
	return command
}

func resolveListen(text string) (netip.AddrPort, error) {
	resolved, err := net.ResolveTCPAddr("tcp", text)
	if err != nil || text == "" {
		return netip.AddrPort{}, config.FlagError("listen", fmt.Errorf("%q is no address; give HOST:PORT, such as 127.0.0.1:7233", text))
	}
	host := resolved.AddrPort().Addr().Unmap()
	if !host.IsValid() { // as in ":7233"
		host = netip.IPv4Unspecified()
	}
	return netip.AddrPortFrom(host, uint16(resolved.Port)), nil
}

// checkSecurity reads the files first, since Temporal would name none that is wrong.
func checkSecurity(o embedded.Options) (err error) {
	if err := o.Check(o.Listen); err != nil {
		return config.FlagError("listen", err)
	}
	if o.Certificate != "" {
		_, err = loadKeyPair(o.Certificate, o.Key)
	}
	if o.ClientAuthority != "" && err == nil {
		_, err = loadAuthority("tls-client-ca", o.ClientAuthority)
	}
	return err
}
