// Package lang turns HCL files into blocks. [Load] reads a spec and finds what
// each [Declaration] needs; an [Evaluation] then works out their values in any
// order that respects those needs.
//
// The package names no block type: a plugin's schema says what a block takes.
// No HCL or cty type crosses its edge.
package lang

// The limits of a spec. Each is refused by name.
const (
	maxFileSize  = 4 << 20
	maxDataSize  = 4 << 30
	maxNesting   = 200
	maxInstances = 10_000
	maxModules   = 1_000
	// A chain of operators is a tree as deep as it is long.
	maxOperators = 2_000
	maxDigits    = 400
	// Values that one expression may make or read, with 16 bytes of text as one.
	maxWork = 5_000_000
)
