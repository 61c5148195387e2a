package embedded

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"go.temporal.io/server/schema/sqlite"
)

func TestOnlyAbandonedFoldersAreRemoved(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	var living, killed, young *home
	for _, s := range []**home{&living, &killed, &young} {
		var err error
		*s, err = openHome("")
		testenv.Must(t, err)
	}
	defer func() { testenv.Must(t, living.close()) }()
	for _, s := range []*home{killed, young} {
		testenv.Must(t, s.lock.Close())
	}
	for _, s := range []*home{living, killed} {
		testenv.Must(t, os.Chtimes(s.dir, time.Time{}, time.Now().Add(-time.Hour)))
	}

	removeAbandoned()
	for s, want := range map[*home]bool{living: true, killed: false, young: true} {
		if _, err := os.Stat(s.dir); (err == nil) != want {
			t.Errorf("%s: %v", s.dir, err)
		}
	}
}

func TestHalfMadeDatabaseIsMadeAnewAndFolderIsExclusive(t *testing.T) {
	dir := t.TempDir()
	h, err := openHome(dir)
	testenv.Must(t, err)
	defer func() { testenv.Must(t, h.close()) }()
	testenv.Write(t, filepath.Join(dir, "temporal-"+sqlite.Version+"-"+sqlite.VisibilityVersion+".db"), "cut short by a crash")
	_, err = h.database("default")
	testenv.Must(t, err)

	_, err = openHome(dir)
	testenv.WantError(t, err, "another server is using")
}
