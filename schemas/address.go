package schemas

import (
	"regexp"
	"strings"
)

var leadingModules = regexp.MustCompile(`^(?:module\.[^.\[]+(?:\["(?:[^"\\]|\\.)*"\])?\.)*`)

// SplitAddress takes module.shop.tool.drill["m8"] apart, into the modules that lead to the
// block ("module.shop."), its kind, and the rest (`drill["m8"]`).
func SplitAddress(address string) (modules string, kind Kind, name string) {
	modules = leadingModules.FindString(address)
	word, name, _ := strings.Cut(address[len(modules):], ".")
	return modules, Kind(word), name
}

// KindOf is the kind of the block at an address, in a module or not.
func KindOf(address string) Kind {
	_, kind, _ := SplitAddress(address)
	return kind
}

var pluginName = regexp.MustCompile(`^[a-z][a-z0-9]*([_-][a-z0-9]+)*$`)

// IsPluginName is true of small letters and digits, with a single _ or - between them. Such a name is safe in a path and in a URL.
func IsPluginName(name string) bool { return len(name) <= 64 && pluginName.MatchString(name) }
