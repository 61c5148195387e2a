package config

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Decode sets *dst from n, the value of the key called name. What n leaves out
// keeps its value, which is how defaults work. A single value may stand for a
// list of one, and a field of type *Node takes its value undecoded.
//
// The keys of a struct are its fields' json names, in any letter case. These tags constrain a value:
//
//	required:"true"   it must be given
//	oneof:"a,b"       it is one of these words
//	min:"1" max:"9"   closed bounds
//	above:"0" below:"1"  open bounds
func Decode[T any](n *Node, name string, dst *T) error {
	return decode(n, name, "", reflect.ValueOf(dst).Elem())
}

// Typed is a value whose type depends on how it is written.
type Typed interface {
	SetScalar(text string, quoted bool)
}

// Key is one key of a struct.
type Key struct {
	Name  string
	Tag   reflect.StructTag
	Value reflect.Value
}

// Keys returns the keys of the struct v, through pointers and embedded structs.
func Keys(v reflect.Value) []Key {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	fields, known := keyFields.Load(v.Type())
	if !known {
		fields = findKeyFields(v.Type())
		keyFields.Store(v.Type(), fields)
	}
	keys := make([]Key, len(fields.([]reflect.StructField)))
	for i, field := range fields.([]reflect.StructField) {
		keys[i] = Key{field.Name, field.Tag, v.FieldByIndex(field.Index)}
	}
	return keys
}

// keyFields spares a large sweep the reflection: it holds findKeyFields of each type.
var keyFields sync.Map

// findKeyFields returns the fields that are keys, under their keys' names.
func findKeyFields(t reflect.Type) (fields []reflect.StructField) {
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.IsExported() && !field.Anonymous && name != "-" {
			field.Name = cmp.Or(name, field.Name)
			fields = append(fields, field)
		}
	}
	return fields
}

func decode(n *Node, name string, tag reflect.StructTag, dst reflect.Value) error {
	if n.Kind == Null {
		return n.Errorf("%s has no value; give it one or remove it", name)
	}
	if dst.Type() == reflect.TypeFor[*Node]() {
		dst.Set(reflect.ValueOf(n))
		return nil
	}
	switch dst.Kind() {
	case reflect.Pointer, reflect.Interface:
		if dst.Kind() == reflect.Pointer && dst.IsNil() {
			dst.Set(reflect.New(dst.Type().Elem()))
		}
		return decode(n, name, tag, dst.Elem())
	case reflect.Struct:
		return DecodeKeys(n, name, Keys(dst))
	case reflect.Map:
		return decodeMap(n, name, tag, dst)
	case reflect.Slice:
		items := n.Elements()
		dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
		for i, item := range items {
			if err := decode(item, name, tag, dst.Index(i)); err != nil {
				return err
			}
		}
		return nil
	}
	if n.Kind != Scalar {
		return n.Errorf("%s takes a single value, not %s; to try several, list them under sweep", name, n)
	}
	if typed, ok := dst.Addr().Interface().(Typed); ok {
		typed.SetScalar(n.Text, n.Quoted)
		return nil
	}
	if err := decodeScalar(n.Text, name, tag, dst); err != nil {
		return n.Wrap(err)
	}
	return nil
}

// DecodeKeys is [Decode] for keys that may belong to several structs.
func DecodeKeys(n *Node, name string, keys []Key) error {
	if n.Kind != Map {
		return n.Errorf("%s takes keys and values, as in {key: value}, not %q", name, n)
	}
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.Name
	}
	for _, field := range n.Fields {
		i := Index(names, field.Key)
		if i < 0 {
			return field.Errorf("in %s: %w", name, suggest.Unknown("key", field.Key, names))
		}
		if n.Get(names[i]) != field.Value {
			return field.Errorf("the key %q is set twice; keep one of the two", names[i])
		}
		if err := decode(field.Value, field.Key, keys[i].Tag, keys[i].Value); err != nil {
			return err
		}
	}
	for _, key := range keys {
		if key.Tag.Get("required") != "" && n.Get(key.Name) == nil {
			return n.Errorf("%s lacks the key %q; add it: %s", name, key.Name, key.Tag.Get("help"))
		}
	}
	return nil
}

func decodeMap(n *Node, name string, tag reflect.StructTag, dst reflect.Value) error {
	if n.Kind != Map {
		return n.Errorf("%s takes keys and values, as in {key: value}, not %q", name, n)
	}
	dst.Set(reflect.MakeMap(dst.Type()))
	for _, field := range n.Fields {
		value := reflect.New(dst.Type().Elem()).Elem()
		if err := decode(field.Value, name+"."+field.Key, tag, value); err != nil {
			return err
		}
		dst.SetMapIndex(reflect.ValueOf(field.Key).Convert(dst.Type().Key()), value)
	}
	return nil
}

// Index returns the place of a word among names, in any letter case, or -1.
func Index(names []string, word string) int {
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, word) })
}

func decodeScalar(text, name string, tag reflect.StructTag, dst reflect.Value) error {
	if custom, ok := dst.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return custom.UnmarshalText([]byte(text))
	}
	switch {
	case dst.Kind() == reflect.String:
		if words := strings.Split(tag.Get("oneof"), ","); words[0] != "" {
			i := Index(words, text)
			if i < 0 {
				return suggest.Unknown(name+" value", text, words)
			}
			text = words[i]
		}
		dst.SetString(text)
	case dst.Kind() == reflect.Bool:
		word := Index([]string{"false", "true", "no", "yes", "off", "on"}, text)
		if word < 0 {
			return fmt.Errorf("%s must be true or false, not %q", name, text)
		}
		dst.SetBool(word%2 == 1)
	case dst.CanInt():
		whole, err := strconv.ParseInt(text, 10, dst.Type().Bits())
		if err != nil {
			return fmt.Errorf("%s must be a whole number, not %q", name, text)
		}
		dst.SetInt(whole)
		return checkBounds(float64(whole), name, tag)
	case dst.CanFloat():
		number, err := strconv.ParseFloat(text, dst.Type().Bits())
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return fmt.Errorf("%s must be a number such as 0.5, not %q", name, text)
		}
		dst.SetFloat(number)
		return checkBounds(number, name, tag)
	default:
		return fmt.Errorf("%s has the Go type %s, which a spec cannot set", name, dst.Type())
	}
	return nil
}

func checkBounds(number float64, name string, tag reflect.StructTag) error {
	for _, bound := range []struct {
		tag, words string
		holds      func(limit float64) bool
	}{
		{"min", "at least", func(limit float64) bool { return number >= limit }},
		{"max", "at most", func(limit float64) bool { return number <= limit }},
		{"above", "above", func(limit float64) bool { return number > limit }},
		{"below", "below", func(limit float64) bool { return number < limit }},
	} {
		text, bounded := tag.Lookup(bound.tag)
		if !bounded {
			continue
		}
		if limit, err := strconv.ParseFloat(text, 64); err == nil && !bound.holds(limit) {
			return fmt.Errorf("%s must be %s %v, not %v", name, bound.words, limit, number)
		}
	}
	return nil
}
