package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/worker"
)

// maxNotices bounds the failures, and the setbacks, that a command prints unasked.
const maxNotices = 20

// follow shows an attempt's progress, and what goes wrong as it happens, until it ends.
func (a *app) follow(ctx context.Context, watch *worker.Watch) (experiments.Run, error) {
	progress := newProgress(a.stderr, watch.Attempt.Counts)
	defer progress.close()
	failures, setbacks := ticker{label: "failed"}, ticker{label: "warning"}
	var alerts []string
	return watch.Follow(ctx, func(sight worker.Sight) {
		setbacks.announce(ctx, watch.Attempt.Board, sight.Setbacks, progress)
		if watch.Attempt.KeepGoing { // otherwise the first failure is the command's own error
			failures.announce(ctx, watch.Attempt.Board, sight.Failures, progress)
		}
		for _, alert := range sight.Alerts {
			if !slices.Contains(alerts, alert) {
				progress.say("warning: " + alert)
			}
		}
		alerts = sight.Alerts
		progress.update(sight.Phases)
	})
}

// ticker prints each notice of one kind once.
type ticker struct {
	label string
	shown []experiments.NoticeID
	full  bool
}

func (t *ticker) announce(ctx context.Context, board experiments.Board, ids []experiments.NoticeID, progress *progress) {
	if t.full {
		return
	}
	fresh := slices.DeleteFunc(slices.Clone(ids), func(id experiments.NoticeID) bool { return slices.Contains(t.shown, id) })
	fresh = fresh[:min(len(fresh), maxNotices-len(t.shown))]
	notices, err := board.Notices(ctx, fresh)
	if err != nil {
		return // they are still fresh at the next look
	}
	for _, notice := range notices {
		progress.say(t.label + ": " + describeNotice(notice))
	}
	t.shown = append(t.shown, fresh...)
	if t.full = len(ids) > maxNotices; t.full {
		progress.say(t.label + ": and more, which \"sleepfold status --all\" shows")
	}
}

func describeNotice(notice experiments.Notice) string {
	if notice.Worker == "" || strings.Contains(notice.Cause, notice.Worker) {
		return notice.String()
	}
	return "[" + notice.Worker + "] " + notice.String()
}
