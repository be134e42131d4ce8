package core

import (
	"slices"

	"github.com/chipform/chipform/schemas"
)

// unread lists the process's results that the spec cannot see. A name counts as read wherever it
// stands in a reference, since a controller repeats results under their own names.
func (p *process) unread() (names []string) {
	if !p.frugal {
		return nil
	}
	read := map[string]bool{}
	for _, path := range p.block.Paths() {
		isPlain := func(b *block) bool { return hasPlain(b.schema.Assessment, path[len(path)-1]) }
		if len(path) == 0 || path[0] == controlResult && (len(path) < 3 || !slices.ContainsFunc(p.controllers, isPlain)) {
			return nil // a whole object is read
		}
		for _, name := range path {
			read[name] = true
		}
	}
	for _, a := range p.block.schema.Results {
		if !read[a.Name] {
			names = append(names, a.Name)
		}
	}
	return names
}

// hasPlain is true if the name is that of an attribute with no others in it, at any depth.
func hasPlain(attributes []schemas.Attribute, name string) bool {
	return slices.ContainsFunc(attributes, func(a schemas.Attribute) bool {
		return a.Name == name && a.Attributes == nil || hasPlain(a.Attributes, name)
	})
}
