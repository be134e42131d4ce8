package lang

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Instance is one block, or one of those that a for_each makes, with its
// arguments checked and converted.
type Instance struct {
	// Block is as a plugin receives it. It is whole only when Known.
	Block schemas.Block
	Known bool
	// Stored is Block.Arguments with an address in place of each referenced
	// block, and each path as it was written.
	Stored     map[string]any
	References []Reference
	// Files maps each data file, as it was written, to its absolute path.
	Files map[string]string
	// Defaults lists the numbers that the schema filled in.
	Defaults []schemas.Assumption

	declaration *Declaration
	frame       *frame
	details     []schemas.Attribute
	key         string
	schema      *schemas.BlockType
	values      map[string]cty.Value
	spans       map[string]hcl.Range // by path; "" is the block's first line
	sources     sources
	value       cty.Value
}

// Reference is an argument that names another block, or a part.
type Reference struct {
	// Path is as in "machine" or "controllers[1]".
	Path     string
	Address  string
	Kind     schemas.Kind
	Consumes bool
}

// Detail describes a result that the schema leaves open, so that what is read from it has its unit.
func (i *Instance) Detail(result schemas.Attribute) { i.details = append(i.details, result) }

// Locate gives a plugin's diagnostic the source line of the argument at its
// path, or of the nearest thing around it that was written.
func (i *Instance) Locate(d schemas.Diagnostic) formats.Diagnostic {
	path := d.Path
	span, written := i.spans[path]
	for !written {
		path = path[:max(strings.LastIndexAny(path, ".["), 0)]
		span, written = i.spans[path]
	}
	return formats.Diagnostic{Severity: d.Severity, Summary: d.Summary, Detail: d.Detail, Address: i.Block.Address, Source: i.sources.locate(span)}
}

// Expand returns the instances of a block. The caller completes each, and then
// publishes them together. While checking, a for_each that is not known yet
// gives one instance that stands for all.
func (e *Evaluation) Expand(d *Declaration, schema schemas.BlockType) ([]*Instance, []formats.Diagnostic) {
	if diagnostics := checkNames(d.body, fmt.Sprintf("A %s %q", d.Kind, d.Type), schema.Arguments); diagnostics != nil {
		return nil, e.sources.report(d.Address, diagnostics)
	}
	var all []*Instance
	for _, f := range e.framesOf(d) {
		instances, diagnostics := e.expandIn(f, d, &schema)
		if all = append(all, instances...); diagnostics != nil {
			return nil, diagnostics
		}
	}
	return all, nil
}

func (e *Evaluation) expandIn(f *frame, d *Declaration, schema *schemas.BlockType) ([]*Instance, []formats.Diagnostic) {
	scope, address := e.scopeOf(f, d.Needs), f.addressOf(d)
	items := []item{{}}
	if d.forEach != nil {
		var diagnostics hcl.Diagnostics
		if items, diagnostics = e.instanceItems(d.forEach, scope); diagnostics != nil {
			return nil, e.sources.report(address, diagnostics)
		}
	}
	instances := make([]*Instance, len(items))
	for n, each := range items {
		i := &Instance{
			Block: schemas.Block{Address: address, Kind: d.Kind, Type: d.Type}, Known: true,
			declaration: d, frame: f, schema: schema, spans: map[string]hcl.Range{"": d.header}, sources: e.sources,
		}
		inner := scope
		if d.forEach != nil {
			if inner, i.Known = each.bind(scope, eachRoot), each.key.IsKnown(); i.Known {
				i.key = each.key.AsString()
				i.Block.Address = keyed(address, i.key)
			}
		}
		reader := decoder{evaluation: e, instance: i}
		arguments := reader.body(d.body, schema.Arguments, inner, "")
		if reader.diagnostics != nil {
			return nil, e.sources.report(i.Block.Address, reader.diagnostics)
		}
		i.Block.Arguments, i.Stored, i.values = arguments.sent.(map[string]any), arguments.stored.(map[string]any), arguments.value.AsValueMap()
		instances[n] = i
	}
	return instances, nil
}

// item is one turn of a for_each.
type item struct{ key, value cty.Value }

func (i item) bind(scope *hcl.EvalContext, name string) *hcl.EvalContext {
	return bind(scope, name, cty.ObjectVal(map[string]cty.Value{"key": i.key, "value": i.value}))
}

func (e *Evaluation) items(forEach *expression, scope *hcl.EvalContext) ([]item, cty.Type, hcl.Diagnostics) {
	collection, diagnostics := e.evaluate(forEach, scope)
	switch {
	case diagnostics != nil:
		return nil, cty.NilType, diagnostics
	case !collection.IsKnown() || collection.Type().IsSetType() && !collection.IsWhollyKnown():
		return []item{{cty.DynamicVal, cty.DynamicVal}}, cty.DynamicPseudoType, nil
	case collection.IsNull() || !collection.CanIterateElements():
		return nil, cty.NilType, fault(forEach.span(), "Invalid for_each", "for_each needs a collection, not %s. An empty one, {}, makes no blocks.", describe(collection))
	case collection.LengthInt() > maxInstances:
		return nil, cty.NilType, tooManyInstances(forEach.span())
	}
	var items []item
	for key, value := range collection.Elements() {
		items = append(items, item{key, value})
	}
	return items, collection.Type(), nil
}

