package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
)

func TestTimeLeftFollowsThePace(t *testing.T) {
	phase := phaseProgress{Count: experiments.Count{ToDo: 40, Cached: 7}}
	phase.reach(0, time.Unix(100, 0))
	phase.reach(10, time.Unix(130, 0))
	if got, want := phase.status(time.Unix(135, 0)), "10/40, 1m25s left (7 more cached)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPlainProgressShowsOnlyPhasesWithWork(t *testing.T) {
	var log strings.Builder
	p := newProgress(&log, []experiments.Count{{Phase: "stages", Cached: 3}, {Phase: "features", ToDo: 3}, {Phase: "fits", ToDo: 2}})
	featuresDone := []experiments.PhaseProgress{{Count: experiments.Count{Phase: "features"}, Done: 2, Failed: 1}}
	p.update(nil)
	p.update(featuresDone)
	p.update(featuresDone)
	p.close()
	lines := strings.Split(log.String(), "\n")
	if len(lines) != 4 || lines[0] != "features: 0/3" || !strings.HasPrefix(lines[1], "features: 3/3 in ") || lines[2] != "fits: 0/2" {
		t.Errorf("got %q", lines)
	}
}
