//go:build unix

package cli

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

// writeCertificates writes an authority NAME-ca.pem, and NAME.pem with NAME.key,
// which it has signed for a server on loopback and for a client.
func writeCertificates(t *testing.T, dir, name string) {
	issue := func(file string, template, parent *x509.Certificate, signer *ecdsa.PrivateKey) *ecdsa.PrivateKey {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		testenv.Must(t, err)
		if signer == nil {
			signer = key
		}
		template.Subject, template.NotAfter = pkix.Name{CommonName: file}, time.Now().Add(time.Hour)
		certificate, err := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), signer)
		testenv.Must(t, err)
		private, err := x509.MarshalPKCS8PrivateKey(key)
		testenv.Must(t, err)
		testenv.Write(t, filepath.Join(dir, file+".pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
		testenv.Write(t, filepath.Join(dir, file+".key"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
		return key
	}
	authority := &x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
	signer := issue(name+"-ca", authority, authority, nil)
	issue(name, &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, DNSNames: []string{"temporal.example"}}, authority, signer)
}

func TestServerAdmitsOnlyItsClients(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeCertificates(t, dir, "lab")
	writeCertificates(t, dir, "stranger")
	testenv.Write(t, filepath.Join(dir, "right"), "the key\r\n")
	testenv.Write(t, filepath.Join(dir, "wrong"), "another")
	flags := func(text string) []string { return strings.Fields(strings.ReplaceAll(text, "@", dir+"/")) }

	for name, test := range map[string]struct {
		server, client string
		refused        map[string]string
	}{
		"client certificate": {"--tls-client-ca @lab-ca.pem", "--tls-cert @lab.pem --tls-key @lab.key --tls-server-name temporal.example", map[string]string{
			"":                     "add --tls",
			"--tls":                "--tls-ca",
			"--tls-ca @lab-ca.pem": "--tls-cert",
			"--tls-ca @lab-ca.pem --tls-cert @stranger.pem --tls-key @stranger.key": "--tls-cert",
			"--tls-ca @lab-ca.pem --tls-cert @lab.pem --tls-key @lab.key":           `no namespace "default"`,
		}},
		"API key": {"--api-key-file @right", "--api-key-file @right", map[string]string{
			"--tls-ca @lab-ca.pem --namespace lab":                       "API key",
			"--tls-ca @lab-ca.pem --namespace lab --api-key-file @wrong": "API key",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, flags("--namespace lab --tls-cert @lab.pem --tls-key @lab.key "+test.server)...)
			for client, cure := range test.refused {
				testenv.WantText(t, c.start(flags("worker "+client)...).finish(t, exitFailed).stderr.String(), cure)
			}
			admitted := flags("--namespace lab --tls-ca @lab-ca.pem " + test.client)
			c.succeed(append([]string{"ping"}, admitted...)...)
			c.startWorker(admitted...)
			c.startSweep(slices.Concat(admitted, []string{"--set", "seeds=1"})...).finish(t, exitDone)
		})
	}
}

func TestServerRefusesToBeLeftOpen(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeCertificates(t, dir, "lab")
	for args, want := range map[string]string{
		"--listen 0.0.0.0:7233": "--insecure",
		"--listen :7233":        "--insecure",
		"--listen [::]:7233 --tls-cert lab.pem --tls-key lab.key":      "--tls-client-ca",
		"--listen 0.0.0.0:7233 --tls-client-ca lab-ca.pem":             "needs TLS",
		"--tls-cert lab.pem --tls-key lab-ca.key":                      "lab.pem and lab-ca.key",
		"--tls-cert lab.pem --tls-key lab.key --tls-client-ca lab.key": "holds no certificate",
		"--listen 7233": "HOST:PORT",
	} {
		testenv.WantText(t, start(t, dir, strings.Fields("server "+args)...).finish(t, exitUsage).stderr.String(), want)
	}
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	defer func() { _ = taken.Close() }()
	testenv.WantText(t, start(t, dir, "server", "--listen", taken.Addr().String()).finish(t, exitFailed).stderr.String(), "in use", "--listen")
}