func (e *Evaluation) instanceItems(forEach *expression, scope *hcl.EvalContext) ([]item, hcl.Diagnostics) {
	items, collection, diagnostics := e.items(forEach, scope)
	if diagnostics != nil {
		return nil, diagnostics
	}
	if len(items) > 0 && (collection.IsListType() || collection.IsTupleType()) {
		return nil, fault(forEach.span(), "Invalid for_each", "Each instance needs a name, and a list gives none. Use toset([ … ]) or a map.")
	}
	for i := range items {
		key, err := conform(items[i].key, cty.String)
		if err != nil || key.IsNull() {
			return nil, fault(forEach.span(), "Invalid for_each", "%s cannot name an instance. Use a set of strings, or a map.", describe(items[i].key))
		}
		items[i].key = key
	}
	return items, e.count(len(items), forEach.span())
}

func (e *Evaluation) count(instances int, at hcl.Range) hcl.Diagnostics {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.instances += instances; e.instances > maxInstances {
		return tooManyInstances(at)
	}
	return nil
}

// target is what a reference can name: an instance, or a part.
type target struct {
	address    string
	kind       schemas.Kind
	blockType  string
	attributes []schemas.Attribute
	value      cty.Value
	sent       map[string]any // nil while it is not known
	reasons    map[string]string
}

func (e *Evaluation) targetAt(address string) *target {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return e.targets[address]
}

// Complete gives an instance its results, which must follow its schema. A nil
// outcome leaves them unknown.
func (e *Evaluation) Complete(i *Instance, outcome *schemas.Outcome) {
	t := &target{address: i.Block.Address, kind: i.Block.Kind, blockType: i.Block.Type, attributes: slices.Concat(i.details, i.schema.Results, i.schema.Arguments)}
	values := map[string]cty.Value{}
	maps.Copy(values, i.values)
	if outcome != nil {
		t.sent, t.reasons = maps.Clone(i.Block.Arguments), outcome.Reasons
	}
	for _, a := range i.schema.Results {
		var result any
		if values[a.Name] = cty.DynamicVal; outcome != nil {
			result = outcome.Results[a.Name]
			t.sent[a.Name], values[a.Name] = result, typedNull(a, fromJSON(result))
		}
		if a.Type == schemas.PartType && (outcome == nil || result != nil) {
			values[a.Name] = e.addPart(t.address+"."+a.Name, a, values[a.Name], result)
		}
	}
	i.value = e.addTarget(t, values)
}

func (e *Evaluation) addPart(address string, a schemas.Attribute, value cty.Value, result any) cty.Value {
	part := &target{address: address, kind: a.Kind, blockType: a.Types[0], attributes: a.Attributes}
	values := map[string]cty.Value{}
	for _, inner := range a.Attributes {
		values[inner.Name] = cty.DynamicVal
	}
	if object, known := result.(map[string]any); known {
		part.sent = maps.Clone(object)
		maps.Copy(values, value.AsValueMap())
	}
	return e.addTarget(part, values)
}

func (e *Evaluation) addTarget(t *target, values map[string]cty.Value) cty.Value {
	values["address"], values["type"] = cty.StringVal(t.address), cty.StringVal(t.blockType)
	if t.value = cty.ObjectVal(values); t.sent != nil {
		t.sent["address"], t.sent["type"] = t.address, t.blockType
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.targets[t.address] = t
	return t.value
}

// Publish makes a block's completed instances visible to those that need it.
func (e *Evaluation) Publish(d *Declaration, instances []*Instance) {
	byFrame := map[*frame][]*Instance{}
	for _, i := range instances {
		byFrame[i.frame] = append(byFrame[i.frame], i)
	}
	for _, f := range e.framesOf(d) {
		e.set(f, d, valueOfAll(d, byFrame[f]))
	}
}

func valueOfAll(d *Declaration, instances []*Instance) cty.Value {
	if d.forEach == nil {
		return instances[0].value
	}
	byKey := make(map[string]cty.Value, len(instances))
	for _, i := range instances {
		if byKey[i.key] = i.value; i.Block.Address == i.frame.addressOf(d) {
			return cty.DynamicVal
		}
	}
	return cty.ObjectVal(byKey)
}

// typedNull gives a null its type. cty's functions take one without a type for unknown.
func typedNull(a schemas.Attribute, value cty.Value) cty.Value {
	switch {
	case !value.IsNull() || a.List:
	case a.Type == schemas.NumberType || a.Type == schemas.IntegerType:
		return cty.NullVal(cty.Number)
	case a.Type == schemas.StringType:
		return cty.NullVal(cty.String)
	}
	return value
}
