// Package method is the registry behind feature steps and models.
//
// A method is a struct of parameters. Its json tags give the keys in a spec and
// decide the cache key; a help tag describes a parameter; and the tags oneof,
// min, max, above and below constrain it:
//
//	type Window struct {
//		Epochs int    `json:"epochs" min:"1" help:"length of the window"`
//		Center string `json:"center" oneof:"none,median" help:"what to subtract"`
//	}
//
// If the struct has a method Validate() error, that checks the parameters
// against each other when the spec is read.
package method

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Definition names a method whose parameters implement T.
type Definition[T any] struct {
	// Name is what a spec writes after "step:". It must be in lower case.
	Name string
	// Version must grow whenever the same input gives another output, or
	// stores will go on serving the old one.
	Version int
	// Summary is one sentence for the list of steps.
	Summary string
	// New returns a pointer to the default parameters.
	New func() T
}

// Parameter describes one parameter to the user.
type Parameter struct {
	Name, Default, Help string
	Choices             []string
}

// Parameters describes the method's parameters in the order of their struct.
// Those of a nested struct have names such as beats.low.
func (d Definition[T]) Parameters() []Parameter { return describe("", reflect.ValueOf(d.New())) }

func describe(prefix string, params reflect.Value) (parameters []Parameter) {
	for _, key := range config.Keys(params) {
		if key.Value.Kind() == reflect.Struct {
			parameters = append(parameters, describe(prefix+key.Name+".", key.Value)...)
			continue
		}
		parameters = append(parameters, Parameter{
			Name:    prefix + key.Name,
			Default: fmt.Sprint(key.Value),
			Help:    key.Tag.Get("help"),
			Choices: strings.FieldsFunc(key.Tag.Get("oneof"), func(r rune) bool { return r == ',' }),
		})
	}
	return parameters
}

// Choice is a method with every parameter filled in. It is plain data, so a
// run record opens even where the method is not registered.
type Choice struct {
	Step    string          `json:"step"`
	Version int             `json:"version"`
	Params  json.RawMessage `json:"params"`
}

// Registry holds the methods of one kind. It is safe for concurrent use.
type Registry[T any] struct {
	kind        string
	mu          sync.RWMutex
	definitions map[string]Definition[T]
}

// NewRegistry returns an empty registry whose errors call a method a kind.
func NewRegistry[T any](kind string) *Registry[T] {
	return &Registry[T]{kind: kind, definitions: map[string]Definition[T]{}}
}

// Register adds a method. It panics if the name is taken.
func (r *Registry[T]) Register(d Definition[T]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, taken := r.definitions[d.Name]; taken {
		panic(fmt.Sprintf("method: %s %q is registered twice", r.kind, d.Name))
	}
	r.definitions[d.Name] = d
}

// All returns the methods in order of name.
func (r *Registry[T]) All() []Definition[T] {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.SortedFunc(maps.Values(r.definitions), func(a, b Definition[T]) int {
		return strings.Compare(a.Name, b.Name)
	})
}

// Names returns the names of the methods, in order.
func (r *Registry[T]) Names() []string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Sorted(maps.Keys(r.definitions))
}

// Lookup returns the method called name. Its error offers the nearest name.
func (r *Registry[T]) Lookup(name string) (Definition[T], error) {
	r.mu.RLock()
	d, ok := r.definitions[strings.ToLower(name)]
	r.mu.RUnlock()
	if !ok {
		return d, suggest.Unknown(r.kind, name, r.Names())
	}
	return d, nil
}

// Open returns the chosen method. It refuses a choice made for another
// version, whose results would be stored under the wrong key.
func (r *Registry[T]) Open(c Choice) (T, error) {
	var none T
	d, err := r.Lookup(c.Step)
	if err != nil {
		return none, err
	}
	if d.Version != c.Version {
		return none, fmt.Errorf("the task needs version %d of %s, and this program has version %d; use one build throughout",
			c.Version, c.Step, d.Version)
	}
	method := d.New()
	if err := json.Unmarshal(c.Params, method); err != nil {
		return none, fmt.Errorf("parameters of %s: %w", c.Step, err)
	}
	return method, nil
}
