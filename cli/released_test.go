package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

// Each folder of testdata/stores was written by the first version with its format, and must never
// change. It holds simulated recordings, specs, their store, and what results printed of each run.
func copyReleasedStore(t *testing.T, name string) (dir string) {
	dir = t.TempDir()
	testenv.Must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "stores", name))))
	testenv.Must(t, os.Rename(filepath.Join(dir, "store"), filepath.Join(dir, ".sleepfold")))
	return dir
}

func TestAStoreOfFormat1OpensWhole(t *testing.T) {
	t.Parallel()
	dir := copyReleasedStore(t, "format-1")
	for run, night := range map[string][]string{
		"heart": {"heart:wake-sleep", "data/h1.hea"}, "trees": {"trees", "data/h2.hea"}, "embedding": {"embedding", "data/e1.hea"}, "events": {"events", "data/e2.hea"},
	} {
		// Later versions may add columns, and must keep these.
		stored := string(testenv.Read(t, filepath.Join(dir, run+".csv")))
		header, _, _ := strings.Cut(stored, "\n")
		results, _ := succeed(t, dir, "results", run)
		if got, want := pick(t, results, "test", "lab", strings.Split(header, ",")...), pick(t, stored, "test", "lab", strings.Split(header, ",")...); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s gives\n%s\nand gave\n%s", run, results, stored)
		}
		verdict, _ := succeed(t, dir, "audit", run, "--data", "data")
		testenv.WantText(t, verdict, "Verdict: identical")
		succeed(t, dir, "report", run, "--data", "data", "-o", run+".html")
		testenv.WantText(t, string(testenv.Read(t, filepath.Join(dir, run+".html"))), "Confusion matrices", "SIMULATED")
		statistics, _ := succeed(t, dir, append([]string{"predict"}, night...)...)
		testenv.WantText(t, statistics, night[1])
	}
	verdict, _ := succeed(t, dir, "audit", "events.zip", "--data", "data")
	testenv.WantText(t, verdict, "Verdict: identical")
}
