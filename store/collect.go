package store

import (
	"context"
	"errors"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/parallel"
)

// abandonedAfter is the age at which an unfinished write is taken for a killed process's.
const abandonedAfter = time.Hour

// Roots say what a collection keeps, and what it is to forget.
type Roots struct {
	Objects map[Digest]bool
	// Entries are kept with all the objects that they name.
	Entries map[Key]bool
	// StaleNotes and StaleLog are deleted.
	StaleNotes []string
	StaleLog   []LogItem
}

// Usage counts files.
type Usage struct {
	Files int
	Bytes int64
}

// Collection is what a collection deleted, or would, and what it kept.
type Collection struct {
	Entries, Objects, Other Usage
	Kept                    Usage
}

var (
	entryPattern  = regexp.MustCompile(`^results/[0-9a-f]{2}/[0-9a-f]{64}\.json$`)
	objectPattern = regexp.MustCompile(`^objects/[0-9a-f]{2}/[0-9a-f]{64}$`)
)

// Collect deletes the entries and objects that the roots do not lead to. It
// calls find for them once it is safe to. A dry run changes nothing.
func (s *Store) Collect(ctx context.Context, dryRun bool, find func() (Roots, error)) (Collection, error) {
	c := collector{Store: s, began: time.Now(), remove: func(string) error { return nil }}
	if dryRun || !s.marked.Load() { // nor is a folder touched that is no store
		err := c.collect(ctx, find)
		return c.Collection, err
	}
	err := s.underLease(ctx, func(lease string, held func() error) error {
		info, err := s.bucket.Stat(ctx, lease)
		if err != nil {
			return err
		}
		c.began = info.Modified
		c.remove = func(name string) error {
			if err := held(); err != nil {
				return err
			}
			return s.writeError(s.bucket.Remove(ctx, name))
		}
		return c.collect(ctx, find)
	})
	return c.Collection, err
}

type collector struct {
	*Store
	Collection
	began  time.Time // by the store's clock
	remove func(name string) error
}

func (c *collector) collect(ctx context.Context, find func() (Roots, error)) error {
	roots, err := find()
	if err != nil {
		return err
	}
	entries, err := parallel.MapWaiting(ctx, slices.Collect(maps.Keys(roots.Entries)), func(key Key) (Entry, error) {
		entry, err := c.Entry(ctx, key)
		if errors.Is(err, ErrMiss) {
			err = nil
		}
		return entry, err
	})
	if err != nil {
		return err
	}
	for _, entry := range entries {
		roots.Objects[entry.Build], roots.Objects[entry.Log] = true, true
		for _, output := range entry.Outputs {
			roots.Objects[output.Digest] = true
		}
	}

	// What refers goes before what it refers to, so that stopping halfway leaves nothing dangling.
	var stale []string
	for _, item := range roots.StaleLog {
		stale = append(stale, item.name)
	}
	for _, note := range roots.StaleNotes {
		stale = append(stale, notesDir+note)
	}
	if err := c.removeNamed(ctx, stale); err != nil {
		return err
	}
	if err := c.sweep(ctx, "results", entryPattern, &c.Entries, func(hash Digest) bool { return roots.Entries[Key(hash)] }); err != nil {
		return err
	}
	if err := c.sweep(ctx, "objects", objectPattern, &c.Objects, func(hash Digest) bool { return roots.Objects[hash] }); err != nil {
		return err
	}
	if folder, ok := c.bucket.(blob.Folder); ok {
		return c.removeAll(ctx, folder.Litter(c.began.Add(-abandonedAfter), "objects", "results", "runs", "notes"), &c.Other)
	}
	return nil
}

func (c *collector) removeNamed(ctx context.Context, names []string) error {
	files, err := parallel.MapWaiting(ctx, names, func(name string) (blob.Info, error) {
		info, _ := c.bucket.Stat(ctx, name) // only for its size
		info.Name = name
		return info, nil
	})
	if err != nil {
		return err
	}
	return c.removeAll(ctx, files, &c.Other)
}

// sweep spares what was written since the collection began, which a running
// experiment would otherwise have to compute again.
func (c *collector) sweep(ctx context.Context, dir string, ours *regexp.Regexp, freed *Usage, wanted func(Digest) bool) error {
	files, err := c.listFannedOut(ctx, dir)
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(file blob.Info) bool {
		var hash Digest
		if !ours.MatchString(file.Name) || hash.UnmarshalText([]byte(strings.TrimSuffix(path.Base(file.Name), ".json"))) != nil {
			return true
		}
		keep := wanted(hash) || file.Modified.After(c.began)
		if keep {
			c.Kept.add(file)
		}
		return keep
	})
	return c.removeAll(ctx, files, freed)
}

func (c *collector) removeAll(ctx context.Context, files []blob.Info, freed *Usage) error {
	for _, file := range files {
		freed.add(file)
	}
	return parallel.EachWaiting(ctx, files, func(file blob.Info) error { return c.remove(file.Name) })
}

func (u *Usage) add(file blob.Info) { u.Files, u.Bytes = u.Files+1, u.Bytes+file.Size }
