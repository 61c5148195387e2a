package method

import (
	"context"
	"errors"
	"io"

	"github.com/sleepfold/sleepfold/store"
)

// External is a method that runs another program. Its scripts are stored with
// the run and their digests enter its keys. It runs only under a [Permit].
type External interface {
	// Scripts returns the names of the files beside the spec that the program
	// needs. isFile reports whether a name is that of such a file.
	Scripts(isFile func(name string) bool) ([]string, error)
	// Bind tells the method the choice that it was opened for.
	Bind(Choice)
}

// Script is a file that an [External] method needs.
type Script struct {
	Name   string       `json:"name"` // below the spec's folder, with slashes
	SHA256 store.Digest `json:"sha256"`
}

// Permit is the user's leave to run commands, with what it takes to do so.
type Permit struct {
	// Fetch returns the content of a script.
	Fetch func(context.Context, store.Digest) ([]byte, error)
	// Log takes what the commands print.
	Log io.Writer
}

// ErrNoPermit is the error of an [External] method that may not run.
var ErrNoPermit = errors.New("it runs a command, which needs --allow-commands; add that flag if you trust the spec and its scripts")

type permitKey struct{}

// WithPermit returns a context under which [External] methods run.
func WithPermit(ctx context.Context, p Permit) context.Context {
	return context.WithValue(ctx, permitKey{}, p)
}

// PermitOf returns the permit that ctx carries, or [ErrNoPermit].
func PermitOf(ctx context.Context) (Permit, error) {
	if p, ok := ctx.Value(permitKey{}).(Permit); ok {
		return p, nil
	}
	return Permit{}, ErrNoPermit
}
