package method

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
)

// Limits say what one task of a method may take. A spec can set them beside
// any method's parameters. They change no result, so they enter no key.
type Limits struct {
	Timeout Duration `json:"timeout,omitempty" help:"time after which one task fails"`
	Cores   int      `json:"cores,omitempty" min:"1" help:"cores that one task keeps busy"`
	Memory  Bytes    `json:"memory,omitempty" help:"memory that one task needs"`
}

// Heavy is a method that needs more than one core, or much more memory than
// its input takes. A worker holds other tasks back to make room for it.
type Heavy interface {
	// Demand returns the need of a task whose input files have this size.
	Demand(input Bytes) Limits
}

// Or returns l with its unset fields taken from other.
func (l Limits) Or(other Limits) Limits {
	return Limits{cmp.Or(l.Timeout, other.Timeout), cmp.Or(l.Cores, other.Cores), cmp.Or(l.Memory, other.Memory)}
}

type coresKey struct{}

// Cores returns how many cores the task that ctx belongs to may keep busy.
func Cores(ctx context.Context) int {
	cores, _ := ctx.Value(coresKey{}).(int)
	return max(cores, 1)
}

// Within calls do under the limits.
func Within[T any](ctx context.Context, l Limits, do func(context.Context) (T, error)) (T, error) {
	if ctx = context.WithValue(ctx, coresKey{}, l.Cores); l.Timeout == 0 {
		return do(ctx)
	}
	late := fmt.Errorf("it took longer than its timeout of %s; raise timeout beside the step's parameters", l.Timeout)
	ctx, cancel := context.WithTimeoutCause(ctx, time.Duration(l.Timeout), late)
	defer cancel()
	result, err := do(ctx)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return result, err
}

// Duration is a time written as 90s, 10m or 2h, or as a number of seconds.
type Duration time.Duration

func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText implements [encoding.TextMarshaler].
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if _, notNumber := strconv.ParseFloat(string(text), 64); notNumber == nil {
		parsed, err = time.ParseDuration(string(text) + "s")
	}
	if err != nil || parsed <= 0 {
		return fmt.Errorf("%q is no length of time; write one such as 90s, 10m or 2h", text)
	}
	*d = Duration(parsed)
	return nil
}

// Bytes is an amount of memory, written as 500MB or 8GiB.
type Bytes int64

func (b Bytes) String() string { return humanize.Bytes(uint64(b)) }

// MarshalText implements [encoding.TextMarshaler]. Unlike String, it is exact.
func (b Bytes) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, int64(b), 10), nil }

// UnmarshalText implements [encoding.TextUnmarshaler]. It refuses less than a
// megabyte, which is sure to be a number whose unit was forgotten.
func (b *Bytes) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	if err != nil || size < 1e6 || size > math.MaxInt64 {
		return fmt.Errorf("%q is no amount of memory; write one such as 500MB or 8GB", text)
	}
	*b = Bytes(size)
	return nil
}
