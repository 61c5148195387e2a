package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// Cache keeps local copies of remote files, and notes on files already read, in
// a folder of bounded size. Losing any of it costs time and nothing else, so it
// ignores its own failures. Processes may share one. A nil Cache keeps nothing.
type Cache struct {
	dir   string
	limit int64

	mu      sync.Mutex
	counted bool
	used    int64 // at the last count, plus what this process has added since
}

const (
	partialPrefix = ".sleepfold-partial-"
	// A file takes at least a block of the disk.
	blockSize = 4096
)

// NewCache returns a cache of at most limit bytes under dir.
func NewCache(dir string, limit int64) *Cache {
	// A folder of its own, so that it can never evict a user's file.
	return &Cache{dir: filepath.Join(dir, fmt.Sprintf("cache-v%d", Format)), limit: limit}
}

// Copy is an open local copy of some content. It stays readable until closed,
// even if the cache evicts it.
type Copy struct {
	*os.File
	Digest Digest
	Size   int64

	kept bool
}

// Close closes the copy, and deletes it unless the cache holds it.
func (c *Copy) Close() error {
	err := c.File.Close()
	if !c.kept {
		err = errors.Join(err, os.Remove(c.Name()))
	}
	return err
}

// Open returns the copy with a digest, if the cache has a sound one.
func (c *Cache) Open(digest Digest) (*Copy, bool) {
	if c == nil {
		return nil, false
	}
	file, err := os.Open(c.use(digest.String()))
	if err != nil {
		return nil, false
	}
	hash := sha256.New()
	size, err := io.Copy(hash, file)
	if err != nil || Digest(hash.Sum(nil)) != digest {
		_ = file.Close()
		return nil, false
	}
	return &Copy{file, digest, size, true}, true
}

// Fill returns a copy of what download writes, and keeps it if it fits.
func (c *Cache) Fill(download func(io.Writer) error) (*Copy, error) {
	file, err := c.createPartial()
	if err != nil {
		return nil, err
	}
	local, hash := &Copy{File: file}, sha256.New()
	if err = download(io.MultiWriter(file, hash)); err == nil {
		local.Size, err = file.Seek(0, io.SeekCurrent)
	}
	if err != nil {
		_ = local.Close()
		return nil, err
	}
	local.Digest = Digest(hash.Sum(nil))
	local.kept = c.keep(file.Name(), local.Digest.String(), local.Size)
	return local, nil
}

// Recall returns the note that [Remember] kept under key.
func Recall[T any](c *Cache, key Key) (note T, ok bool) {
	if c == nil {
		return note, false
	}
	data, err := os.ReadFile(c.use(key.String() + ".json"))
	if err != nil {
		return note, false
	}
	body, sound := unseal(data)
	return note, sound && json.Unmarshal(body, &note) == nil
}

// Remember keeps a note on something that is costly to find out.
func Remember[T any](c *Cache, key Key, note T) {
	if c == nil {
		return
	}
	data, err := seal(note)
	if err != nil {
		return
	}
	file, err := c.createPartial()
	if err != nil {
		return
	}
	_, err = file.Write(data)
	if errors.Join(err, file.Close()) != nil || !c.keep(file.Name(), key.String()+".json", int64(len(data))) {
		_ = os.Remove(file.Name())
	}
}

// use returns the path of a file, which it marks as the last to evict.
func (c *Cache) use(name string) string {
	path := filepath.Join(c.dir, name)
	_ = os.Chtimes(path, time.Time{}, time.Now())
	return path
}

func (c *Cache) createPartial() (*os.File, error) {
	if c != nil && os.MkdirAll(c.dir, 0o700) == nil {
		if file, err := os.CreateTemp(c.dir, partialPrefix); err == nil {
			return file, nil
		}
	}
	return os.CreateTemp("", partialPrefix)
}

// keep gives a partial file its name, after making room for it.
func (c *Cache) keep(partial, name string, size int64) bool {
	if size = max(size, blockSize); c == nil || size > c.limit {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.counted || c.used+size > c.limit {
		// A tenth more than needed, so that the folder is not read for every file.
		c.used, c.counted = c.evictTo(c.limit-c.limit/10-size), true
	}
	c.used += size
	return os.Rename(partial, filepath.Join(c.dir, name)) == nil
}

// evictTo deletes what was least recently used until the rest fits, and returns
// the size of the rest. Notes go last: they are tiny and spare whole downloads.
func (c *Cache) evictTo(limit int64) (used int64) {
	entries, _ := os.ReadDir(c.dir)
	var copies, notes []fs.FileInfo
	for _, entry := range entries {
		switch info, err := entry.Info(); {
		case err != nil:
		case strings.HasPrefix(info.Name(), partialPrefix):
			if time.Since(info.ModTime()) > time.Hour { // its process was killed
				_ = os.Remove(filepath.Join(c.dir, info.Name()))
			}
		case strings.HasSuffix(info.Name(), ".json"):
			notes, used = append(notes, info), used+max(info.Size(), blockSize)
		default:
			copies, used = append(copies, info), used+max(info.Size(), blockSize)
		}
	}
	for _, files := range [][]fs.FileInfo{copies, notes} {
		slices.SortFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
		for _, info := range files {
			if used > limit && os.Remove(filepath.Join(c.dir, info.Name())) == nil {
				used -= max(info.Size(), blockSize)
			}
		}
	}
	return used
}
