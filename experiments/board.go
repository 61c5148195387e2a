package experiments

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Board is the notes of one attempt. Their names say enough for one listing to
// give its progress, and writing one twice does no harm, so a worker that was
// given up for lost cannot spoil them when it returns.
type Board struct {
	ID    store.Digest // of the attempt
	store *store.Store
}

const (
	boardsDir = "attempts"

	endNote     = "end"
	doneNote    = "done"    // done_PHASE_BATCH_TASKS
	failureNote = "failure" // failure_PHASE_KEY
	setbackNote = "setback" // setback_TOPIC
)

// NewBoard returns the board of an attempt.
func NewBoard(s *store.Store, attempt store.Digest) Board { return Board{attempt, s} }

func (b Board) dir() string { return boardsDir + "/" + b.ID.String()[:16] }

func (b Board) note(name string) string { return b.dir() + "/" + name }

// Notice is something that went wrong.
type Notice struct {
	Time   time.Time `json:"time"`
	Worker string    `json:"worker,omitempty"`
	Task   string    `json:"task,omitempty"`
	Cause  string    `json:"cause"`
}

func (n Notice) String() string {
	if n.Task == "" {
		return n.Cause
	}
	return n.Task + ": " + n.Cause
}

// NoticeID names a notice on its board, and tells nothing of the data.
type NoticeID string

// CauseID names the notice of what ended an attempt, if that was no task's failure.
const CauseID NoticeID = "cause"

// FailureID names the notice that a task has failed for good. Causes sort
// before the failures that follow from them.
func FailureID(phase Phase, key store.Key) NoticeID {
	return NoticeID(fmt.Sprintf("%s_%s_%s", failureNote, phase, key))
}

// SetbackID names the notice of something that may yet mend. A topic has one
// notice, however often it comes up.
func SetbackID(topic string) NoticeID {
	return NoticeID(setbackNote + "_" + store.Sum([]byte(topic)).String()[:16])
}

// TrialID names the notice that stands for as long as a task runs alone on a
// worker. To find it left behind is to know who brought that worker down.
func TrialID(key store.Key) NoticeID { return NoticeID("trial_" + key.String()) }

// Retract takes a notice off the board.
func (b Board) Retract(ctx context.Context, id NoticeID) error {
	return b.store.RemoveNote(ctx, b.note(string(id)))
}

// Post puts a notice on the board.
func (b Board) Post(ctx context.Context, id NoticeID, notice Notice) error {
	notice.Time = time.Now().UTC()
	return store.WriteNote(ctx, b.store, b.note(string(id)), notice)
}

// Notice returns a notice, if it has been posted.
func (b Board) Notice(ctx context.Context, id NoticeID) (Notice, bool, error) {
	return store.ReadNote[Notice](ctx, b.store, b.note(string(id)))
}

// Notices returns some notices in order of time.
func (b Board) Notices(ctx context.Context, ids []NoticeID) ([]Notice, error) {
	notices, err := parallel.MapWaiting(ctx, ids, func(id NoticeID) (Notice, error) {
		notice, _, err := b.Notice(ctx, id)
		return notice, err
	})
	slices.SortStableFunc(notices, func(a, b Notice) int { return a.Time.Compare(b.Time) })
	return slices.DeleteFunc(notices, func(n Notice) bool { return n.Cause == "" }), err
}

// MarkDone notes that each task of a batch has its result or has failed.
func (b Board) MarkDone(ctx context.Context, batch BatchRef) error {
	name := fmt.Sprintf("%s_%s_%.16s_%d", doneNote, batch.Phase, batch.Digest, batch.Tasks)
	return store.WriteNote(ctx, b.store, b.note(name), time.Now().UTC())
}

// Ended returns how the attempt has ended, if it has.
func (b Board) Ended(ctx context.Context) (Run, bool, error) {
	return store.ReadNote[Run](ctx, b.store, b.note(endNote))
}

// Progress is how far an attempt has come.
type Progress struct {
	Phases             []PhaseProgress
	Failures, Setbacks []NoticeID
	// End is nil until the attempt has ended.
	End *Run
}

// PhaseProgress is how far one phase has come. Done and Failed are parts of ToDo.
type PhaseProgress struct {
	Count
	Done   int `json:"done"`
	Failed int `json:"failed"`
}

// Progress reads the board.
func (a *Attempt) Progress(ctx context.Context) (Progress, error) {
	names, err := a.store.Notes(ctx, a.dir())
	if err != nil {
		return Progress{}, err
	}
	var p Progress
	for _, count := range a.Counts {
		p.Phases = append(p.Phases, PhaseProgress{Count: count})
	}
	for _, name := range names {
		parts := strings.Split(name+"___", "_")
		phase := slices.IndexFunc(a.Counts, func(c Count) bool { return string(c.Phase) == parts[1] })
		hasPhase := phase >= 0
		switch kind := parts[0]; {
		case kind == setbackNote:
			p.Setbacks = append(p.Setbacks, NoticeID(name))
		case kind == failureNote && hasPhase:
			p.Failures = append(p.Failures, NoticeID(name))
			p.Phases[phase].Failed++
		case kind == doneNote && hasPhase:
			tasks, _ := strconv.Atoi(parts[3])
			p.Phases[phase].Done += tasks
		case kind == endNote:
			end, ended, err := a.Ended(ctx)
			if err != nil {
				return Progress{}, err
			} else if ended {
				p.End = &end
			}
		}
	}
	for i := range p.Phases {
		phase := &p.Phases[i]
		if phase.Done = max(phase.Done-phase.Failed, 0); p.End != nil && p.End.State == Finished {
			phase.Done, phase.Failed, p.Failures = phase.ToDo, 0, nil // whatever gc has left of the notes
		}
	}
	return p, nil
}
