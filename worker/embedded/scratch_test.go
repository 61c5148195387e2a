package embedded

import (
	"os"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestOnlyAbandonedFoldersAreRemoved(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	var living, killed, young *scratch
	for _, s := range []**scratch{&living, &killed, &young} {
		var err error
		*s, err = newScratch()
		testenv.Must(t, err)
	}
	defer func() { testenv.Must(t, living.remove()) }()
	for _, s := range []*scratch{killed, young} {
		testenv.Must(t, s.lock.Close())
	}
	for _, s := range []*scratch{living, killed} {
		testenv.Must(t, os.Chtimes(s.dir, time.Time{}, time.Now().Add(-time.Hour)))
	}

	removeAbandoned()
	for s, want := range map[*scratch]bool{living: true, killed: false, young: true} {
		if _, err := os.Stat(s.dir); (err == nil) != want {
			t.Errorf("%s: %v", s.dir, err)
		}
	}
}
