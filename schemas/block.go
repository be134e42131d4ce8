// Package schemas holds the plain data that the engine and its plugins share:
// block schemas, outcomes, process models and plots. Each JSON name is also
// the name of the field in the plugin protocol.
//
// A number is always in the one unit of its quantity (mm, N, N/µm, MPa, rpm,
// kW, s, …), and is always finite.
package schemas

import (
	"fmt"
	"slices"
	"strings"
)

// Kind is the first word of a block. Plugins supply the types of each kind.
type Kind string

// The kinds of block.
const (
	Machine     Kind = "machine"
	Workpiece   Kind = "workpiece"
	Tool        Kind = "tool"
	Process     Kind = "process"
	Disturbance Kind = "disturbance"
	Sensor      Kind = "sensor"
	Actuator    Kind = "actuator"
	Controller  Kind = "controller"
	Device      Kind = "device"
	Data        Kind = "data"
)

// Kinds lists every kind, in the order in which a spec is usually written.
func Kinds() []Kind {
	return []Kind{Machine, Workpiece, Tool, Process, Disturbance, Sensor, Actuator, Controller, Device, Data}
}

// Manifest is what a plugin offers.
type Manifest struct {
	Name    string      `json:"name"`
	Version string      `json:"version"`
	Types   []BlockType `json:"types"`
}

// Capability marks a call that a block type answers beyond those of its kind.
type Capability string

// The capabilities.
const (
	// CanProbe marks a process that answers static questions.
	CanProbe Capability = "probe"
	// CanAssess marks a controller that judges the simulated cut.
	CanAssess Capability = "assess"
	// CanAdvise marks a process that offers remedies.
	CanAdvise Capability = "advise"
	// CanExport marks a process that can be written for a machine.
	CanExport Capability = "export"
	// CanStep marks a process that can simulate with stepped programs.
	CanStep Capability = "step"
)

// BlockType is the schema of one type of block, such as machine "lathe".
type BlockType struct {
	Kind        Kind   `json:"kind"`
	Name        string `json:"name"`
	Description string `json:"description"`
	// Example is a block of this type in HCL.
	Example   string      `json:"example,omitempty"`
	Arguments []Attribute `json:"arguments,omitempty"`
	// Results join the arguments in the block's value, and replace those of the
	// same name.
	Results []Attribute `json:"results,omitempty"`
	// Assessment is what a controller reports on each process that uses it.
	Assessment   []Attribute  `json:"assessment,omitempty"`
	Capabilities []Capability `json:"capabilities,omitempty"`
}

// Can reports whether the type has the capability.
func (t BlockType) Can(capability Capability) bool {
	return slices.Contains(t.Capabilities, capability)
}

// ValueType is the type of an attribute. Each constant gives its JSON form.
type ValueType string

// The value types.
const (
	// NumberType is a number in the attribute's Unit.
	NumberType ValueType = "number"
	// IntegerType is a whole number.
	IntegerType ValueType = "integer"
	// StringType is a string, one of Choices if there are any.
	StringType ValueType = "string"
	// BoolType is true or false.
	BoolType ValueType = "bool"
	// QuantityType is a number, or a string with a unit, whose dimension only
	// the plugin can tell. It is passed on as it was written.
	QuantityType ValueType = "quantity"
	// CurveType is {"x": [...], "y": [...]} in XUnit and Unit; x never falls.
	CurveType ValueType = "curve"
	// FileType is the absolute path of a data file, which the engine hashes.
	FileType ValueType = "file"
	// ReferenceType is the whole value of another block, or of a part, of the
	// attribute's Kind. It includes "address" and "type".
	ReferenceType ValueType = "reference"
	// PartType is a result that stands for a block of the attribute's Kind and
	// of the one type in Types. The engine adds its "address" and "type".
	PartType ValueType = "part"
	// ObjectType is an object with the given Attributes.
	ObjectType ValueType = "object"
	// BlockValueType is an object that is written as a nested block.
	BlockValueType ValueType = "block"
	// AnyType is any JSON value.
	AnyType ValueType = "any"
)

// Attribute describes an argument, a nested block or a result. An optional
// argument that is left out or null takes its Default, or is null without one;
// a List is then empty.
type Attribute struct {
	Name        string    `json:"name"`
	Type        ValueType `json:"type"`
	Description string    `json:"description,omitempty"`
	// List makes it a list of its type, or a nested block that may repeat.
	List     bool   `json:"list,omitempty"`
	Required bool   `json:"required,omitempty"`
	Unit     string `json:"unit,omitempty"`
	XUnit    string `json:"x_unit,omitempty"`
	// Default is a JSON value, or nil for none.
	Default any `json:"default,omitempty"`
	// Min and Max are allowed values; Above and Below are not.
	Min     *float64 `json:"min,omitempty"`
	Max     *float64 `json:"max,omitempty"`
	Above   *float64 `json:"above,omitempty"`
	Below   *float64 `json:"below,omitempty"`
	Choices []string `json:"choices,omitempty"`
	// Kind and Types limit a reference. No Types allows every type of the kind.
	Kind  Kind     `json:"kind,omitempty"`
	Types []string `json:"types,omitempty"`
	// Consumes marks a reference that uses its target up, as a cut does a
	// blank. No two blocks may consume one target.
	Consumes   bool        `json:"consumes,omitempty"`
	Attributes []Attribute `json:"attributes,omitempty"`
}

// Range puts the allowed values into words, as in "above 0 and at most 1 mm".
// It is empty when there are no bounds.
func (a Attribute) Range() string {
	var words []string
	for _, bound := range []struct {
		word  string
		value *float64
	}{{"at least", a.Min}, {"above", a.Above}, {"at most", a.Max}, {"below", a.Below}} {
		if bound.value != nil {
			words = append(words, fmt.Sprintf("%s %.10g", bound.word, *bound.value))
		}
	}
	if len(words) == 0 {
		return ""
	}
	return strings.TrimSpace(strings.Join(words, " and ") + " " + a.Unit)
}

// Block is one instance of a block, as a plugin receives it.
type Block struct {
	// Address is as in a spec: machine.shop, process.pass["a"].
	Address string `json:"address"`
	Kind    Kind   `json:"kind"`
	Type    string `json:"type"`
	// Arguments holds every argument of the schema, as a JSON value.
	Arguments map[string]any `json:"arguments"`
}

// Curve is a polyline. X never falls; it repeats where the curve jumps.
type Curve struct {
	X []float64 `json:"x"`
	Y []float64 `json:"y"`
}
