package config

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
)

// Schema is a JSON Schema of draft 7, as far as specs need one.
type Schema struct {
	Draft       string          `json:"$schema,omitempty"`
	Description string          `json:"description,omitempty"`
	Type        []string        `json:"type,omitempty"`
	Enum        []string        `json:"enum,omitempty"`
	Default     json.RawMessage `json:"default,omitempty"`
	Pattern     string          `json:"pattern,omitempty"`

	Minimum          json.Number `json:"minimum,omitempty"`
	Maximum          json.Number `json:"maximum,omitempty"`
	ExclusiveMinimum json.Number `json:"exclusiveMinimum,omitempty"`
	ExclusiveMaximum json.Number `json:"exclusiveMaximum,omitempty"`

	Items      *Schema            `json:"items,omitempty"`
	Properties map[string]*Schema `json:"properties,omitempty"`
	Required   []string           `json:"required,omitempty"`
	// Others is the schema of any other key's value.
	Others *Schema `json:"additionalProperties,omitempty"`

	AnyOf []*Schema `json:"anyOf,omitempty"`
	AllOf []*Schema `json:"allOf,omitempty"`
	If    *Schema   `json:"if,omitempty"`
	Then  *Schema   `json:"then,omitempty"`

	never bool
}

// MarshalJSON writes the schema that nothing meets as false, which editors word as an unknown key.
func (s *Schema) MarshalJSON() ([]byte, error) {
	if s.never {
		return []byte("false"), nil
	}
	type plain Schema
	return json.Marshal((*plain)(s))
}

const withVariable = `\$\{`

// Words is the schema of one of some words, or a variable.
func Words(words ...string) *Schema {
	return Either(&Schema{Enum: words}, &Schema{Type: []string{"string"}, Pattern: withVariable})
}

// Either is the schema of any of some forms.
func Either(forms ...*Schema) *Schema { return &Schema{AnyOf: forms} }

// ListOf is the schema of some items, or of one that stands for a list of it.
func ListOf(item *Schema) *Schema { return Either(item, &Schema{Type: []string{"array"}, Items: item}) }

// MapOf is the schema of any keys with such values.
func MapOf(value *Schema) *Schema { return &Schema{Type: []string{"object"}, Others: value} }

// SchemaOf returns what [Decode] takes for a value, which holds its defaults. A *Node takes anything.
func SchemaOf[T any](value T) *Schema { return schemaOf(reflect.ValueOf(value), "") }

// SchemaOfKeys returns what [DecodeKeys] takes.
func SchemaOfKeys(keys []Key) *Schema {
	s := MapOf(&Schema{never: true})
	s.Properties = map[string]*Schema{}
	for _, key := range keys {
		property := schemaOf(key.Value, key.Tag)
		if property.Description = key.Tag.Get("help"); !key.Value.IsZero() {
			property.Default, _ = json.Marshal(key.Value.Interface()) // one that cannot be written is left out
		}
		if s.Properties[key.Name] = property; key.Tag.Get("required") != "" {
			s.Required = append(s.Required, key.Name)
		}
	}
	return s
}

func schemaOf(v reflect.Value, tag reflect.StructTag) *Schema {
	t := v.Type()
	switch pointer := reflect.PointerTo(t); {
	case t == reflect.TypeFor[*Node]():
		return &Schema{}
	case tag.Get("oneof") != "" && t.Kind() == reflect.String:
		return Words(strings.Split(tag.Get("oneof"), ",")...)
	case t.Kind() == reflect.String || pointer.Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) || pointer.Implements(reflect.TypeFor[Typed]()):
		return &Schema{Type: []string{"string", "number", "boolean"}}
	}
	switch t.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v = reflect.New(t.Elem())
		}
		return schemaOf(v.Elem(), tag)
	case reflect.Struct:
		return SchemaOfKeys(Keys(v))
	case reflect.Slice:
		return ListOf(schemaOf(reflect.Zero(t.Elem()), tag))
	case reflect.Map:
		return MapOf(schemaOf(reflect.Zero(t.Elem()), tag))
	case reflect.Bool:
		return &Schema{Type: []string{"boolean", "string"}, Pattern: withVariable + "|^(yes|no|on|off)$"}
	}
	kind := "number"
	if v.CanInt() {
		kind = "integer"
	}
	bound := func(name string) json.Number { return json.Number(tag.Get(name)) }
	return &Schema{Type: []string{kind, "string"}, Pattern: withVariable, Minimum: bound("min"), Maximum: bound("max"), ExclusiveMinimum: bound("above"), ExclusiveMaximum: bound("below")}
}
