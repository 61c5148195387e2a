// Package s3test gives tests an S3 bucket on loopback, and an environment from
// which the SDK can reach nothing else.
package s3test

import (
	"crypto/rand"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// The credentials that .ci/run gives its server.
const (
	AccessKey = "sleepfold-test"
	SecretKey = "sleepfold-test-secret"
)

// Server is an empty bucket behind a proxy that a test can watch and disturb.
type Server struct {
	Endpoint, Bucket string
	// Real is set if the server checks signatures and conditions as S3 does.
	Real bool

	client    *s3.Client
	mu        sync.Mutex
	downloads []string
	meddler   Meddler
}

// Meddler handles a request in the server's stead, and may pass it on.
type Meddler func(w http.ResponseWriter, r *http.Request, server http.Handler)

// Each runs a test against a fake, and against the real server at SLEEPFOLD_TEST_S3.
func Each(t *testing.T, test func(*testing.T, *Server)) {
	t.Run("fake", func(t *testing.T) { test(t, Fake(t)) })
	t.Run("real", func(t *testing.T) {
		target, err := url.Parse(os.Getenv("SLEEPFOLD_TEST_S3"))
		if err != nil || !net.ParseIP(target.Hostname()).IsLoopback() {
			t.Skip("needs an S3 server on loopback: set SLEEPFOLD_TEST_S3 to its URL, as .ci/run does for versitygw")
		}
		s := start(t, httputil.NewSingleHostReverseProxy(target))
		s.Real = true
		test(t, s)
	})
}

// Fake starts a server in memory.
func Fake(t testing.TB) *Server { return start(t, gofakes3.New(s3mem.New()).Server()) }

func start(t testing.TB, handler http.Handler) *Server {
	s := &Server{Bucket: "test-" + strings.ToLower(rand.Text())}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		if key, ok := strings.CutPrefix(r.URL.Path, "/"+s.Bucket+"/"); ok && key != "" && r.Method == http.MethodGet {
			s.downloads = append(s.downloads, key)
		}
		meddler := s.meddler
		s.mu.Unlock()
		if meddler != nil {
			meddler(w, r, handler)
		} else {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(front.Close)
	s.Endpoint = front.URL

	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // which restores it afterwards
			testenv.Must(t, os.Unsetenv(name))
		}
	}
	absent := filepath.Join(t.TempDir(), "absent")
	for name, value := range map[string]string{
		"AWS_ENDPOINT_URL": s.Endpoint, "AWS_ACCESS_KEY_ID": AccessKey, "AWS_SECRET_ACCESS_KEY": SecretKey,
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": absent, "AWS_SHARED_CREDENTIALS_FILE": absent,
	} {
		t.Setenv(name, value)
	}
	s.client = s3.New(s3.Options{
		BaseEndpoint: &s.Endpoint, UsePathStyle: true, Region: "us-east-1",
		Credentials: credentials.NewStaticCredentialsProvider(AccessKey, SecretKey, ""),
	})
	_, err := s.client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: &s.Bucket})
	testenv.Must(t, err)
	return s
}

// URL returns the location of a prefix in the bucket.
func (s *Server) URL(prefix string) string { return "s3://" + s.Bucket + "/" + prefix }

// Upload copies a folder to a prefix.
func (s *Server) Upload(t testing.TB, dir, prefix string) {
	var names []string
	testenv.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	_, err := parallel.MapWaiting(t.Context(), names, func(name string) (*s3.PutObjectOutput, error) {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		return s.client.PutObject(t.Context(), &s3.PutObjectInput{Bucket: &s.Bucket, Key: new(prefix + "/" + name), Body: strings.NewReader(string(data))})
	})
	testenv.Must(t, err)
}

// Downloads returns the keys under a prefix that were fetched since the last call.
func (s *Server) Downloads(prefix string) (keys []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, key := range s.downloads {
		if strings.HasPrefix(key, prefix) {
			keys = append(keys, key)
		}
	}
	s.downloads = nil
	return keys
}

// Meddle hands all further requests to m, or to the server again if m is nil.
func (s *Server) Meddle(m Meddler) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.meddler = m
}
