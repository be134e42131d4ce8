package shop

import (
	"fmt"
	"strings"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/material"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// property is a value that the spec may give, or else the library does.
type property struct {
	name, unit string
	given      *float64
	ofGrade    func(material.Grade) float64
	value      *float64
}

func modulus(given, value *float64) property {
	return property{"modulus", "MPa", given, func(g material.Grade) float64 { return g.Modulus }, value}
}

func density(given, value *float64) property {
	return property{"density", "kg/m³", given, func(g material.Grade) float64 { return g.Density }, value}
}

// lookUp fills in the properties, and returns the material's own name and its force constants.
func lookUp(call *sdk.Call, name string, properties ...property) (string, *equipment.Library, error) {
	grade, known := material.Find(name)
	for _, p := range properties {
		switch {
		case p.given != nil:
			*p.value = *p.given
		case !known:
			return name, nil, unknownMaterial(name, properties)
		default:
			*p.value = p.ofGrade(grade)
			call.Assume(schemas.Assumption{
				Name: call.Address + "." + p.name, Value: units.Format(*p.value) + " " + p.unit,
				Source: fmt.Sprintf("material library: typical of %s, %s", grade.Name, grade.Condition),
			})
		}
	}
	if !known {
		call.Unknown("the material is not in the library", "library")
		return name, nil, nil
	}
	return grade.Name, &equipment.Library{KC: grade.Kienzle.KC, MC: grade.Kienzle.MC, Source: grade.Kienzle.Source}, nil
}

func unknownMaterial(name string, properties []property) error {
	var names, aliases, needed []string
	for _, grade := range material.Grades {
		names, aliases = append(names, grade.Name), append(aliases, grade.Aliases()...)
	}
	for _, p := range properties {
		needed = append(needed, p.name)
	}
	last := len(needed) - 1
	return sdk.Invalid("material", "Unknown material",
		"%q is not in the library.%s For a material of your own, also give %s and %s. The library has %s, and their AISI and GOST names.",
		name, suggest.DidYouMean(name, aliases), strings.Join(needed[:last], ", "), needed[last], strings.Join(names, ", "))
}

// dampingOf is the usual ratio where none is given. A chatter limit is nearly proportional to it, so the plan says so.
func dampingOf(call *sdk.Call, given *float64, path string) float64 {
	if given != nil {
		return *given
	}
	call.Assume(schemas.Assumption{Name: call.Address + "." + path, Value: units.Format(equipment.UsualDamping), Source: "a guess, on which the chatter limit rests", Notice: true})
	return equipment.UsualDamping
}
