package embedded

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/netip"

	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/temporal"
)

// Security says who may connect. With both a client authority and an API key,
// a client needs both.
type Security struct {
	// These are PEM files.
	Certificate, Key, ClientAuthority string
	APIKey                            string
	// Insecure allows an address beyond loopback without TLS or authentication.
	Insecure bool
}

// Check refuses settings that would leave a server at an address more open than was meant.
func (s Security) Check(address netip.AddrPort) error {
	authenticates := s.ClientAuthority != "" || s.APIKey != ""
	switch {
	case (s.Certificate == "") != (s.Key == ""):
		return errors.New("--tls-cert and --tls-key go together; give both")
	case authenticates && s.Certificate == "":
		return errors.New("a client authority or an API key needs TLS; add --tls-cert and --tls-key")
	case address.IsValid() && !address.Addr().IsLoopback() && !authenticates && !s.Insecure:
		return fmt.Errorf("anyone who can reach %s could stop runs and start workflows; add --tls-cert and --tls-key with --tls-client-ca or an API key, "+
			"or --insecure on a network that you trust", address)
	}
	return nil
}

func (s Security) tls() (settings config.RootTLS) {
	settings.Frontend.Server = config.ServerTLS{CertFile: s.Certificate, KeyFile: s.Key}
	if s.ClientAuthority != "" {
		settings.Frontend.Server.ClientCAFiles, settings.Frontend.Server.RequireClientAuth = []string{s.ClientAuthority}, true
	}
	return settings
}

func (s Security) authorization() []temporal.ServerOption {
	if s.APIKey == "" {
		return []temporal.ServerOption{temporal.WithAuthorizer(authorization.NewNoopAuthorizer())}
	}
	guard := keyGuard(sha256.Sum256([]byte("Bearer " + s.APIKey)))
	return []temporal.ServerOption{
		temporal.WithAuthorizer(guard),
		temporal.WithClaimMapper(func(*config.Config) authorization.ClaimMapper { return guard }),
	}
}

// keyGuard admits the calls whose authorization header has its digest.
type keyGuard [sha256.Size]byte

func (g keyGuard) GetClaims(info *authorization.AuthInfo) (*authorization.Claims, error) {
	if given := sha256.Sum256([]byte(info.AuthToken)); subtle.ConstantTimeCompare(given[:], g[:]) != 1 {
		return nil, errors.New("wrong API key")
	}
	return &authorization.Claims{System: authorization.RoleAdmin}, nil
}

func (keyGuard) Authorize(_ context.Context, caller *authorization.Claims, _ *authorization.CallTarget) (authorization.Result, error) {
	if caller != nil && caller.System == authorization.RoleAdmin {
		return authorization.Result{Decision: authorization.DecisionAllow}, nil
	}
	return authorization.Result{Decision: authorization.DecisionDeny}, nil
}
