package blob

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func init() { maxBackoff = time.Millisecond }

func TestPassingFaultsAreRetried(t *testing.T) {
	s := s3test.Fake(t)
	b := open(t, s.URL(""), Access{})
	var requests atomic.Int32
	s.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if status := []int{0, 500, 503, 409}[requests.Add(1)%4]; status != 0 {
			w.WriteHeader(status)
		} else {
			server.ServeHTTP(w, r)
		}
	})
	testenv.Must(t, b.Create(t.Context(), "x", []byte("data")))
	if files, err := b.List(t.Context(), "", 1); len(files) != 1 || string(read(t, b, "x")) != "data" {
		t.Error(files, err)
	}

	requests.Store(0)
	s.Meddle(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { requests.Add(1); w.WriteHeader(503) })
	if _, err := b.Stat(t.Context(), "x"); !errors.Is(err, ErrUnavailable) || requests.Load() != maxAttempts {
		t.Errorf("after %d attempts: %v", requests.Load(), err)
	}
}

// breakOff lets only the first bytes of each answer through.
func breakOff(after int, then func()) s3test.Meddler {
	return func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		answer := httptest.NewRecorder()
		server.ServeHTTP(answer, r)
		for name, values := range answer.Header() {
			w.Header()[name] = values
		}
		w.WriteHeader(answer.Code)
		if r.Method == http.MethodGet {
			then()
		}
		_, _ = io.CopyN(w, answer.Body, int64(after))
	}
}

func TestBrokenDownloadResumes(t *testing.T) {
	s3test.Each(t, func(t *testing.T, s *s3test.Server) {
		b, data := open(t, s.URL(""), Access{}), noise(100_000)
		testenv.Must(t, b.Create(t.Context(), "x", data))
		s.Meddle(breakOff(10_000, func() {}))
		if !bytes.Equal(read(t, b, "x"), data) || len(s.Downloads("x")) != 10 {
			t.Error("the content differs, or parts were fetched twice")
		}

		var version atomic.Int32
		s.Meddle(breakOff(10_000, func() { _ = b.Replace(t.Context(), "x", append(data, byte(version.Add(1)))) }))
		_, err := b.Copy(t.Context(), io.Discard, "x")
		testenv.WantError(t, err, "changed while it was read")
	})
}

func TestCredentialsAndRegion(t *testing.T) {
	s := s3test.Fake(t)
	var signature atomic.Value
	s.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		signature.Store(r.Header.Get("Authorization"))
		if strings.Contains(r.Header.Get("Authorization"), "/eu-north-1/") {
			w.Header().Set("X-Amz-Bucket-Region", "ap-south-1")
			w.WriteHeader(http.StatusMovedPermanently)
			return
		}
		server.ServeHTTP(w, r)
	})
	t.Setenv("AWS_CONFIG_FILE", testenv.Write(t, filepath.Join(t.TempDir(), "config"),
		"[profile lab]\nregion = eu-west-2\naws_access_key_id = of-the-lab\naws_secret_access_key = secret\n"))
	t.Setenv("AWS_ENDPOINT_URL", s.Endpoint+"/not/this")
	for access, want := range map[Access]string{
		{}:                     s3test.AccessKey + "/.*/us-east-1/",
		{Profile: "lab"}:       "of-the-lab/.*/eu-west-2/",
		{Region: "eu-north-1"}: "/ap-south-1/",
		{Anonymous: true}:      "",
	} {
		access.Endpoint = s.Endpoint
		_, err := open(t, s.URL(""), access).List(t.Context(), "", 1)
		got := fmt.Sprint(signature.Load())
		if testenv.WantText(t, got, strings.Split(want, ".*")...); err != nil || (want == "") != (got == "") {
			t.Errorf("%+v: signed %q, %v", access, got, err)
		}
	}
}

func TestS3MistakesNameTheirCure(t *testing.T) {
	s3test.Each(t, func(t *testing.T, s *s3test.Server) {
		list := func(location string) error {
			_, err := open(t, location, Access{}).List(t.Context(), "", 1)
			return err
		}
		testenv.WantError(t, list("s3://no-such-bucket/x"), "s3://no-such-bucket/x: there is no bucket")
		if t.Setenv("AWS_SECRET_ACCESS_KEY", "wrong"); s.Real {
			testenv.WantError(t, list(s.URL("x")), "access is denied", "check the AWS credentials")
		}
		testenv.Must(t, os.Unsetenv("AWS_ACCESS_KEY_ID"))
		testenv.WantError(t, list(s.URL("x")), "no AWS credentials were found", "anonymous: true")

		_, err := Open(t.Context(), "https://example.org/x", Access{})
		testenv.WantError(t, err, "s3://BUCKET/PREFIX")
		_, err = Open(t.Context(), s.URL(""), Access{Endpoint: strings.Replace(s.Endpoint, "//", "//user:secret@", 1)})
		testenv.WantError(t, err, "no credentials in it")
	})
}
