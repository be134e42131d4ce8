package equipment

import (
	"math"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Coincident is how close, in mm, two positions or sizes are to count as one.
const Coincident = 1e-6

// WithSections returns the shaft in a new shape, with its size and mass to match.
func (s Shaft) WithSections(sections []Section) Shaft {
	s.Sections, s.Length, s.Diameter, s.Mass = sections, sections[len(sections)-1].To, 0, 0
	for _, section := range sections {
		s.Diameter = max(s.Diameter, section.Diameter)
		area := math.Pi / 4 * (section.Diameter*section.Diameter - section.Bore*section.Bore)
		s.Mass += s.Density * area * (section.To - section.From) * 1e-9
	}
	return s
}

// Size names the shaft's size, as in "Ø25 mm × 400 mm".
func (s Shaft) Size() string {
	return "Ø" + units.Format(s.Diameter) + " mm × " + units.Format(s.Length) + " mm"
}

// Split returns a copy of the sections with a boundary at each position.
func Split(sections []Section, positions ...float64) []Section {
	sections = slices.Clone(sections)
	for _, at := range positions {
		i := slices.IndexFunc(sections, func(s Section) bool { return s.From+Coincident < at && at < s.To-Coincident })
		if i >= 0 {
			sections = slices.Replace(sections, i, i+1, sections[i].between(sections[i].From, at), sections[i].between(at, sections[i].To))
		}
	}
	return sections
}

func (s Section) between(from, to float64) Section {
	s.From, s.To = from, to
	s.DiameterError, s.BoreError = clip(s.DiameterError, from, to), clip(s.BoreError, from, to)
	return s
}

func clip(curve *schemas.Curve, from, to float64) *schemas.Curve {
	if curve == nil {
		return nil
	}
	clipped := schemas.Curve{X: []float64{from}, Y: []float64{ErrorAt(curve, from)}}
	for i, x := range curve.X {
		if from < x && x < to {
			clipped.X, clipped.Y = append(clipped.X, x), append(clipped.Y, curve.Y[i])
		}
	}
	return &schemas.Curve{X: append(clipped.X, to), Y: append(clipped.Y, ErrorAt(curve, to))}
}

// ErrorAt reads a section's error curve, which is nil where there is no error.
func ErrorAt(curve *schemas.Curve, position float64) float64 {
	if curve == nil {
		return 0
	}
	return signal.Interpolate(curve.X, curve.Y, position)
}
