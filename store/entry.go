package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"slices"
)

// Entry says what one computation gave.
type Entry struct {
	Key     Key     `json:"key"`
	Outputs Outputs `json:"outputs"`
	// Build is an object that describes the program and platform at work.
	Build Digest `json:"build"`
	// Log is an object with what a command printed, which unlike an output may
	// differ from one time to the next.
	Log Digest `json:"log,omitzero"`
}

// Output is one object that a computation gave.
type Output struct {
	Name   string `json:"name"`
	Digest Digest `json:"digest"`
	Size   int64  `json:"size"`
}

// Outputs are all the objects that a computation gave.
type Outputs []Output

// Digest returns the digest of the output called name, or zero if there is none.
func (outputs Outputs) Digest(name string) Digest {
	for _, output := range outputs {
		if output.Name == name {
			return output.Digest
		}
	}
	return Digest{}
}

// A file whose name cannot vouch for it is sealed with its own digest, as
// {"entry":BODY,"digest":"SHA-256"}.
const sealStart = `{"entry":`

func sealEnd(body []byte) string { return `,"digest":"` + Sum(body).String() + `"}` }

var sealEndLength = len(sealEnd(nil))

func seal[T any](entry T) ([]byte, error) {
	body, err := json.Marshal(entry)
	return slices.Concat([]byte(sealStart), body, []byte(sealEnd(body))), err
}

func unseal(data []byte) (body []byte, sound bool) {
	rest, ok := bytes.CutPrefix(data, []byte(sealStart))
	if !ok || len(rest) < sealEndLength {
		return nil, false
	}
	body = rest[:len(rest)-sealEndLength]
	return body, string(rest[len(body):]) == sealEnd(body)
}

func entryName(key Key) string { return fanOut("results", key.String()) + ".json" }

// Commit records an entry, whose objects must be stored already. If a sound
// entry has the same key, that one stays: others may have built on it.
func (s *Store) Commit(ctx context.Context, entry Entry) error {
	data, err := seal(entry)
	if err != nil {
		return err
	}
	name := entryName(entry.Key)
	if err := s.create(ctx, name, data); !errors.Is(err, fs.ErrExist) {
		return err
	}
	if _, err := s.Verify(ctx, entry.Key); !errors.Is(err, ErrMiss) {
		return err
	}
	return s.writeError(s.bucket.Replace(ctx, name, data))
}

// Entry returns the entry for key without looking at its objects.
func (s *Store) Entry(ctx context.Context, key Key) (Entry, error) {
	data, err := s.read(ctx, entryName(key))
	if err != nil {
		return Entry{}, err
	}
	var entry Entry
	if body, sound := unseal(data); !sound || json.Unmarshal(body, &entry) != nil || entry.Key != key {
		return Entry{}, s.damaged(entryName(key))
	}
	return entry, nil
}

// Has reports whether there is an entry for key, sound or not.
func (s *Store) Has(ctx context.Context, key Key) (bool, error) {
	_, err := s.bucket.Size(ctx, entryName(key))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// Lookup returns the entry for key if each of its objects is there at its full
// size. It reads only the outputs with the given names.
func (s *Store) Lookup(ctx context.Context, key Key, read ...string) (Entry, error) {
	return s.checkedEntry(ctx, key, func(output Output) error {
		if slices.Contains(read, output.Name) {
			_, err := s.Get(ctx, output.Digest)
			return err
		}
		name := objectName(output.Digest)
		size, err := s.bucket.Size(ctx, name)
		if err == nil && size != output.Size {
			return s.damaged(name)
		}
		return s.readError(name, err)
	})
}

// Verify returns the entry for key if each of its objects matches its digest.
func (s *Store) Verify(ctx context.Context, key Key) (Entry, error) {
	return s.checkedEntry(ctx, key, func(output Output) error {
		_, err := s.fetch(ctx, output.Digest)
		return err
	})
}

func (s *Store) checkedEntry(ctx context.Context, key Key, check func(Output) error) (Entry, error) {
	entry, err := s.Entry(ctx, key)
	if err != nil {
		return Entry{}, err
	}
	for _, output := range entry.Outputs {
		if err := check(output); err != nil {
			return Entry{}, err
		}
	}
	return entry, nil
}
