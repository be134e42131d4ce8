package protocol

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// fill gives every field a value, down to a depth that ends recursive types.
func fill(v reflect.Value, depth int) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), depth)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), depth)
	case reflect.Slice:
		if depth < 8 {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			fill(v.Index(0), depth+1)
		}
	case reflect.Map:
		element := reflect.New(v.Type().Elem()).Elem()
		fill(element, depth)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.ValueOf("key"), element)
	case reflect.String:
		v.SetString("µm")
	case reflect.Func:
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Interface:
		v.Set(reflect.ValueOf([]any{0.1, nil, "x"}))
	default:
		v.Set(reflect.ValueOf(3).Convert(v.Type()))
	}
}

func requireFull(t *testing.T, message protoreflect.Message, seen map[protoreflect.FullName]bool) {
	if seen[message.Descriptor().FullName()] {
		return
	}
	seen[message.Descriptor().FullName()] = true
	for fields, i := message.Descriptor().Fields(), 0; i < fields.Len(); i++ {
		switch field := fields.Get(i); {
		case !message.Has(field):
			t.Errorf("%s has no field in its struct", field.FullName())
		case field.IsMap() || field.Message() == nil:
		case field.IsList():
			requireFull(t, message.Get(field).List().Get(0).Message(), seen)
		default:
			requireFull(t, message.Get(field).Message(), seen)
		}
	}
}

func mirror[T any](t *testing.T, message proto.Message) {
	var sent T
	fill(reflect.ValueOf(&sent).Elem(), 0)
	if _, err := encode(sent, message); err != nil {
		t.Fatal(err)
	}
	requireFull(t, message.ProtoReflect(), map[protoreflect.FullName]bool{})
	wire, err := proto.Marshal(message)
	if err == nil {
		err = proto.Unmarshal(wire, message)
	}
	if got, decodeErr := decode[T](message); errors.Join(err, decodeErr) != nil || !reflect.DeepEqual(got, sent) {
		t.Errorf("%T arrives as %+v, %v, %v", sent, got, err, decodeErr)
	}
}

func TestStructsAndMessagesMirrorEachOther(t *testing.T) {
	mirror[schemas.Manifest](t, &pb.Manifest{})
	mirror[Sample](t, &pb.Sample{})
	mirror[EvaluateRequest](t, &pb.EvaluateRequest{})
	mirror[ModelRequest](t, &pb.ModelRequest{})
	mirror[ProbeRequest](t, &pb.ProbeRequest{})
	mirror[DesignRequest](t, &pb.DesignRequest{})
	mirror[SimulateRequest](t, &pb.SimulateRequest{})
	mirror[AssessRequest](t, &pb.AssessRequest{})
	mirror[AdviseRequest](t, &pb.AdviseRequest{})
	mirror[ExportRequest](t, &pb.ExportRequest{})
	mirror[schemas.Order](t, &pb.Order{})
	mirror[schemas.Report](t, &pb.Report{})
	mirror[Reply](t, &pb.Reply{})
	mirror[schemas.Progress](t, &pb.Progress{})
	mirror[schemas.Samples](t, &pb.Samples{})
}

func TestANumberThatIsNotFiniteDoesNotTravel(t *testing.T) {
	_, inResults := encode(Reply{Outcome: schemas.Outcome{Results: map[string]any{"x": math.Inf(1)}}}, &pb.Reply{})
	_, inProgress := decode[schemas.Progress](&pb.Progress{Fraction: math.NaN()})
	_, inSamples := decode[schemas.Samples](&pb.Samples{Values: []float64{math.NaN()}})
	for _, err := range []error{inResults, inProgress, inSamples} {
		if !errors.Is(err, errNotFinite) {
			t.Errorf("got %v", err)
		}
	}
}
