package main

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bufbuild/protocompile"
	"golang.org/x/tools/go/packages"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/chipform/chipform/schemas"
)

var promise = flag.Bool("promise", false, "add what is new to testdata/promises")

// Each line of a file in testdata/promises is a fact that others may rely on. Lines are added, and never changed or removed.
func TestNoPromiseIsBroken(t *testing.T) {
	t.Parallel()
	for name, facts := range map[string][]string{"protocol": protocolFacts(t, read(t, root+"/schemas/protocol/plugin.proto")), "api": apiFacts(t, nil), "blocks": blockFacts(t)} {
		path := "testdata/promises/" + name + ".txt"
		promised := strings.FieldsFunc(read(t, path), func(r rune) bool { return r == '\n' })
		for _, lost := range missing(promised, facts) {
			t.Errorf("a breaking change; this no longer holds: %s", lost)
		}
		if added := missing(facts, promised); added != nil && !*promise {
			t.Errorf(`%s lacks %d new facts, such as %q; run "make generate" to promise them`, path, len(added), added[0])
		} else if added != nil {
			write(t, path, strings.Join(slices.Sorted(slices.Values(append(promised, added...))), "\n")+"\n")
		}
	}
}

func missing(wanted, among []string) (absent []string) {
	present := map[string]bool{}
	for _, fact := range among {
		present[fact] = true
	}
	for _, fact := range wanted {
		if !present[fact] {
			absent, present[fact] = append(absent, fact), true
		}
	}
	return absent
}

func TestABreakingChangeLosesAFactAndAnAdditionDoesNot(t *testing.T) {
	t.Parallel()
	proto := read(t, root+"/schemas/protocol/plugin.proto")
	for change, breaks := range map[[2]string]bool{
		{"bool stepped = 6;", "bool stepped = 7;"}: true, {"bool stepped = 6;", "string stepped = 6;"}: true, {"bool stepped = 6;", ""}: true,
		{"bool stepped = 6;", "repeated bool stepped = 6;"}: true, {"rpc Compute(stream Sample)", "rpc Compute(Sample)"}: true,
		{"bool stepped = 6;", "bool stepped = 6; bool more = 7;"}: false,
	} {
		if lost := missing(protocolFacts(t, proto), protocolFacts(t, with(proto, change[:]...))); (lost != nil) != breaks {
			t.Errorf("%q loses %q", change, lost)
		}
	}
	path := absolute(root + "/plugins/sdk/types.go")
	changed := with(read(t, path), "	Validate(call *Call) error\n", "	Validate(call *Call) error\n	Also()\n", "	Example string\n", "	Example string\n	Added int\n")
	if lost := missing(apiFacts(t, nil), apiFacts(t, map[string][]byte{path: []byte(changed)})); len(lost) != 1 || !strings.Contains(lost[0], "Validator") {
		t.Errorf("a method more in an interface, and a field more in a struct, lose %q", lost)
	}
}

func protocolFacts(t *testing.T, source string) (facts []string) {
	compiler := protocompile.Compiler{Resolver: &protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(map[string]string{"plugin.proto": source})}}
	files, err := compiler.Compile(t.Context(), "plugin.proto")
	if err != nil {
		t.Fatal(err)
	}
	stream := map[bool]string{true: "stream "}
	for methods, i := files[0].Services().Get(0).Methods(), 0; i < methods.Len(); i++ {
		m := methods.Get(i)
		facts = append(facts, fmt.Sprintf("%s(%s%s) %s%s", m.FullName(), stream[m.IsStreamingClient()], m.Input().Name(), stream[m.IsStreamingServer()], m.Output().Name()))
	}
	var visit func(messages protoreflect.MessageDescriptors)
	visit = func(messages protoreflect.MessageDescriptors) {
		for i := range messages.Len() {
			visit(messages.Get(i).Messages())
			for fields, k := messages.Get(i).Fields(), 0; k < fields.Len(); k++ {
				field := fields.Get(k)
				fact := fmt.Sprintf("%s = %d %s %s", field.FullName(), field.Number(), field.Cardinality(), field.Kind())
				if field.Message() != nil {
					fact += " " + string(field.Message().Name())
				}
				if field.ContainingOneof() != nil {
					fact += " in " + string(field.ContainingOneof().Name())
				}
				facts = append(facts, fact)
			}
		}
	}
	visit(files[0].Messages())
	return facts
}

