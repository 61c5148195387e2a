package datasets

import (
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/store"
)

// identify returns a file's digests. A remote or large file is read again only
// if its stamp has changed.
func (r *Reader) identify(ctx context.Context, o Origin, info blob.Info) (File, error) {
	memo := func(info blob.Info) (store.Key, bool) {
		// The endpoint may come from the environment, and two servers may have one bucket name.
		where := []string{"digests", o.Endpoint, o.Profile, os.Getenv("AWS_ENDPOINT_URL"), os.Getenv("AWS_ENDPOINT_URL_S3"), o.Locate(info.Name), info.Stamp}
		return store.Key(store.SumJSON(where)), info.Stamp != "" && (blob.IsRemote(o.Path) || info.Size >= largeFile)
	}
	if key, ok := memo(info); ok {
		if file, ok := store.Recall[File](r.cache, key); ok {
			file.Name = info.Name
			return file, nil
		}
	}
	c, read, digest, err := r.fetch(ctx, o, info.Name)
	if err != nil {
		return File{}, o.blame(info.Name, err)
	}
	file, err := describe(ctx, info.Name, c, digest)
	if err := cmp.Or(err, c.close()); err != nil {
		return File{}, o.blame(info.Name, err)
	}
	if key, ok := memo(read); ok {
		store.Remember(r.cache, key, file)
	}
	return file, nil
}

// describe hashes an open file, unless its digest is known, and its unpacked content.
func describe(ctx context.Context, name string, c content, digest store.Digest) (file File, err error) {
	if digest == (store.Digest{}) {
		if digest, _, err = hash(ctx, io.NewSectionReader(c, 0, c.Size())); err != nil {
			return File{}, err
		}
	}
	file = File{Name: name, Size: c.Size(), SHA256: digest, Content: digest}
	if !gzipped(name, c) {
		return file, nil
	}
	unpacked, err := gzip.NewReader(io.NewSectionReader(c, 0, c.Size()))
	if err == nil {
		file.Content, file.Unpacked, err = hash(ctx, io.LimitReader(unpacked, limits.UnpackedBytes+1))
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return File{}, fmt.Errorf("truncated at byte %d: the gzip stream does not end", file.Size)
	case err != nil:
		return File{}, fmt.Errorf("the gzip stream is damaged (%w)", err)
	case file.Unpacked > limits.UnpackedBytes:
		return File{}, fmt.Errorf("it unpacks to over %d MiB, the limit", limits.UnpackedBytes>>20)
	}
	return file, nil
}

// gzipped does not trust the first bytes of a WFDB signal file, which may be anything.
func gzipped(name string, c content) bool {
	return string(c.head(3)) == "\x1f\x8b\x08" && !strings.HasSuffix(strings.ToLower(name), ".dat")
}

func hash(ctx context.Context, r io.Reader) (digest store.Digest, size int64, err error) {
	sum := sha256.New()
	for err == nil {
		var n int64
		n, err = io.CopyN(sum, r, 64<<20) // in pieces, so that it can be interrupted
		size, err = size+n, cmp.Or(err, ctx.Err())
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return store.Digest(sum.Sum(nil)), size, err
}
