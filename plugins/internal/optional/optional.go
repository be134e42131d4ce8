// Package optional reads the arguments that a spec may leave out.
package optional

// Or returns what was given, or else the other value.
func Or[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
