package blob

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/sleepfold/sleepfold/internal/limits"
)

// Zip is a bucket that is read from a zip file in place. Nothing is ever
// unpacked to a disk, so no name in it can lead anywhere.
type Zip struct {
	io.Closer
	path  string
	files map[string]*zip.File
}

var errReadOnly = errors.New("an archive cannot be changed")

// OpenZip opens a zip file. The caller must close it.
func OpenZip(path string) (*Zip, error) {
	reader, err := zip.OpenReader(path)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	z := &Zip{reader, path, make(map[string]*zip.File, len(reader.File))}
	for _, file := range reader.File {
		if file.Mode().IsRegular() {
			z.files[file.Name] = file
		}
	}
	return z, nil
}

// Locate implements [Bucket].
func (z *Zip) Locate(name string) string { return strings.TrimSuffix(z.path+":"+name, ":") }

// Create implements [Bucket] by refusing.
func (*Zip) Create(context.Context, string, []byte) error { return errReadOnly }

// Replace implements [Bucket] by refusing.
func (*Zip) Replace(context.Context, string, []byte) error { return errReadOnly }

// Remove implements [Bucket] by refusing.
func (*Zip) Remove(context.Context, string) error { return errReadOnly }

// Stat implements [Bucket].
func (z *Zip) Stat(_ context.Context, name string) (Info, error) {
	file := z.files[name]
	if file == nil {
		return Info{}, &fs.PathError{Op: "open", Path: z.Locate(name), Err: fs.ErrNotExist}
	}
	return Info{Name: name, Size: file.FileInfo().Size(), Modified: file.FileInfo().ModTime()}, nil
}

// Size implements [Bucket].
func (z *Zip) Size(ctx context.Context, name string) (int64, error) {
	info, err := z.Stat(ctx, name)
	return info.Size, err
}

// Copy implements [Bucket]. Of a damaged file it gives what can be read, for
// the digest to condemn.
func (z *Zip) Copy(ctx context.Context, w io.Writer, name string) (Info, error) {
	info, err := z.Stat(ctx, name)
	if err != nil {
		return info, err
	}
	if z.files[name].UncompressedSize64 > limits.UnpackedBytes {
		return info, fmt.Errorf("%s unpacks to over %d MiB, the limit", z.Locate(name), limits.UnpackedBytes>>20)
	}
	if file, err := z.files[name].Open(); err == nil {
		_, _ = io.Copy(w, file)
		_ = file.Close()
	}
	return info, nil
}

// Read implements [Bucket].
func (z *Zip) Read(ctx context.Context, name string) ([]byte, error) {
	return readByCopy(ctx, z, name)
}

// List implements [Bucket].
func (z *Zip) List(ctx context.Context, dir string, depth int) (files []Info, _ error) {
	for name := range z.files {
		if below, ok := strings.CutPrefix(name, strings.TrimPrefix(path.Clean(dir)+"/", "./")); ok && visible(below, depth) {
			info, _ := z.Stat(ctx, name)
			files = append(files, info)
		}
	}
	return sortByName(files), nil
}