func apiFacts(t *testing.T, overlay map[string][]byte) (facts []string) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: root, Overlay: overlay, Env: append(os.Environ(), "CGO_ENABLED=0")}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal(err)
	}
	for _, p := range loaded {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				facts = append(facts, factsOf(strings.TrimPrefix(p.PkgPath, "github.com/chipform/chipform/")+"."+name, object)...)
			}
		}
	}
	return facts
}

// spelt leaves out the names of parameters, which may change.
func spelt(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(variables *types.Tuple) (words []string) {
		for variable := range variables.Variables() {
			words = append(words, spelt(variable.Type()))
		}
		return words
	}
	text := "func"
	for parameter := range signature.TypeParams().TypeParams() {
		text += "[" + spelt(parameter.Constraint()) + "]"
	}
	return text + "(" + strings.Join(list(signature.Params()), ", ") + map[bool]string{true: "..."}[signature.Variadic()] + ") (" + strings.Join(list(signature.Results()), ", ") + ")"
}

func factsOf(name string, object types.Object) (facts []string) {
	if constant, is := object.(*types.Const); is && name != "schemas/formats.Version" {
		return []string{name + " = " + constant.Val().ExactString()}
	} else if _, is := object.(*types.TypeName); !is {
		return []string{name + " " + spelt(object.Type())}
	}
	switch underlying := object.Type().Underlying().(type) {
	case *types.Interface:
		// One method more breaks all who implement it, so its methods are one fact.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+" "+spelt(method.Type()))
		}
		return []string{name + " interface{" + strings.Join(methods, "; ") + "}"}
	case *types.Struct:
		facts = []string{name + " struct"}
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				inJSON, _, _ := strings.Cut(reflect.StructTag(underlying.Tag(i)).Get("json"), ",")
				facts = append(facts, strings.TrimSpace(name+"."+field.Name()+" "+spelt(field.Type())+" "+inJSON))
			}
		}
	default:
		facts = []string{name + " type " + spelt(underlying)}
	}
	for receiver, t := range map[string]types.Type{"": object.Type(), "*": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() && (receiver == "" || types.NewMethodSet(object.Type()).Lookup(nil, method.Obj().Name()) == nil) {
				facts = append(facts, name+"."+method.Obj().Name()+" "+receiver+spelt(method.Type()))
			}
		}
	}
	return facts
}

func blockFacts(t *testing.T) (facts []string) {
	var visit func(path string, attributes []schemas.Attribute, given bool)
	visit = func(path string, attributes []schemas.Attribute, given bool) {
		var required []string
		for _, a := range attributes {
			facts = append(facts, strings.Join(strings.Fields(fmt.Sprint(path, ".", a.Name, " ", a.Type, map[bool]string{true: " list"}[a.List], " ", a.Unit)), " "))
			for _, choice := range a.Choices {
				facts = append(facts, fmt.Sprintf("%s.%s may be %q", path, a.Name, choice))
			}
			if visit(path+"."+a.Name, a.Attributes, given); a.Required {
				required = append(required, a.Name)
			}
		}
		if slices.Sort(required); given && attributes != nil {
			facts = append(facts, fmt.Sprintf("%s requires %v", path, required))
		}
	}
	for _, plugin := range builtins() {
		manifest, err := plugin.Manifest()
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range manifest.Types {
			name := string(block.Kind) + "." + block.Name
			visit(name, block.Arguments, true)
			visit(name+":results", block.Results, false)
			visit(name+":control", block.Assessment, false)
		}
	}
	return facts
}
