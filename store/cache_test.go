package store

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func fill(t *testing.T, c *Cache, letter byte, size int) Digest {
	t.Helper()
	data := bytes.Repeat([]byte{letter}, size)
	local, err := c.Fill(func(w io.Writer) error { _, err := w.Write(data); return err })
	testenv.Must(t, err)
	back, err := io.ReadAll(io.NewSectionReader(local, 0, local.Size))
	if testenv.Must(t, errors.Join(err, local.Close())); !bytes.Equal(back, data) || local.Digest != Sum(data) {
		t.Fatal("the copy differs")
	}
	return local.Digest
}

func holds(c *Cache, d Digest) bool {
	local, ok := c.Open(d)
	return ok && local.Close() == nil
}

func TestCacheEvictsTheLeastRecentlyUsed(t *testing.T) {
	dir := t.TempDir()
	own := testenv.Write(t, filepath.Join(dir, "thesis.txt"), "not the cache's")
	c := NewCache(dir, 100_000)
	Remember(c, Key{1}, "note")
	used, unused := fill(t, c, 'a', 40_000), fill(t, c, 'b', 40_000)
	for age, name := range []string{unused.String(), used.String(), Key{1}.String() + ".json"} {
		testenv.Must(t, os.Chtimes(filepath.Join(c.dir, name), time.Time{}, time.Now().Add(-time.Duration(age+1)*time.Minute)))
	}
	holds(c, used)
	latest, huge := fill(t, c, 'c', 40_000), fill(t, c, 'd', 200_000)

	note, _ := Recall[string](c, Key{1})
	files, _ := os.ReadDir(c.dir)
	if !holds(c, used) || holds(c, unused) || !holds(c, latest) || holds(c, huge) || note != "note" || len(files) != 3 {
		t.Errorf("the cache holds %v", files)
	}
	testenv.Read(t, own)
}

func TestDamagedOrAbsentCacheIsAMiss(t *testing.T) {
	c := NewCache(t.TempDir(), 1<<20)
	digest := fill(t, c, 'a', 10)
	Remember(c, Key{1}, 123)
	testenv.Write(t, filepath.Join(c.dir, digest.String()), "aaaaaaaaab")
	note := filepath.Join(c.dir, Key{1}.String()+".json")
	testenv.Write(t, note, bytes.Replace(testenv.Read(t, note), []byte(":123"), []byte(":124"), 1))
	if _, recalled := Recall[int](c, Key{1}); recalled || holds(c, digest) {
		t.Error("damage went unnoticed")
	}
	if holds(nil, fill(t, nil, 'a', 10)) {
		t.Error("a nil cache kept something")
	}
}

func TestRemoteStoreReadsThroughTheCacheButVerifiesPastIt(t *testing.T) {
	s3test.Each(t, func(t *testing.T, server *s3test.Server) {
		s, err := Open(t.Context(), server.URL("store"), NewCache(t.TempDir(), 1<<20))
		testenv.Must(t, err)
		digest := commit(t, s, Key{1}, "result")
		server.Downloads("")
		for range 3 {
			_, err := s.Get(t.Context(), digest)
			testenv.Must(t, err)
		}
		if downloads := server.Downloads(""); len(downloads) != 1 {
			t.Errorf("downloaded %v", downloads)
		}

		testenv.Must(t, s.bucket.Replace(t.Context(), objectName(digest), []byte("resuLt")))
		if _, err := s.Verify(t.Context(), Key{1}); !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
		commit(t, s, Key{1}, "result")
		_, err = s.Verify(t.Context(), Key{1})
		testenv.Must(t, err)
	})
}
