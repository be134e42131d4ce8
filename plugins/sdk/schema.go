package sdk

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas"
)

// side tells arguments from results, in which structs mean different things.
type side int

const (
	arguments side = iota
	results
)

var leafTypes = map[reflect.Type]schemas.ValueType{
	reflect.TypeFor[Quantity]():      schemas.QuantityType,
	reflect.TypeFor[File]():          schemas.FileType,
	reflect.TypeFor[schemas.Curve](): schemas.CurveType,
}

var leafKinds = map[reflect.Kind]schemas.ValueType{
	reflect.Float64:   schemas.NumberType,
	reflect.Int:       schemas.IntegerType,
	reflect.String:    schemas.StringType,
	reflect.Bool:      schemas.BoolType,
	reflect.Interface: schemas.AnyType,
}

// fieldsOf lists the fields that are attributes. Those of a Ref are the engine's.
func fieldsOf(t reflect.Type) []reflect.StructField {
	var fields []reflect.StructField
	for field := range t.Fields() {
		switch {
		case field.Anonymous && field.Type == reflect.TypeFor[Ref]():
		case field.Anonymous && field.Type.Kind() == reflect.Struct:
			for _, inner := range fieldsOf(field.Type) {
				inner.Index = append([]int{field.Index[0]}, inner.Index...)
				fields = append(fields, inner)
			}
		case field.IsExported():
			fields = append(fields, field)
		}
	}
	return fields
}

func nameOf(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

func attributesOf(t reflect.Type, of side) ([]schemas.Attribute, error) {
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%s must be a struct", t)
	}
	var attributes []schemas.Attribute
	for _, field := range fieldsOf(t) {
		attribute, err := attributeOf(field, of)
		if err != nil {
			return nil, fmt.Errorf("%s.%s: %w", t.Name(), field.Name, err)
		}
		attributes = append(attributes, attribute)
	}
	return attributes, nil
}

func attributeOf(field reflect.StructField, of side) (a schemas.Attribute, err error) {
	tag, t := field.Tag, field.Type
	a = schemas.Attribute{
		Name: nameOf(field), Description: tag.Get("doc"), Unit: tag.Get("unit"), XUnit: tag.Get("xunit"),
		Choices: split(tag.Get("choices")), Kind: schemas.Kind(tag.Get("kind")), Types: split(tag.Get("types")),
		Consumes: tag.Get("consumes") == "true", List: t.Kind() == reflect.Slice,
	}
	if a.Name == "" {
		return a, errors.New("it needs a json tag with its name")
	}
	optional := a.List || t.Kind() == reflect.Pointer
	if optional {
		t = t.Elem()
	}
	if a.Type, err = valueTypeOf(t, a.Kind, of); err != nil {
		return a, err
	}
	if a.Type == schemas.PartType || a.Type == schemas.ObjectType || a.Type == schemas.BlockValueType {
		if a.Attributes, err = attributesOf(t, of); err != nil {
			return a, err
		}
	}
	if of == results {
		return a, nil
	}
	if text, given := tag.Lookup("default"); given {
		if a.Default = text; a.Type != schemas.StringType && json.Unmarshal([]byte(text), &a.Default) != nil {
			return a, fmt.Errorf("its default %q is no JSON value", text)
		}
	}
	a.Required = !optional && a.Default == nil && a.Type != schemas.BoolType && a.Type != schemas.AnyType
	return a, setRange(&a, tag.Get("range"))
}

func valueTypeOf(t reflect.Type, kind schemas.Kind, of side) (schemas.ValueType, error) {
	switch {
	case leafTypes[t] != "":
		return leafTypes[t], nil
	case leafKinds[t.Kind()] != "":
		return leafKinds[t.Kind()], nil
	case t.Kind() != reflect.Struct:
		return "", fmt.Errorf("%s cannot be an attribute", t)
	case kind != "" && of == arguments:
		return schemas.ReferenceType, nil
	case kind != "":
		return schemas.PartType, nil
	case of == arguments:
		return schemas.BlockValueType, nil
	}
	return schemas.ObjectType, nil
}

func split(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, ",")
}

var interval = regexp.MustCompile(`^([(\[])([^,]*),([^,]*)([)\]])$`)

func setRange(a *schemas.Attribute, text string) error {
	if text == "" {
		return nil
	}
	malformed := fmt.Errorf(`its range %q must look like "(0,180)" or "[0,)"`, text)
	match := interval.FindStringSubmatch(text)
	if match == nil {
		return malformed
	}
	bounds := map[string]**float64{"[": &a.Min, "(": &a.Above, "]": &a.Max, ")": &a.Below}
	for bracket, number := range map[string]string{match[1]: match[2], match[4]: match[3]} {
		if number == "" {
			continue
		}
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return malformed
		}
		*bounds[bracket] = &value
	}
	return nil
}

// plain turns results into JSON values, with empty lists in place of nil ones.
func plain(value reflect.Value) any {
	switch {
	case value.Kind() == reflect.Pointer && value.IsNil():
		return nil
	case value.Kind() == reflect.Pointer:
		return plain(value.Elem())
	case value.Kind() == reflect.Slice:
		list := make([]any, value.Len())
		for i := range list {
			list[i] = plain(value.Index(i))
		}
		return list
	case value.Kind() == reflect.Struct && value.Type() != reflect.TypeFor[Quantity]():
		object := map[string]any{}
		for _, field := range fieldsOf(value.Type()) {
			object[nameOf(field)] = plain(value.FieldByIndex(field.Index))
		}
		return object
	}
	return value.Interface()
}

// decodeInto fills a struct from JSON values.
func decodeInto(target any, values map[string]any) error {
	text, err := json.Marshal(values)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, target)
}
