package store

import (
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/parallel"
)

// manyLookups is the number of keys from which listing a remote store, a
// thousand names to a request, beats asking for each name.
const manyLookups = 2000

// Snapshot returns a view of the store for looking up that many keys. It may
// lack what is stored after this call, and must not be written to.
func (s *Store) Snapshot(ctx context.Context, keys int) (*Store, error) {
	if keys < manyLookups || !blob.IsRemote(s.String()) {
		return s, nil
	}
	listed := listedBucket{s.bucket, map[string]int64{}}
	for _, dir := range []string{"results", "objects"} {
		files, err := s.listFannedOut(ctx, dir)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			listed.sizes[file.Name] = file.Size
		}
	}
	return &Store{bucket: listed, cache: s.cache}, nil
}

// listFannedOut lists the parts of a folder side by side, since one
// listing on S3 can only go page after page.
func (s *Store) listFannedOut(ctx context.Context, dir string) ([]blob.Info, error) {
	dirs := make([]string, 256)
	for i := range dirs {
		dirs[i] = fmt.Sprintf("%s/%02x", dir, i)
	}
	parts, err := parallel.MapWaiting(ctx, dirs, func(dir string) ([]blob.Info, error) { return s.bucket.List(ctx, dir, 1) })
	return slices.Concat(parts...), err
}

// listedBucket answers from a listing what it can.
type listedBucket struct {
	blob.Bucket
	sizes map[string]int64
}

func (b listedBucket) Size(_ context.Context, name string) (int64, error) {
	size, ok := b.sizes[name]
	if !ok {
		return 0, fs.ErrNotExist
	}
	return size, nil
}

func (b listedBucket) Read(ctx context.Context, name string) ([]byte, error) {
	if _, err := b.Size(ctx, name); err != nil {
		return nil, err
	}
	return b.Bucket.Read(ctx, name)
}
