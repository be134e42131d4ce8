package shop

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/material"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/units"
)

var shaftInfo = sdk.Info{
	Name: "shaft",
	Description: "A round blank: plain or stepped, solid or hollow. Its length is the free length, without what a chuck grips. " +
		"Positions along it are measured from the headstock end.",
	Example: `workpiece "shaft" "blank" {
  material = "C45"
  holding  = "centers"

  section {
    length   = 80
    diameter = 32
  }
  section {
    length   = 320
    diameter = "1 in"
  }
}`,
}

type shaft struct {
	Material      string            `json:"material" doc:"A grade of the library by its EN, AISI or GOST name, such as \"C45\", \"1045\" or \"40Х\". Any other name needs modulus, density and yield_strength."`
	Holding       equipment.Holding `json:"holding" choices:"chuck,centers,chuck_center,chuck_pivot,two_chucks" doc:"How it is held. chuck_pivot is a tailstock that grips, and so can pull, but lets the end tilt."`
	Length        *float64          `json:"length" unit:"mm" range:"[0.1,100000]" doc:"The free length of a plain shaft."`
	Diameter      *float64          `json:"diameter" unit:"mm" range:"[0.1,10000]" doc:"The diameter of a plain shaft."`
	Bore          *float64          `json:"bore" unit:"mm" range:"[0,)" doc:"The diameter of a hole right through it."`
	Modulus       *float64          `json:"modulus" unit:"MPa" range:"[250,2e6]" doc:"Young's modulus, in place of the library's. Steel is \"210 GPa\"."`
	Density       *float64          `json:"density" unit:"kg/m³" range:"[50,25000]" doc:"The density, in place of the library's."`
	YieldStrength *float64          `json:"yield_strength" unit:"MPa" range:"[1,10000]" doc:"The yield strength, in place of the library's."`
	Damping       *float64          `json:"damping" range:"[1e-5,0.9]" doc:"The damping ratio of its modes, in its holding. Left out, it is 0.02."`
	Rigid         bool              `json:"rigid" doc:"Leaves out the shaft's own bending, so that only the machine gives way."`
	Sections      []section         `json:"section" doc:"One step of a stepped shaft, from the headstock end, in place of length and diameter."`
}

type section struct {
	Length   float64  `json:"length" unit:"mm" range:"[0.1,100000]" doc:"The length of this step."`
	Diameter float64  `json:"diameter" unit:"mm" range:"[0.1,10000]" doc:"Its diameter."`
	Bore     *float64 `json:"bore" unit:"mm" range:"[0,)" doc:"Its bore, in place of the shaft's."`
}

const mostSections = 200

func (s shaft) Evaluate(call *sdk.Call) (equipment.Shaft, error) {
	sections, err := s.sections()
	if err != nil {
		return equipment.Shaft{}, err
	}
	blank := equipment.Shaft{Holding: s.Holding, Rigid: s.Rigid, Damping: optional.Or(s.Damping, equipment.UsualDamping)}
	strength := property{"yield_strength", "MPa", s.YieldStrength, func(g material.Grade) float64 { return g.Strength }, &blank.YieldStrength}
	if blank.Material, blank.Library, err = lookUp(call, s.Material, modulus(s.Modulus, &blank.Modulus), density(s.Density, &blank.Density), strength); err != nil {
		return blank, err
	}
	if blank = blank.WithSections(sections); !s.Rigid {
		dampingOf(call, s.Damping, "damping")
	}
	call.Title(blank.Size() + ", " + blank.Material)
	return blank, nil
}

func (s shaft) sections() ([]equipment.Section, error) {
	steps := s.Sections
	switch {
	case len(steps) > mostSections:
		return nil, sdk.Invalid("", "Too many sections", "The shaft has %d sections, and the limit is %d. Merge the steps that differ little.", len(steps), mostSections)
	case len(steps) > 0 && s.Diameter != nil:
		return nil, sdk.Invalid("diameter", "Shape given twice", "The section blocks give the diameters already. Remove this diameter, or the sections.")
	case len(steps) == 0 && (s.Length == nil || s.Diameter == nil):
		return nil, sdk.Invalid("", "Shaft has no shape", "Give both length and diameter, or a section block for each step.")
	case len(steps) == 0:
		steps = []section{{Length: *s.Length, Diameter: *s.Diameter}}
	}
	var sections []equipment.Section
	end := 0.0
	for i, step := range steps {
		bore, path := 0.0, "bore"
		if step.Bore != nil {
			bore, path = *step.Bore, fmt.Sprintf("section[%d].bore", i)
		} else if s.Bore != nil {
			bore = *s.Bore
		}
		if bore >= step.Diameter {
			return nil, sdk.Invalid(path, "Bore leaves no wall", "A bore of %s mm does not fit in a diameter of %s mm. Make the bore smaller.",
				units.Format(bore), units.Format(step.Diameter))
		}
		sections = append(sections, equipment.Section{From: end, To: end + step.Length, Diameter: step.Diameter, Bore: bore})
		end += step.Length
	}
	if s.Length != nil && math.Abs(*s.Length-end) > equipment.Coincident {
		return nil, sdk.Invalid("length", "Shape given twice", "The sections add up to %s mm, not %s mm. Remove this length, or correct the sections.",
			units.Format(end), units.Format(*s.Length))
	}
	return sections, nil
}
