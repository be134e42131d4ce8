package gcode

import (
	"slices"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas/units"
)

// Outside is the largest diameter of a shaft between two positions, with its errors and the allowance. It is 0 beyond the shaft.
func (p *Program) Outside(shaft equipment.Shaft, from, to float64) (diameter float64) {
	for _, s := range shaft.Sections {
		if s.To > from+equipment.Coincident && s.From < to-equipment.Coincident {
			if s.DiameterError != nil {
				s.Diameter += max(slices.Max(s.DiameterError.Y), 0)
			}
			diameter = max(diameter, s.Diameter+2*p.Allowance)
		}
	}
	return diameter
}

// NoteSetUp says how the plan takes a shaft to be held, and warns if the cut between two positions comes near a chuck or a rest.
func (p *Program) NoteSetUp(shaft equipment.Shaft, held *fixture.Fixture, from, to float64) {
	p.Note("X is a diameter. The headstock end is at Z = %s, and the tail end at Z = %s.", p.Length(-p.Origin), p.Length(shaft.Length-p.Origin))
	p.Note("%s of Ø%s, held by %s.", shaft.Material, p.Length(shaft.Diameter), held.Holding)
	p.Ready("the shaft held by %s, with its headstock end at Z = %s in %s", held.Holding, p.Length(-p.Origin), optional.Or(p.options.WorkOffset, "G54"))
	if pull := held.Pull; pull.Tension > 0 || pull.Moment() != 0 {
		p.Ready("a pull of %s N at %s off the axis, and a moment of %s N·m", units.Format(pull.Tension), p.Length(pull.Eccentricity/si.MM), units.Format(pull.EndMoment))
		p.Caution("Program does not work the tailstock", "Set the tailstock first: a pull of %s N at %s off the axis, and a moment of %s N·m.", units.Format(pull.Tension), p.Length(pull.Eccentricity/si.MM), units.Format(pull.EndMoment))
	}
	if held.Holding != equipment.Centers && from < p.Safe || held.Grips() && to > shaft.Length-p.Safe {
		p.Caution("Cut reaches a chuck", "The cut comes within %s of a chuck. Make sure that the tool clears the jaws.", p.Length(p.Safe))
	}
	for _, rest := range held.Rests {
		p.Ready("a steady rest at Z = %s", p.Length(rest.Position-p.Origin))
		if p.Note("A steady rest at Z = %s.", p.Length(rest.Position-p.Origin)); from-p.Safe < rest.Position && rest.Position < to+p.Safe {
			p.Caution("Cut passes a rest", "The tool passes a steady rest. Make sure that it clears it.")
		}
	}
	if held.Follower != nil {
		p.Ready("a follower rest")
		p.Note("A follower rest, %s behind the tool.", p.Length(held.Follower.At/si.MM))
	}
}
