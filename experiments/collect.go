package experiments

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/store"
)

// forgottenAfter is when the traces of a killed process stop counting: its
// note as a worker, and its attempt at a run that has been finished since.
const forgottenAfter = 24 * time.Hour

// Collect forgets the runs with some ids, and deletes all that no other run
// needs in order to be opened, resumed or carried on with.
func Collect(ctx context.Context, s *store.Store, forget []string, dryRun bool) (store.Collection, error) {
	return s.Collect(ctx, dryRun, func() (store.Roots, error) {
		m := marker{store: s, boards: map[string]boardFate{}}
		m.Objects, m.Entries = map[store.Digest]bool{}, map[store.Key]bool{}
		histories, err := readLog(ctx, s)
		if err != nil {
			return m.Roots, err
		}
		for _, h := range histories {
			switch run, err := h.current(ctx, s); {
			case err != nil:
				return m.Roots, err
			case run.ID != "" && !slices.Contains(forget, run.ID):
				if err := m.markRun(ctx, run, h); err != nil {
					return m.Roots, fmt.Errorf("nothing was deleted, since it is unclear what run %s (%s) needs: %w; or give it up with --forget %[1]s", run.ID, run.Name, err)
				}
			case run.State == Unfinished || run.UnderWay:
				return m.Roots, fmt.Errorf("nothing was deleted, since run %s (%s) may be under way; \"sleepfold cancel %[1]s\" first", run.ID, run.Name)
			default:
				m.StaleLog = append(m.StaleLog, h.items...)
			}
		}
		err = m.markNotes(ctx)
		return m.Roots, err
	})
}

// boardFate is how much of an attempt's board is kept.
type boardFate int

const (
	keepNothing boardFate = iota
	keepEnd               // which stops a worker that comes late
	keepAll
)

type marker struct {
	store.Roots
	store  *store.Store
	boards map[string]boardFate
}

func (m *marker) markRun(ctx context.Context, run Run, h history) error {
	for _, logged := range h.runs {
		if err := m.markRecord(ctx, logged.Record); err != nil {
			return err
		}
		if logged.Attempt == (store.Digest{}) || m.Objects[logged.Attempt] {
			continue
		}
		m.Objects[logged.Attempt] = true
		board := NewBoard(m.store, logged.Attempt).dir()
		m.boards[board] = keepEnd
		open := slices.Contains(run.Pending, logged.Attempt) && (run.State != Finished || time.Since(logged.Time) < forgottenAfter)
		if !open && (run.State == Finished || logged.Attempt != run.Attempt) {
			continue
		}
		m.boards[board] = keepAll
		attempt, err := OpenAttempt(ctx, m.store, logged.Attempt)
		if err == nil {
			err = m.markRecord(ctx, attempt.Draft)
		}
		if err == nil && open {
			err = m.markSchedule(ctx, attempt.Schedule)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *marker) markRecord(ctx context.Context, digest store.Digest) error {
	if digest == (store.Digest{}) || m.Objects[digest] {
		return nil
	}
	record, err := store.GetJSON[Record](ctx, m.store, digest)
	if err != nil {
		return mendable(err)
	}
	m.Objects[digest] = true
	for _, task := range record.Tasks {
		m.Entries[task.Key] = true
	}
	for _, object := range record.Objects() {
		m.Objects[object.Digest] = true
	}
	return nil
}

func (m *marker) markSchedule(ctx context.Context, digest store.Digest) error {
	schedule, err := store.GetJSON[Schedule](ctx, m.store, digest)
	m.Objects[digest] = true
	for _, batch := range schedule.Batches {
		m.Objects[batch.Digest] = true
	}
	for _, split := range schedule.Splits {
		m.Objects[split] = true
	}
	return mendable(err)
}

func (m *marker) markNotes(ctx context.Context) error {
	names, err := m.store.Notes(ctx, boardsDir)
	if err != nil {
		return err
	}
	for _, name := range names {
		board, note, _ := strings.Cut(name, "/")
		fate := m.boards[boardsDir+"/"+board]
		if fate == keepNothing && note == endNote { // its workers may not have seen it yet
			end, _, err := store.ReadNote[Run](ctx, m.store, boardsDir+"/"+name)
			if err != nil || time.Since(end.Time) < forgottenAfter {
				fate = keepEnd
			}
		}
		if fate == keepNothing || fate == keepEnd && note != endNote {
			m.StaleNotes = append(m.StaleNotes, boardsDir+"/"+name)
		}
	}
	workers, err := allWorkers(ctx, m.store)
	for _, worker := range workers {
		if time.Since(worker.Seen) > forgottenAfter {
			m.StaleNotes = append(m.StaleNotes, worker.note())
		}
	}
	return err
}
