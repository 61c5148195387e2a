// Package config reads YAML into a tree that remembers where each value was
// written, and decodes that tree strictly into structs.
package config

import (
	"fmt"
	"slices"
	"strings"
)

// Position is the place at which a value was written.
type Position struct {
	Source string // a file, or a flag such as "--set seeds=1"
	Line   int    // 0 in a flag
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return fmt.Sprintf("%s:%d", p.Source, p.Line)
}

// Errorf returns an [Error] at p.
func (p Position) Errorf(format string, args ...any) error {
	return p.Wrap(fmt.Errorf(format, args...))
}

// Wrap returns err as an [Error] at p.
func (p Position) Wrap(err error) error { return &Error{p, err} }

// Error is a mistake in what the user wrote.
type Error struct {
	At  Position
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.At, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Kind is the shape of a node.
type Kind int

// The shapes of a node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is a YAML value. Trees share nodes, so a node is never changed.
type Node struct {
	Position
	Kind   Kind
	Text   string // of a scalar, as written: 007 stays 007
	Quoted bool
	Items  []*Node
	Fields []Field
}

// Field is one entry of a map.
type Field struct {
	Position
	Key   string
	Value *Node
}

// Get returns the value of key in a map, or nil. Letter case counts only where
// it tells keys apart.
func (n *Node) Get(key string) *Node {
	if i := n.index(key); i >= 0 {
		return n.Fields[i].Value
	}
	return nil
}

// Nearest follows keys down from n and returns the last node that exists.
func (n *Node) Nearest(keys ...string) *Node {
	for _, key := range keys {
		child := n.Get(key)
		if child == nil {
			break
		}
		n = child
	}
	return n
}

func (n *Node) index(key string) int {
	if n == nil {
		return -1
	}
	if i := slices.IndexFunc(n.Fields, func(f Field) bool { return f.Key == key }); i >= 0 {
		return i
	}
	return slices.IndexFunc(n.Fields, func(f Field) bool { return strings.EqualFold(f.Key, key) })
}

// With returns a copy of the map n with the field added or replaced.
func (n *Node) With(field Field) *Node {
	changed := &Node{Position: n.Position, Kind: Map, Fields: slices.Clone(n.Fields)}
	if i := n.index(field.Key); i >= 0 {
		changed.Fields[i] = field
	} else {
		changed.Fields = append(changed.Fields, field)
	}
	return changed
}

// Under returns the map {key: n}.
func (n *Node) Under(key string) *Node {
	return &Node{Position: n.Position, Kind: Map, Fields: []Field{{n.Position, key, n}}}
}

// Without returns a copy of the map n without key.
func (n *Node) Without(key string) *Node {
	fields := slices.Clone(n.Fields)
	if i := n.index(key); i >= 0 {
		fields = slices.Delete(fields, i, i+1)
	}
	return &Node{Position: n.Position, Kind: Map, Fields: fields}
}

// Elements returns the items of a list, or n alone if it is no list.
func (n *Node) Elements() []*Node {
	if n.Kind == List {
		return n.Items
	}
	return []*Node{n}
}

// Find returns the place of the first key or value that fits.
func (n *Node) Find(fits func(text string) bool) (Position, bool) {
	if fits(n.Text) {
		return n.Position, true
	}
	children := slices.Clone(n.Items)
	for _, field := range n.Fields {
		children = append(children, &Node{Position: field.Position, Text: field.Key}, field.Value)
	}
	for _, child := range children {
		if at, found := child.Find(fits); found {
			return at, true
		}
	}
	return Position{}, false
}

// String returns n on one line, without quotes.
func (n *Node) String() string {
	var parts []string
	switch n.Kind {
	case Scalar:
		return n.Text
	case List:
		for _, item := range n.Items {
			parts = append(parts, item.String())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Map:
		for _, field := range n.Fields {
			parts = append(parts, field.Key+": "+field.Value.String())
		}
		return "{" + strings.Join(parts, ", ") + "}"
	default:
		return "null"
	}
}

// FlagError is a mistake in the value of a flag.
func FlagError(flag string, err error) error { return Position{Source: "--" + flag}.Wrap(err) }
