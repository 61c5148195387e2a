package store

import (
	"archive/zip"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/sleepfold/sleepfold/internal/blob"
)

// OpenArchive opens a store in a zip file, for reading only. The caller must close the closer.
func OpenArchive(ctx context.Context, path string) (*Store, io.Closer, error) {
	bucket, err := blob.OpenZip(path)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w; name an archive that \"sleepfold export\" wrote, and copy it again if it was cut short", path, err)
	}
	s := &Store{bucket: bucket}
	if err = s.checkFormat(ctx); err == nil && !s.marked.Load() {
		err = fmt.Errorf("%s has no %s; name an archive that \"sleepfold export\" wrote", path, markerName)
	}
	if err != nil {
		_ = bucket.Close()
		return nil, nil, err
	}
	return s, bucket, nil
}

// ArchiveWriter writes a store as a zip file, which unpacked is a store in a folder.
type ArchiveWriter struct {
	zip     *zip.Writer
	time    time.Time
	written map[Digest]bool
}

// NewArchiveWriter starts an archive whose files bear the given time.
func NewArchiveWriter(w io.Writer, at time.Time) (*ArchiveWriter, error) {
	a := &ArchiveWriter{zip.NewWriter(w), at.UTC(), map[Digest]bool{}}
	return a, a.File(markerName, markerContent())
}

// File adds a file of any name.
func (a *ArchiveWriter) File(name string, data []byte) error {
	w, err := a.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: a.time})
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// Put adds an object, and returns its digest.
func (a *ArchiveWriter) Put(data []byte) (Digest, error) {
	digest := Sum(data)
	if a.written[digest] {
		return digest, nil
	}
	a.written[digest] = true
	return digest, a.File(objectName(digest), data)
}

// Append adds a document to the log of runs.
func (a *ArchiveWriter) Append(document []byte) error {
	return a.File(logItemName(a.time, "exported"), document)
}

// Close completes the archive.
func (a *ArchiveWriter) Close() error { return a.zip.Close() }

// ReadFile returns what [ArchiveWriter.File] added, or [ErrMiss].
func (s *Store) ReadFile(ctx context.Context, name string) ([]byte, error) { return s.read(ctx, name) }
