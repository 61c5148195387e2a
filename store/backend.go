package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/internal/atomicfile"
)

// backend holds files under slash-separated names. Several processes may use
// one at once, and none ever sees part of a file. The error for a missing file
// is fs.ErrNotExist.
type backend interface {
	// create writes a new file. If the name is taken, it changes nothing and
	// the error is fs.ErrExist.
	create(ctx context.Context, name string, data []byte) error
	// replace writes over a damaged file.
	replace(ctx context.Context, name string, data []byte) error
	read(ctx context.Context, name string) ([]byte, error)
	size(ctx context.Context, name string) (int64, error)
	// list returns the sorted names of the files at any depth below dir.
	list(ctx context.Context, dir string) ([]string, error)
	// locate says where a user finds the file.
	locate(name string) string
}

// folder is a backend in a directory, which the first write creates.
type folder string

func (f folder) locate(name string) string { return filepath.Join(string(f), filepath.FromSlash(name)) }

func (f folder) create(_ context.Context, name string, data []byte) error {
	return atomicfile.Create(f.locate(name), data)
}

func (f folder) replace(_ context.Context, name string, data []byte) error {
	return atomicfile.Replace(f.locate(name), data)
}

func (f folder) read(_ context.Context, name string) ([]byte, error) {
	return os.ReadFile(f.locate(name))
}

func (f folder) size(_ context.Context, name string) (int64, error) {
	info, err := os.Stat(f.locate(name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f folder) list(_ context.Context, dir string) ([]string, error) {
	var names []string
	err := fs.WalkDir(os.DirFS(string(f)), dir, func(name string, entry fs.DirEntry, err error) error {
		// Hidden files are unfinished writes, or a file manager's.
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, name)
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	slices.Sort(names)
	return names, err
}
