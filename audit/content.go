package audit

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// checkInputs hashes every file that the run read.
func (a *auditor) checkInputs(ctx context.Context) error {
	check := a.begin("inputs", "files")
	var inputs []datasets.Table
	seen := map[datasets.Table]bool{}
	add := func(input datasets.Table) {
		if !seen[input] {
			seen[input], inputs = true, append(inputs, input)
		}
	}
	for _, recording := range a.record.Recordings {
		for _, file := range recording.Source.Files {
			add(datasets.Table{Origin: recording.Source.Origin, File: file})
		}
	}
	for _, table := range a.record.Tables {
		add(table)
	}
	type sighting struct {
		datasets.File
		err error
	}
	found, err := parallel.Map(ctx, inputs, func(input datasets.Table) (s sighting, _ error) {
		if s.err = fs.ErrNotExist; input.Origin.Path != "" {
			s.File, s.err = a.reader.Identify(ctx, input.Origin, input.Name)
		}
		return s, nil
	})
	for i, now := range found {
		input := inputs[i]
		location := input.Origin.Locate(input.Name)
		a.unusable[location] = now.err != nil || now.Content != input.Content
		fileErr, ofFile := errors.AsType[*datasets.FileError](now.err)
		switch {
		case errors.Is(now.err, fs.ErrNotExist):
			check.skip(1, location, "not found; name the folder that has it with --data")
		case ofFile:
			check.skip(1, location, fileErr.Err.Error())
		case now.err != nil:
			check.skip(1, location, "it cannot be read: "+strings.TrimPrefix(now.err.Error(), location+": "))
		case now.Content != input.Content:
			check.note(Different, location, "its content has changed: SHA-256 %.12s, recorded %.12s", now.Content, input.Content)
			fallthrough
		default:
			check.Checked++
		}
	}
	return err
}

// checkObjects reads every object that the record names, and the cache's entry for each task.
func (a *auditor) checkObjects(ctx context.Context) error {
	check, objects := a.begin("objects", "objects"), a.record.Objects()
	faults, err := a.readAll(ctx, objects)
	if err != nil {
		return err
	}
	if a.Repair && len(a.damaged) > 0 {
		if err := a.repair(ctx, check); err != nil {
			return err
		}
	}
	check.Checked = len(objects)
	for i, object := range objects {
		if faults[i] != nil && a.damaged[object.Digest] {
			check.note(Different, object.Owner, "%v", faults[i])
		} else if faults[i] != nil {
			a.Repaired = append(a.Repaired, object.Owner)
		}
	}
	if a.Archive {
		return nil
	}
	return a.checkEntries(ctx, check)
}

func (a *auditor) readAll(ctx context.Context, objects []experiments.Object) (faults []error, err error) {
	faults, err = parallel.MapWaiting(ctx, objects, func(object experiments.Object) (fault, err error) {
		if _, err = a.store.Get(ctx, object.Digest); errors.Is(err, store.ErrMiss) {
			return err, nil
		}
		return nil, err
	})
	for i, fault := range faults {
		if fault != nil {
			a.damaged[objects[i].Digest] = true
		}
	}
	return faults, err
}

// checkEntries looks at what the next run would be served. To lack an entry is
// no fault: the record does without it.
func (a *auditor) checkEntries(ctx context.Context, check *Check) error {
	faults, err := parallel.MapWaiting(ctx, a.record.Tasks, func(task experiments.Result) (string, error) {
		entry, err := a.store.Entry(ctx, task.Key)
		switch {
		case errors.Is(err, store.ErrDamaged):
			return err.Error(), nil
		case errors.Is(err, store.ErrMiss) || task.Failure != "":
			return "", nil
		case err == nil && !slices.Equal(entry.Outputs, task.Outputs):
			return "the store has other outputs under its key than the record names", nil
		}
		return "", err
	})
	for i, fault := range faults {
		if fault == "" {
			continue
		}
		task := a.record.Tasks[i]
		subject := "the entry of " + task.Name()
		if a.Repair && a.restoreEntry(ctx, task) == nil {
			a.Repaired = append(a.Repaired, subject)
		} else {
			check.note(Different, subject, "%s", fault)
		}
	}
	return err
}

// restoreEntry fails where a sound entry disagrees with the record, which is not damage.
func (a *auditor) restoreEntry(ctx context.Context, task experiments.Result) error {
	build, err := store.PutJSON(ctx, a.store, a.record.Builds[task.Build])
	if err == nil {
		err = a.store.Commit(ctx, store.Entry{Key: task.Key, Outputs: task.Outputs, Build: build, Log: task.Log})
	}
	if err != nil {
		return err
	}
	entry, err := a.store.Entry(ctx, task.Key)
	if err == nil && !slices.Equal(entry.Outputs, task.Outputs) {
		err = fs.ErrExist
	}
	return err
}
