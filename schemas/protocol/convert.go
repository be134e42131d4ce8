package protocol

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/chipform/chipform/schemas"
)

// The plain structs and the generated messages mirror each other: a field's
// JSON name is its name in the .proto. One reflective copy serves them all, so
// a new field needs no code here, and a test holds the two sides together.

var errNotFinite = errors.New("a number is not finite")

// encode copies a plain struct into message, and returns message.
func encode[M proto.Message](plain any, message M) (M, error) {
	return message, encodeStruct(reflect.ValueOf(plain), message.ProtoReflect())
}

// decode copies a message into a new plain struct.
func decode[T any](message proto.Message) (T, error) {
	var plain T
	err := decodeStruct(message.ProtoReflect(), reflect.ValueOf(&plain).Elem())
	return plain, err
}

// mirrored is a field of a message, and its index in the generated struct.
type mirrored struct {
	protoreflect.FieldDescriptor
	index []int
}

// mirrors holds the fields of each plain struct, by its type.
var mirrors sync.Map

func mirrorsOf(plain reflect.Type, message protoreflect.Message) (fields []mirrored) {
	if known, found := mirrors.Load(plain); found {
		return known.([]mirrored)
	}
	for own := range plain.Fields() {
		name, _, _ := strings.Cut(own.Tag.Get("json"), ",")
		generated, _ := reflect.TypeOf(message.Interface()).Elem().FieldByNameFunc(func(other string) bool { return strings.EqualFold(other, strings.ReplaceAll(name, "_", "")) })
		fields = append(fields, mirrored{message.Descriptor().Fields().ByName(protoreflect.Name(name)), generated.Index})
	}
	mirrors.Store(plain, fields)
	return fields
}

// eachField visits all but lists of doubles. Those are the bulk of all traffic, so pass hands them over whole.
func eachField(plain reflect.Value, message protoreflect.Message, pass func(plain, generated reflect.Value), visit func(reflect.Value, protoreflect.FieldDescriptor) error) (err error) {
	for i, field := range mirrorsOf(plain.Type(), message) {
		if field.FieldDescriptor == nil {
			continue // it does not travel
		}
		if own := plain.Field(i); own.Type() == reflect.TypeFor[[]float64]() {
			pass(own, reflect.ValueOf(message.Interface()).Elem().FieldByIndex(field.index))
			err = checkFinite(own.Interface().([]float64)...)
		} else {
			err = visit(own, field.FieldDescriptor)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", field.Name(), err)
		}
	}
	return nil
}

// travelsAsJSON is true of any and map[string]any.
func travelsAsJSON(t reflect.Type) bool {
	return t.Kind() == reflect.Interface || t.Kind() == reflect.Map && t.Elem().Kind() == reflect.Interface
}

func encodeStruct(plain reflect.Value, message protoreflect.Message) error {
	return eachField(plain, message, func(from, to reflect.Value) { to.Set(from) }, func(from reflect.Value, field protoreflect.FieldDescriptor) error {
		switch {
		case from.IsZero():
		case field.IsList():
			list := message.Mutable(field).List()
			for i := range from.Len() {
				value, err := encodeValue(from.Index(i), list.NewElement)
				if err != nil {
					return err
				}
				list.Append(value)
			}
		case field.IsMap():
			entries := message.Mutable(field).Map()
			for key, entry := range from.Seq2() {
				value, err := encodeValue(entry, entries.NewValue)
				if err != nil {
					return fmt.Errorf("%s: %w", key, err)
				}
				entries.Set(protoreflect.ValueOfString(key.String()).MapKey(), value)
			}
		default:
			value, err := encodeValue(from, func() protoreflect.Value { return message.NewField(field) })
			if err != nil {
				return err
			}
			message.Set(field, value)
		}
		return nil
	})
}

func encodeValue(from reflect.Value, newMessage func() protoreflect.Value) (protoreflect.Value, error) {
	if travelsAsJSON(from.Type()) {
		text, err := json.Marshal(from.Interface())
		if unsupported := new(json.UnsupportedValueError); errors.As(err, &unsupported) {
			err = errNotFinite
		}
		return protoreflect.ValueOfString(string(text)), err
	}
	switch from = reflect.Indirect(from); from.Kind() {
	case reflect.Struct:
		value := newMessage()
		return value, encodeStruct(from, value.Message())
	case reflect.String:
		return protoreflect.ValueOfString(strings.ToValidUTF8(from.String(), "\uFFFD")), nil
	case reflect.Float64:
		return protoreflect.ValueOfFloat64(from.Float()), checkFinite(from.Float())
	case reflect.Int:
		return protoreflect.ValueOfInt64(from.Int()), nil
	default:
		return protoreflect.ValueOf(from.Interface()), nil
	}
}

func decodeStruct(message protoreflect.Message, plain reflect.Value) error {
	return eachField(plain, message, reflect.Value.Set, func(to reflect.Value, field protoreflect.FieldDescriptor) (err error) {
		if !message.Has(field) {
			return nil
		}
		switch from := message.Get(field); {
		case field.IsList():
			list := from.List()
			to.Set(reflect.MakeSlice(to.Type(), list.Len(), list.Len()))
			for i := 0; i < list.Len() && err == nil; i++ {
				err = decodeValue(list.Get(i), to.Index(i))
			}
		case field.IsMap():
			to.Set(reflect.MakeMap(to.Type()))
			from.Map().Range(func(key protoreflect.MapKey, value protoreflect.Value) bool {
				entry := reflect.New(to.Type().Elem()).Elem()
				err = decodeValue(value, entry)
				to.SetMapIndex(reflect.ValueOf(key.String()), entry)
				return err == nil
			})
		default:
			err = decodeValue(from, to)
		}
		return err
	})
}

func decodeValue(from protoreflect.Value, to reflect.Value) error {
	if travelsAsJSON(to.Type()) {
		return json.Unmarshal([]byte(from.String()), to.Addr().Interface())
	}
	switch to.Kind() {
	case reflect.Pointer:
		to.Set(reflect.New(to.Type().Elem()))
		return decodeValue(from, to.Elem())
	case reflect.Struct:
		return decodeStruct(from.Message(), to)
	case reflect.Float64:
		to.SetFloat(from.Float())
		return checkFinite(from.Float())
	default:
		to.Set(reflect.ValueOf(from.Interface()).Convert(to.Type()))
		return nil
	}
}

func checkFinite(values ...float64) error {
	for _, value := range values {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return errNotFinite
		}
	}
	return nil
}

// The messages Questions and Answers, which wrap a list for a oneof.
type (
	questionBatch struct {
		Questions []schemas.Question `json:"questions"`
	}
	answerBatch struct {
		Answers []schemas.Answer `json:"answers"`
	}
)
