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
	"strings"
	"syscall"
	"time"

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

// Remove implements [Bucket].
func (f Folder) Remove(_ context.Context, name string) error {
	if err := os.Remove(f.Locate(name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Read implements [Bucket].
func (f Folder) Read(_ context.Context, name string) ([]byte, error) {
	// The flag means nothing to a plain file, and spares Go four system calls.
	file, err := os.OpenFile(f.Locate(name), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil {
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	_, err = data.ReadFrom(file)
	return data.Bytes(), err
}

// Size implements [Bucket].
func (f Folder) Size(_ context.Context, name string) (int64, error) {
	info, err := os.Stat(f.Locate(name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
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
	return f.describe(name, info), nil
}

func (f Folder) describe(name string, info fs.FileInfo) Info {
	return Info{Name: name, Size: info.Size(), Modified: info.ModTime(), Stamp: stamp(f.Locate(name), info)}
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
		switch info, err := os.Stat(f.Locate(name)); {
		case err == nil && info.Mode().IsRegular():
			files = append(files, f.describe(name, info))
		case err != nil || !info.IsDir():
			// A broken link is listed, so that reading it is an error and not a silent loss.
			files = append(files, Info{Name: name})
		case depth > 1 && entry.Name() != "lost+found":
			below, err := f.List(ctx, name, depth-1)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return sortByName(files), ctx.Err()
}

// Litter returns the unfinished files that writers left below some folders
// before a time.
func (f Folder) Litter(before time.Time, dirs ...string) (litter []Info) {
	root := os.DirFS(string(f))
	for _, dir := range dirs {
		// What cannot be read is left for another time.
		_ = fs.WalkDir(root, dir, func(name string, entry fs.DirEntry, _ error) error {
			if entry == nil || !strings.HasPrefix(entry.Name(), atomicfile.TempPrefix) {
				return nil
			}
			if info, err := entry.Info(); err == nil && info.ModTime().Before(before) {
				litter = append(litter, f.describe(name, info))
			}
			return nil
		})
	}
	return litter
}
