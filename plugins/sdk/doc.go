// Package sdk is all that a plugin needs. A block type is one struct, whose
// tags are its schema and whose methods do its work; [Block], [Process],
// [Signal], [Controller] or [Device] makes it a [Type], and [Serve] runs the [Plugin].
//
// The engine checks and converts every argument first, so a method sees each
// number in the unit of its tag, within its range, with defaults filled in.
//
// # Tags
//
//	json      the attribute's name
//	doc       its description
//	unit      the unit of a number, or of a curve's y; xunit is that of its x
//	default   the value when it is left out
//	range     an interval, open or closed, such as "(0,180)" or "[0,)"
//	choices   the allowed strings, separated by commas
//	kind      makes an argument a reference to a block, and a result a part
//	types     the block types that a reference allows, separated by commas
//	consumes  "true" when the block uses up what it refers to
//
// # Fields
//
// A float64, int, string, bool, [Quantity], [File], [schemas.Curve] or any is
// an attribute. A struct is a nested block among arguments and an object among
// results, and an embedded one lends its fields. A slice is a list, or a block
// that repeats. An argument is optional when it is a pointer, a slice, a bool
// or an any, or has a default.
//
// A reference is decoded into the field's struct, which names as many of the
// other block's arguments and results as it needs, and may embed [Ref].
package sdk
