package blob

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func open(t *testing.T, location string, access Access) Bucket {
	t.Helper()
	b, err := Open(t.Context(), location, access)
	testenv.Must(t, err)
	return b
}

func read(t *testing.T, b Bucket, name string) []byte {
	t.Helper()
	var data bytes.Buffer
	if _, err := b.Copy(t.Context(), &data, name); err != nil {
		t.Error(err)
	}
	return data.Bytes()
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestFolderConforms(t *testing.T) {
	conform(t, open(t, filepath.Join(t.TempDir(), "new"), Access{}), true)
}

func TestS3Conforms(t *testing.T) {
	s3test.Each(t, func(t *testing.T, s *s3test.Server) { conform(t, open(t, s.URL("some/prefix/"), Access{}), s.Real) })
}

// conform holds an empty bucket to the comments on the interface. The fake
// server ignores the condition on an upload in parts, which strict asks for.
func conform(t *testing.T, b Bucket, strict bool) {
	ctx := t.Context()
	t.Run("missing", func(t *testing.T) {
		_, copyErr := b.Copy(ctx, io.Discard, "no/file")
		_, statErr := b.Stat(ctx, "no/file")
		files, listErr := b.List(ctx, "no", 1)
		if !errors.Is(copyErr, fs.ErrNotExist) || !errors.Is(statErr, fs.ErrNotExist) || listErr != nil || len(files) > 0 {
			t.Error(copyErr, statErr, listErr, files)
		}
	})
	t.Run("one of many writers wins", func(t *testing.T) { testWriters(t, b) })
	t.Run("replace", func(t *testing.T) {
		testenv.Must(t, b.Replace(ctx, "r", []byte("old")))
		before, err := b.Stat(ctx, "r")
		testenv.Must(t, errors.Join(err, b.Replace(ctx, "r", []byte("new"))))
		after, err := b.Stat(ctx, "r")
		if err != nil || after.Size != 3 || string(read(t, b, "r")) != "new" || after.Stamp != "" && after.Stamp == before.Stamp {
			t.Error(before, after, err)
		}
	})
	t.Run("read and remove", func(t *testing.T) {
		testenv.Must(t, b.Create(ctx, "gone/soon", []byte("x")))
		data, err := b.Read(ctx, "gone/soon")
		info, statErr := b.Stat(ctx, "gone/soon")
		testenv.Must(t, errors.Join(err, statErr, b.Remove(ctx, "gone/soon"), b.Remove(ctx, "gone/soon")))
		if _, err := b.Read(ctx, "gone/soon"); !errors.Is(err, fs.ErrNotExist) || string(data) != "x" || info.Modified.IsZero() {
			t.Error(data, info, err)
		}
	})
	t.Run("list", func(t *testing.T) {
		for _, name := range []string{"l/b", "l/a b+&%é", "l/d/deep", "l/d/e/deeper", "l/.hidden", "l/.git/x", "lx"} {
			testenv.Must(t, b.Create(ctx, name, nil))
		}
		for depth, want := range map[int][]string{1: {"l/a b+&%é", "l/b"}, 2: {"l/a b+&%é", "l/b", "l/d/deep"}} {
			files, err := b.List(ctx, "l", depth)
			if !slices.EqualFunc(files, want, func(f Info, name string) bool { return f.Name == name }) {
				t.Errorf("depth %d: %v, %v", depth, files, err)
			}
		}
	})
	t.Run("more than a page", func(t *testing.T) {
		names := make([]string, 1100)
		for i := range names {
			names[i] = fmt.Sprintf("many/%04d", i)
		}
		_, err := parallel.MapWaiting(ctx, names, func(name string) (int, error) { return 0, b.Create(ctx, name, []byte(name)) })
		testenv.Must(t, err)
		files, err := b.List(ctx, "many", 1)
		if !slices.EqualFunc(files, names, func(f Info, name string) bool { return f.Name == name && f.Size == 9 }) {
			t.Errorf("%d files, %v", len(files), err)
		}
	})
	t.Run("large", func(t *testing.T) {
		data := noise(2*partSize + 1)
		testenv.Must(t, b.Create(ctx, "large", data))
		if !bytes.Equal(read(t, b, "large"), data) {
			t.Error("the content differs")
		}
		if err := b.Create(ctx, "large", data[1:]); strict && !errors.Is(err, fs.ErrExist) {
			t.Errorf("creating it again: %v", err)
		}
	})
}

func testWriters(t *testing.T, b Bucket) {
	const size = 1 << 18
	var writers sync.WaitGroup
	var wins, winner atomic.Int32
	for i := range int32(8) {
		writers.Go(func() {
			if err := b.Create(t.Context(), "a/b", bytes.Repeat([]byte{byte(i)}, size)); err == nil {
				wins.Add(1)
				winner.Store(i)
			} else if !errors.Is(err, fs.ErrExist) {
				t.Error(err)
			}
			if data := read(t, b, "a/b"); len(data) != size {
				t.Errorf("read %d bytes beside other writers", len(data))
			}
		})
	}
	writers.Wait()
	if wins.Load() != 1 || bytes.Count(read(t, b, "a/b"), []byte{byte(winner.Load())}) != size {
		t.Errorf("%d writers won, or the content is not the winner's", wins.Load())
	}
}
