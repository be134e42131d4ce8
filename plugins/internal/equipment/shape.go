package equipment

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Coincident is how close, in mm, two positions or sizes are to count as one.
const Coincident = 1e-6

// WithSections returns the shaft in a new shape, with its size, mass and frequencies to match.
func (s Shaft) WithSections(sections []Section) Shaft {
	s.Sections, s.Length, s.Diameter, s.Mass = sections, sections[len(sections)-1].To, 0, 0
	for _, section := range sections {
		s.Diameter = max(s.Diameter, section.Diameter)
		area := math.Pi / 4 * (section.Diameter*section.Diameter - section.Bore*section.Bore)
		s.Mass += s.Density * area * (section.To - section.From) * 1e-9
	}
	s.NaturalFrequencies = nil
	rigid := math.Inf(1)
	b := beam.Beam{Modulus: s.Modulus * si.Megapascal, Segments: Segments(sections), Supports: s.Holding.Supports(s.Length*si.MM, rigid, rigid, rigid), Rigid: s.Rigid}
	// With no load, it cannot buckle.
	modes, _ := b.Modes(s.Density, 4)
	for _, mode := range modes {
		s.NaturalFrequencies = append(s.NaturalFrequencies, units.Round(mode.Omega/si.Hertz, 6))
	}
	return s
}

// Supports takes the stiffnesses of the head, the tail and a chuck's tilt, in SI units.
func (h Holding) Supports(length, head, tail, tilt float64) []beam.Support {
	supports := []beam.Support{{Stiffness: head, Tilt: tilt}, {At: length, Stiffness: tail}}
	switch h {
	case Chuck:
		return supports[:1]
	case Centers:
		supports[0].Tilt = 0
	case TwoChucks:
		supports[1].Tilt = tilt
	}
	return supports
}

// Segment is the section's nominal shape, in SI units.
func (s Section) Segment() beam.Segment {
	return beam.Segment{End: s.To * si.MM, Diameter: s.Diameter * si.MM, Bore: s.Bore * si.MM}
}

// Segments are those of all sections.
func Segments(sections []Section) []beam.Segment {
	segments := make([]beam.Segment, len(sections))
	for i, s := range sections {
		segments[i] = s.Segment()
	}
	return segments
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
