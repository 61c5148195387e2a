package blob

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/sleepfold/sleepfold/internal/atomicfile"
)

// Folder is a bucket in a directory, which the first write creates.
type Folder string

// Locate implements [Bucket].
func (f Folder) Locate(name string) string { return filepath.Join(string(f), filepath.FromSlash(name)) }

// Create implements [Bucket].
func (f Folder) Create(_ context.Context, name string, data []byte) error {
	return atomicfile.Create(f.Locate(name), data)
}

// Replace implements [Bucket].
func (f Folder) Replace(_ context.Context, name string, data []byte) error {
	return atomicfile.Replace(f.Locate(name), data)
}

// Copy implements [Bucket].
func (f Folder) Copy(ctx context.Context, w io.Writer, name string) (Info, error) {
	info, err := f.Stat(ctx, name)
	if err != nil {
		return Info{}, err
	}
	file, err := os.Open(f.Locate(name))
	if err != nil {
		return Info{}, err
	}
	defer func() { _ = file.Close() }()
	if buffer, ok := w.(*bytes.Buffer); ok {
		buffer.Grow(int(info.Size) + bytes.MinRead)
	}
	info.Size, err = io.Copy(w, file)
	return info, err
}

// Stat implements [Bucket]. It follows links, and takes anything but a regular file as missing.
func (f Folder) Stat(_ context.Context, name string) (Info, error) {
	info, err := os.Stat(f.Locate(name))
	if err != nil {
		return Info{}, err
	}
	if !info.Mode().IsRegular() {
		return Info{}, &fs.PathError{Op: "open", Path: f.Locate(name), Err: fs.ErrNotExist}
	}
	return Info{name, info.Size(), stamp(f.Locate(name), info)}, nil
}

// List implements [Bucket]. It follows links, which depth keeps from looping.
func (f Folder) List(ctx context.Context, dir string, depth int) ([]Info, error) {
	entries, err := os.ReadDir(f.Locate(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var files []Info
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		if !visible(entry.Name(), depth) {
			continue
		}
		if info, err := os.Stat(f.Locate(name)); err != nil || !info.IsDir() {
			// A broken link is listed, so that reading it is an error and not a silent loss.
			file, _ := f.Stat(ctx, name)
			file.Name = name
			files = append(files, file)
		} else if depth > 1 && entry.Name() != "lost+found" {
			below, err := f.List(ctx, name, depth-1)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return sortByName(files), ctx.Err()
}
