// Package shapes reads a table of mode shapes, as a finite-element program or a
// modal test gives them, and samples it anywhere. All values are in SI units.
package shapes

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// Mode is one mode at its nodes, with a modal mass of 1.
type Mode struct {
	modal.Mode
	Places, Shapes []modal.Vector
	// given marks the coordinates that the table has. The shape does not depend on the others.
	given [3]bool
}

var (
	// A mode's own values need stand only in its first row.
	ownColumns   = []string{"frequency", "damping", "mass", "mode"}
	placeColumns = []string{"x", "y", "z"}
	shapeColumns = []string{"ux", "uy", "uz"}
	columnUnits  = map[string]string{"frequency": "Hz", "damping": "1", "mass": "kg", "x": "m", "y": "m", "z": "m"}
)

const mostModes = 50

// Read returns the modes by rising frequency.
func Read(data []byte) ([]Mode, error) {
	file, err := table.Parse(data, table.Options{})
	if err != nil {
		return nil, err
	} else if len(file.Warnings) > 0 {
		// A shape with a hole or a doubt in it is of no use.
		return nil, errors.New(file.Warnings[0])
	}
	read := columnsOf
	if file.Format == "uff" {
		read = gridOfUFF
	}
	g, err := read(file)
	if err == nil {
		err = convert(g)
	}
	if err != nil {
		return nil, err
	}
	var modes []Mode
	var keys [][4]float64
	var own [4]float64
	for row := range g.Columns["frequency"].Values {
		line := g.place(row)
		own = ownValues(g, row, own)
		at := slices.IndexFunc(keys, func(key [4]float64) bool { return key[0] == own[0] && key[3] == own[3] })
		switch frequency, damping, mass := own[0], own[1], own[2]; {
		case frequency < 0.1 || frequency > 1e6 || mass < 1e-12 || mass > 1e12:
			return nil, fmt.Errorf("%s needs a frequency from 0.1 Hz to 1 MHz, and a mass above 0; leave out rigid-body modes", line)
		case damping < 1e-5 || damping > 0.9:
			return nil, fmt.Errorf("%s has a damping of %s; give a ratio above 0 and up to 0.9, or head the column \"damping [%%]\"", line, units.Format(damping))
		case at >= 0 && keys[at] != own:
			return nil, fmt.Errorf("%s gives its mode another damping or mass than an earlier line; if these are two modes, number them in a column \"mode\"", line)
		case at < 0 && len(modes) == mostModes:
			return nil, fmt.Errorf("%s starts mode %d, and the limit is %d; keep the lowest", line, mostModes+1, mostModes)
		case at < 0:
			at, keys, modes = len(modes), append(keys, own), append(modes, Mode{Mode: modal.Mode{Omega: frequency * si.Hertz, Damping: damping}})
		}
		if err := modes[at].addNode(g, row, own[2]); err != nil {
			return nil, fmt.Errorf("%s %w", line, err)
		}
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return int(math.Copysign(1, a.Omega-b.Omega)) })
	return modes, nil
}

// ownValues takes an empty cell from the row before, unless this row starts another mode.
func ownValues(g grid, row int, before [4]float64) (own [4]float64) {
	var given [4]bool
	for i, name := range ownColumns {
		if column := g.Columns[name]; column != nil && !math.IsNaN(column.Values[row]) {
			own[i], given[i] = column.Values[row], true
		}
	}
	if given[0] && own[0] != before[0] || given[3] && own[3] != before[3] {
		return own
	}
	for i := range own {
		if !given[i] {
			own[i] = before[i]
		}
	}
	return own
}

func convert(g grid) error {
	has := func(name string) bool { return g.Columns[name] != nil }
	switch {
	case !has("frequency"):
		return errors.New(`there is no column "frequency [Hz]"; add a header with frequency, damping, mass, x, y, z, ux, uy and uz`)
	case !has("damping"):
		return errors.New(`there is no column "damping"; add each mode's damping ratio`)
	case !has("mass"):
		return errors.New(`there is no column "mass [kg]", so the shapes have no scale; add each mode's modal mass, which is 1 kg for mass-normalised shapes in SI units, and 1000 kg in mm and tonnes`)
	case !slices.ContainsFunc(placeColumns, has):
		return errors.New(`there is no column "x [mm]", "y [mm]" or "z [mm]"; add the nodes' places`)
	case !slices.ContainsFunc(shapeColumns, has):
		return errors.New(`there is no column "ux", "uy" or "uz"; add the shapes`)
	}
	for _, name := range slices.Concat(ownColumns[:3], placeColumns) {
		column, unit := g.Columns[name], columnUnits[name]
		if column == nil || column.Unit == "" && unit == "1" {
			continue
		} else if column.Unit == "" {
			return fmt.Errorf("the column %s has no unit; head it as in \"%s [%s]\"", name, name, map[string]string{"m": "mm", "Hz": "Hz", "kg": "kg"}[unit])
		}
		factor, err := table.Factor(column.Unit, unit)
		if err != nil {
			return fmt.Errorf("in the column %s, %w", name, err)
		}
		for i := range column.Values {
			column.Values[i] *= factor
		}
	}
	for _, name := range shapeColumns {
		if has(name) && g.Columns[name].Unit != "" && g.Columns[name].Unit != "1" {
			return fmt.Errorf("the column %s is in %s, and a shape is a bare number whose scale the modal mass gives; remove the unit", name, g.Columns[name].Unit)
		}
	}
	return nil
}

func (m *Mode) addNode(g grid, row int, mass float64) error {
	var values [6]float64
	for i, name := range slices.Concat(placeColumns, shapeColumns) {
		if column := g.Columns[name]; column != nil {
			if values[i] = column.Values[row]; !(math.Abs(values[i]) < 1e9) {
				return fmt.Errorf("has no usable %s; fill it in, or remove the line", name)
			}
			if i < 3 {
				m.given[i] = true
			} else {
				values[i] /= math.Sqrt(mass)
			}
		}
	}
	m.Places, m.Shapes = append(m.Places, modal.Vector(values[:3])), append(m.Shapes, modal.Vector(values[3:]))
	return nil
}
