package datasets

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/sleepfold/sleepfold/store"
)

// maxUnpacked bounds what a gzipped file may expand to.
const maxUnpacked = 1 << 30

// Role is what a file holds for its recording.
type Role string

const (
	roleTable  Role = "table"
	roleHeader Role = "header"
	roleBeats  Role = "beats"
	roleStages Role = "stages"
)

// File is an input file as it was when it was found.
type File struct {
	Role Role   `json:"role"`
	Path string `json:"path"`
	Size int64  `json:"size"`
	// SHA256 is what sha256sum prints for the file.
	SHA256 store.Digest `json:"sha256"`
	// Content is the digest after unpacking. Keys use this one, so packing a
	// file neither costs a recomputation nor hides a duplicate.
	Content store.Digest `json:"content"`
}

// FileError is a file that cannot be used as it is.
type FileError struct {
	Path string
	Err  error
}

func (e *FileError) Error() string {
	return fmt.Sprintf("%s: %v; restore or correct the file, or list its recording under the dataset's exclude key", e.Path, e.Err)
}

func (e *FileError) Unwrap() error { return e.Err }

// identify fills in the size and digests of f, and returns its unpacked content.
func (f *File) identify() ([]byte, error) {
	data, err := os.ReadFile(f.Path)
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return nil, &FileError{f.Path, pathErr.Err}
	}
	f.Size, f.SHA256 = int64(len(data)), store.Sum(data)
	f.Content = f.SHA256
	if bytes.HasPrefix(data, []byte("\x1f\x8b\x08")) {
		if data, err = gunzip(data); err != nil {
			return nil, &FileError{f.Path, err}
		}
		f.Content = store.Sum(data)
	}
	return data, err
}

func gunzip(packed []byte) ([]byte, error) {
	content := bytes.NewBuffer(make([]byte, 0, 4*len(packed)))
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		_, err = content.ReadFrom(io.LimitReader(reader, maxUnpacked+1))
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("truncated at byte %d: the gzip stream does not end", len(packed))
	case err != nil:
		return nil, fmt.Errorf("the gzip stream is damaged (%w)", err)
	case content.Len() > maxUnpacked:
		return nil, fmt.Errorf("it unpacks to more than %d MiB", maxUnpacked>>20)
	}
	return content.Bytes(), nil
}

// parse reads f with the parser. It refuses a file that has changed since it
// was found, whose results would be stored under the old content's key.
func parse[T any](f File, parser func(content []byte) (T, error)) (T, error) {
	var none T
	now := f
	content, err := now.identify()
	if err != nil {
		return none, err
	}
	if now.Content != f.Content {
		return none, fmt.Errorf("%s changed while the run was under way; run the command again", f.Path)
	}
	value, err := parser(content)
	if err != nil {
		return none, &FileError{f.Path, err}
	}
	return value, nil
}
