package spec

import (
	"bytes"
	"encoding/json"
	"reflect"
)

// Variants are the points of a sweep. In JSON, each after the first leaves out
// the keys in which it equals the first, which in a large sweep is nearly all.
type Variants []Variant

// MarshalJSON implements [json.Marshaler].
func (variants Variants) MarshalJSON() ([]byte, error) {
	brief := make([]Variant, len(variants))
	for i, v := range variants {
		if brief[i] = v; i == 0 {
			continue
		}
		for _, field := range inherited(&brief[i], &variants[0]) {
			if reflect.DeepEqual(field.own.Interface(), field.first.Interface()) {
				field.own.SetZero()
			}
		}
	}
	return json.Marshal(brief)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (variants *Variants) UnmarshalJSON(data []byte) error {
	// Room for all at once: growing a list of large structs costs more than parsing them.
	*variants = make(Variants, 0, bytes.Count(data, []byte(`{"values":[`)))
	if err := json.Unmarshal(data, (*[]Variant)(variants)); err != nil {
		return err
	}
	if len(*variants) > 0 && (*variants)[0].Treatment == nil {
		(*variants)[0].Treatment = new(Treatment)
	}
	for i := range *variants {
		for _, field := range inherited(&(*variants)[i], &(*variants)[0]) {
			if field.own.IsZero() {
				field.own.Set(field.first)
			}
		}
	}
	return nil
}

type fieldPair struct{ own, first reflect.Value }

// inherited pairs the stored fields of two variants. None is ever zero in a whole one.
func inherited(own, first *Variant) (pairs []fieldPair) {
	a, b := reflect.ValueOf(own).Elem(), reflect.ValueOf(first).Elem()
	for i := range a.NumField() {
		if a.Field(i).CanSet() {
			pairs = append(pairs, fieldPair{a.Field(i), b.Field(i)})
		}
	}
	return pairs
}
