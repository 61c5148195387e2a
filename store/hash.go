package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
)

// Digest is the SHA-256 of some content.
type Digest [sha256.Size]byte

// Key is the SHA-256 of all that decides the result of a computation.
type Key [sha256.Size]byte

// Sum returns the digest of data.
func Sum(data []byte) Digest { return sha256.Sum256(data) }

// SumJSON returns the digest that value has as an object in a store. It panics
// if JSON cannot hold the value.
func SumJSON[T any](value T) Digest {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return Sum(data)
}

func (d Digest) String() string { return hex.EncodeToString(d[:]) }
func (k Key) String() string    { return Digest(k).String() }

// MarshalText returns the digest in hexadecimal.
func (d Digest) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, d[:]), nil }

// MarshalText returns the key in hexadecimal.
func (k Key) MarshalText() ([]byte, error) { return Digest(k).MarshalText() }

// UnmarshalText reads a digest in hexadecimal.
func (d *Digest) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(d)) {
		return fmt.Errorf("%q is no SHA-256", text)
	}
	_, err := hex.Decode(d[:], text)
	return err
}

// UnmarshalText reads a key in hexadecimal.
func (k *Key) UnmarshalText(text []byte) error { return (*Digest)(k).UnmarshalText(text) }
