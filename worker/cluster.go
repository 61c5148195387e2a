// Package worker connects to a Temporal server, works for it, and follows a
// run on it.
package worker

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
)

// Connection says how to reach a Temporal server.
type Connection struct {
	Address   string
	Namespace string      // "default" if empty
	TLS       *tls.Config // nil for none
	APIKey    string
}

// Cluster is a connection to a Temporal server. It outlasts the server's restarts.
type Cluster struct {
	client             client.Client
	address, namespace string
}

// ErrUnreachable matches the error for an address at which nothing listens, as
// against a server that refuses.
var ErrUnreachable = errors.New("no Temporal server answers")

// Dial connects, and checks that the server lets this client use the namespace.
// It waits for a server that is starting, which listens before it serves.
func Dial(ctx context.Context, c Connection) (*Cluster, error) {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		cluster, err := c.dial(ctx)
		if err == nil || !strings.Contains(err.Error(), "not healthy yet") || ctx.Err() != nil || time.Now().After(deadline) {
			return cluster, err
		}
	}
}

func (c Connection) dial(ctx context.Context) (*Cluster, error) {
	c.Namespace = cmp.Or(c.Namespace, client.DefaultNamespace)
	options := client.Options{
		HostPort: c.Address, Namespace: c.Namespace, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
		ConnectionOptions: client.ConnectionOptions{TLS: c.TLS, TLSDisabled: c.TLS == nil},
	}
	if c.APIKey != "" {
		options.Credentials = client.NewAPIKeyStaticCredentials(c.APIKey)
	}
	connected, err := client.DialContext(ctx, options)
	if err != nil {
		return nil, c.explain(err)
	}
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	if _, err := connected.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: c.Namespace}); err != nil {
		connected.Close()
		return nil, c.explain(err)
	}
	return &Cluster{connected, c.Address, c.Namespace}, nil
}

// identity tells the namespace from any other, by whatever address it is
// reached. It is empty if the server does not answer.
func (c *Cluster) identity(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	described, _ := c.client.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: c.namespace})
	return described.GetNamespaceInfo().GetId()
}

// Close ends the connection.
func (c *Cluster) Close() { c.client.Close() }

// explain goes by the text where it must: gRPC keeps no more of a failed handshake.
func (c Connection) explain(err error) error {
	mentions := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(err.Error(), phrase) })
	}
	_, noNamespace := errors.AsType[*serviceerror.NamespaceNotFound](err)
	_, denied := errors.AsType[*serviceerror.PermissionDenied](err)
	cure := ""
	switch {
	case noNamespace:
		return fmt.Errorf("the Temporal server at %s has no namespace %q; create it there, or name another with --namespace", c.Address, c.Namespace)
	case denied || mentions("Unauthenticated", "unauthorized"):
		cure = "check the API key and --namespace"
	case mentions("x509:"):
		cure = "give the authority that signed its certificate with --tls-ca, and the name in it with --tls-server-name"
	case mentions("does not look like a TLS handshake"):
		cure = "it has no TLS, so leave out the --tls flags and the API key"
	case c.TLS != nil && mentions("tls:", "server preface", "broken pipe"):
		cure = "give a client certificate that it trusts with --tls-cert and --tls-key"
	case mentions("server preface", "broken pipe"):
		cure = "if it uses TLS, add --tls or --tls-ca"
	default:
		return fmt.Errorf("%w at %s (%w); check the address, and that the server is running", ErrUnreachable, c.Address, err)
	}
	return fmt.Errorf("cannot connect to the Temporal server at %s (%w); %s", c.Address, err, cure)
}
