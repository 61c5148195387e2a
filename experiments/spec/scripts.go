package spec

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// Scripts are the files that a spec's commands need. Each is read once, so
// what runs is what the keys were made from, whatever is edited meanwhile.
type Scripts struct {
	dir     string
	digests map[string]store.Digest
	// Content is that of each script, by its digest.
	Content map[store.Digest][]byte
}

// NewScripts returns an empty set of the scripts in a folder.
func NewScripts(dir string) *Scripts {
	return &Scripts{dir, map[string]store.Digest{}, map[store.Digest][]byte{}}
}

// Fetch returns a script's content, as a [method.Permit] asks for it.
func (s *Scripts) Fetch(_ context.Context, digest store.Digest) ([]byte, error) {
	if content, ok := s.Content[digest]; ok {
		return content, nil
	}
	return nil, fmt.Errorf("no script has the digest %s", digest)
}

func (s *Scripts) attach(external method.External) ([]method.Script, error) {
	names, err := external.Scripts(func(name string) bool {
		info, err := os.Stat(filepath.Join(s.dir, name))
		return err == nil && info.Mode().IsRegular() && !filepath.IsAbs(name)
	})
	if err != nil {
		return nil, err
	}
	for i, name := range names {
		if !filepath.IsLocal(name) {
			return nil, fmt.Errorf("%s is not in or below the spec's folder, %s; copy it there, or put a link to it there", name, s.dir)
		}
		names[i] = filepath.ToSlash(filepath.Clean(name))
	}
	slices.Sort(names)
	var scripts []method.Script
	for _, name := range slices.Compact(names) {
		if err := s.read(name); err != nil {
			return nil, err
		}
		scripts = append(scripts, method.Script{Name: name, SHA256: s.digests[name]})
	}
	return scripts, nil
}

func (s *Scripts) read(name string) error {
	if _, known := s.digests[name]; known {
		return nil
	}
	path := filepath.Join(s.dir, name)
	if info, err := os.Stat(path); err == nil && info.Size() > limits.ScriptBytes {
		return fmt.Errorf("%s has over %d MiB, the limit; install it on the workers, and put its version under params", path, limits.ScriptBytes>>20)
	}
	content, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w; under files, name each file by its path from the spec's folder", path, pathErr.Err)
	}
	s.digests[name] = store.Sum(content)
	s.Content[s.digests[name]] = content
	return err
}
