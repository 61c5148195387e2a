package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/schema/sqlite"
)

const scratchPrefix = "sleepfold-temporal-"

// home is the folder of a server's database. It is locked while its process
// lives, so that a later one can tell whether it was left behind.
type home struct {
	dir     string
	lock    *flock.Flock
	scratch bool
}

func homeAt(dir string, scratch bool) *home {
	return &home{dir, flock.New(filepath.Join(dir, "lock")), scratch}
}

// openHome returns a lasting folder, or a temporary one if dir is empty.
func openHome(dir string) (*home, error) {
	if dir == "" {
		removeAbandoned()
		dir, err := os.MkdirTemp("", scratchPrefix)
		if err != nil {
			return nil, fmt.Errorf("cannot make a temporary folder (%w); set TMPDIR to a folder that you can write to", err)
		}
		h := homeAt(dir, true)
		_, _ = h.lock.TryLock() // where there are no locks, nobody can take this one either
		return h, nil
	}
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the server's folder (%w); name another with --data", err)
	}
	h := homeAt(dir, false)
	if locked, err := h.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("cannot lock the server's folder (%w); name one on a local disk with --data", err)
	} else if !locked {
		return nil, fmt.Errorf("another server is using %s; stop it, or name another folder with --data", dir)
	}
	return h, nil
}

// database returns a database that has the namespace. Temporal cannot migrate
// SQLite, so each version of its schema has a file of its own, and cannot mend
// a half-made one, so a mark says that it is whole.
func (h *home) database(namespace string) (*config.SQL, error) {
	path := filepath.Join(h.dir, fmt.Sprintf("temporal-%s-%s.db", sqlite.Version, sqlite.VisibilityVersion))
	database, mark := sqliteConfig(path, !h.scratch), path+".whole"
	_, markErr := os.Stat(mark)
	if _, err := os.Stat(path); errors.Is(errors.Join(err, markErr), fs.ErrNotExist) {
		for _, ending := range []string{".whole", "", "-wal", "-shm"} {
			_ = os.Remove(path + ending) // what stays makes the next step fail
		}
		if err := sqlite.SetupSchema(database); err != nil {
			return nil, err
		}
	}
	settings, err := sqlite.NewNamespaceConfig(clusterName, namespace, false, nil)
	if err != nil {
		return nil, err
	}
	if err := sqlite.CreateNamespaces(database, settings); err != nil {
		return nil, err
	}
	return database, os.WriteFile(mark, nil, 0o600)
}

// removeAbandoned deletes the temporary folders of killed processes, as far as it can.
func removeAbandoned() {
	entries, _ := os.ReadDir(os.TempDir())
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		// The owner of a new folder may not have locked it yet.
		if info, err := entry.Info(); err != nil || time.Since(info.ModTime()) < time.Minute {
			continue
		}
		h := homeAt(filepath.Join(os.TempDir(), entry.Name()), true)
		if abandoned, _ := h.lock.TryLock(); abandoned {
			_ = h.close()
		}
	}
}

func (h *home) close() error {
	err := h.lock.Close()
	if !h.scratch {
		return err
	}
	if err = errors.Join(err, os.RemoveAll(h.dir)); runtime.GOOS == "windows" {
		return nil // Temporal never closes its database, so the next start has to do it
	}
	return err
}
