package activities

import (
	"sync"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

// shelfBytes holds the features of some 600 nights under the heart method.
const shelfBytes = 256 << 20

// shelf keeps decoded stages and features for the fits of later batches, which mostly
// read the same. It goes by their digests, so nothing on it can go stale. The zero value is empty.
type shelf struct {
	mu    sync.Mutex
	items map[store.Digest]shelved
	bytes int64
}

type shelved struct {
	material experiments.Material
	bytes    int64
}

// fetch returns the material of some outputs, which the caller must not change. It loads what is not there.
func (s *shelf) fetch(outputs store.Outputs, load func() (experiments.Material, error)) (experiments.Material, error) {
	var digests []byte
	var bytes int64
	for _, output := range outputs {
		digests, bytes = append(digests, output.Digest[:]...), bytes+output.Size
	}
	id := store.Sum(digests)
	s.mu.Lock()
	item, kept := s.items[id]
	s.mu.Unlock()
	if kept {
		return item.material, nil
	}
	material, err := load()
	if err == nil && bytes <= shelfBytes {
		s.put(id, shelved{material, bytes})
	}
	return material, err
}

// put makes room at random. Fits read in cycles, where the item unused for longest is the next to be wanted.
func (s *shelf) put(id store.Digest, item shelved) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.items == nil {
		s.items = map[store.Digest]shelved{}
	}
	s.bytes += item.bytes - s.items[id].bytes
	s.items[id] = item
	for other, old := range s.items {
		if s.bytes <= shelfBytes {
			break
		}
		s.bytes -= old.bytes
		delete(s.items, other)
	}
}
