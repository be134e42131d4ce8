package equipment

import (
	"fmt"
	"slices"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// TapTest is what a tool or a workpiece reads of data "modes".
type TapTest struct {
	sdk.Ref
	Modes []struct {
		Frequency, Stiffness *float64
		Damping              float64
	} `json:"modes"`
	Real      *schemas.Curve `json:"real"`
	Imaginary *schemas.Curve `json:"imaginary"`
}

// Tested is what every measured block has.
type Tested struct {
	Data TapTest `json:"data" kind:"data" types:"modes" doc:"The tap test."`
}

// Measured is a measured block in milling.
type Measured struct {
	Tested
	Direction string `json:"direction" choices:"x,y,z" doc:"Which way it was struck."`
}

// LatheMeasured is a measured block in turning.
type LatheMeasured struct {
	Tested
	Direction string `json:"direction" choices:"radial,axial,tangential" doc:"Which way it was struck."`
}

func (t Tested) test() TapTest { return t.Data }

// resonances leaves out the modes that the point of the cut cannot have.
func (t TapTest) resonances() (all []Resonance) {
	for _, m := range t.Modes {
		if m.Frequency != nil && m.Stiffness != nil && *m.Stiffness > 0 {
			all = append(all, Resonance{Frequency: *m.Frequency, Damping: m.Damping, Stiffness: m.Stiffness})
		}
	}
	return all
}

// CheckMeasured refuses a test that gives no stiffness, or none that a mode block could have.
func CheckMeasured[M interface{ test() TapTest }](call *sdk.Call, blocks []M) error {
	for i, block := range blocks {
		test, path := block.test(), fmt.Sprintf("measured[%d].data", i)
		if len(test.resonances()) == 0 {
			return sdk.Invalid(path, "Tap test has no stiffness", "%s gives no mode with a stiffness, and a warning there says why. It needs the force and the motion at one point, both in their units.", test.Address)
		}
		for _, r := range test.resonances() {
			if r.Frequency < 0.1 || r.Frequency > 1e5 || *r.Stiffness < 1e-5 || *r.Stiffness > 1e6 {
				return sdk.Invalid(path, "Implausible mode", "%s has a mode of %s Hz and %s N/µm. Check the units of its file.", test.Address, units.Format(r.Frequency), units.Format(*r.Stiffness))
			}
		}
		if left := len(test.Modes) - len(test.resonances()); left > 0 {
			call.Warn(path, "Modes left out", "Of the modes of %s, %d have a negative stiffness, so the sensor was not where the hammer struck. Strike opposite the sensor.", test.Address, left)
		}
	}
	return nil
}

// WithMeasured joins the mode blocks and the modes of the tests.
func WithMeasured(modes []Mode, blocks []Measured) []Mode {
	modes = slices.Clone(modes)
	for _, block := range blocks {
		for _, r := range block.Data.resonances() {
			modes = append(modes, Mode{block.Direction, r})
		}
	}
	return modes
}

// AllModes joins the mode blocks and the modes of the tests.
func (e Edge) AllModes() []LatheMode {
	modes := slices.Clone(e.Modes)
	for _, block := range e.Measured {
		for _, r := range block.Data.resonances() {
			modes = append(modes, LatheMode{block.Direction, r})
		}
	}
	return modes
}

// Departure is a measured receptance less that of its modes.
type Departure struct {
	Direction string        `json:"direction" doc:"Which way it was struck."`
	Real      schemas.Curve `json:"real" unit:"µm/N" xunit:"Hz" doc:"The real part of the measured receptance, less that of the modes."`
	Imaginary schemas.Curve `json:"imaginary" unit:"µm/N" xunit:"Hz" doc:"The imaginary part."`
}

// Departures has one for each test that has a response.
func Departures(blocks []Measured) (all []Departure) {
	for _, block := range blocks {
		test := block.Data
		if test.Real == nil || test.Imaginary == nil {
			continue
		}
		d, modes := Departure{block.Direction, schemas.Curve{X: test.Real.X}, schemas.Curve{X: test.Real.X}}, test.resonances()
		for i, hertz := range test.Real.X {
			rest := complex(test.Real.Y[i], test.Imaginary.Y[i])
			for _, m := range modes {
				ratio := hertz / m.Frequency
				rest -= 1 / complex(*m.Stiffness*(1-ratio*ratio), *m.Stiffness*2*m.Damping*ratio)
			}
			d.Real.Y, d.Imaginary.Y = append(d.Real.Y, real(rest)), append(d.Imaginary.Y, imag(rest))
		}
		all = append(all, d)
	}
	return all
}
