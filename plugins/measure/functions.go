package measure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
	"github.com/chipform/chipform/plugins/measure/internal/frf"
	"github.com/chipform/chipform/schemas/table"
)

// partner is the first channel after one that mentions a stem, and is as long.
func (d *data) partner(c *table.Channel, stems ...string) *table.Channel {
	own := slices.Index(d.Channels, c)
	found := d.where(func(other *table.Channel) bool {
		return other != c && other.Points == c.Points && mentions(other, stems...)
	})
	if at := slices.IndexFunc(found, func(other *table.Channel) bool { return slices.Index(d.Channels, other) > own }); len(found) > 0 {
		return found[max(at, 0)]
	}
	return nil
}

var (
	realStems, imaginaryStems = []string{"re", "real"}, []string{"im", "imag"}
	sizeStems, phaseStems     = []string{"mag", "amp", "abs", "modul", "gain", "betrag"}, []string{"phas", "angle", "arg"}
)

func hasResponseUnit(c *table.Channel) bool {
	return slices.ContainsFunc(motionUnits, func(motion string) bool {
		return table.Measures(c.Unit, motion+"/N") || table.Measures(c.Unit, "N/("+motion+")")
	})
}

// functions lists the channels that hold a frequency response, or its real part or its magnitude.
func (d *data) functions() []*table.Channel {
	// A table of three columns with no header is an .frf file's.
	if three := d.Channels; len(three) == 3 && strings.HasSuffix(strings.ToLower(d.name), ".frf") && three[1].Named("column 2") && three[2].Named("column 3") {
		three[0].Name, three[1].Name, three[2].Name = "frequency", "real", "imaginary"
		d.Align()
	}
	all := d.where(func(c *table.Channel) bool {
		return c.Axis.IsFrequency() && c.Quantity != "coherence" && !mentions(c, "coh", "cross", "psd") && !mentions(c, imaginaryStems...) && !mentions(c, phaseStems...) && !strings.Contains(c.Unit, "Hz")
	})
	for _, test := range []func(*table.Channel) bool{
		func(c *table.Channel) bool { return c.Imaginary != nil || mentions(c, realStems...) },
		hasResponseUnit,
		func(c *table.Channel) bool { return mentions(c, sizeStems...) || len(all) == 1 },
	} {
		if found := slices.DeleteFunc(slices.Clone(all), func(c *table.Channel) bool { return !test(c) }); len(found) > 0 {
			slices.SortStableFunc(found, func(a, b *table.Channel) int { return cmp.Compare(rank(b.AtForce), rank(a.AtForce)) })
			return found
		}
	}
	return nil
}

func rank(first bool) int {
	if first {
		return 1
	}
	return 0
}

// fromFunctions reads frequency responses.
func (d *data) fromFunctions(channels []*table.Channel) (*test, error) {
	first := channels[0]
	t := &test{channels: channels, method: "a frequency response"}
	frequencies, err := d.abscissa(first)
	if err != nil {
		return nil, err
	}
	hertz, _ := table.Factor(first.Axis.Unit, "Hz")
	t.untimed, hertz = hertz == 0, cmp.Or(hertz, 1)
	// A sweep may run downward, and nothing is known at 0 Hz.
	var rows []int
	for row, frequency := range frequencies {
		if frequency > 1e-9 {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(frequencies[a], frequencies[b]) })
	for i, row := range rows {
		if t.Omega = append(t.Omega, 2*math.Pi*hertz*frequencies[row]); i > 0 && t.Omega[i] <= t.Omega[i-1] {
			return nil, d.fault("Repeated frequency", "%s has the frequency of another. Save one response in a file, with all the digits of its frequencies.", d.place(row))
		}
	}
	if len(rows) < fewestLines {
		return nil, d.fault("Too few frequencies", "the response has %d frequencies, and finding modes takes %d. Measure at a finer spacing.", len(rows), fewestLines)
	}
	column := func(c *table.Channel) (picked []float64, _ error) {
		values, err := d.values(c)
		if err == nil && len(values) < len(frequencies) {
			err = d.gap(c, len(values))
		}
		for i := 0; i < len(rows) && err == nil; i++ {
			picked = append(picked, values[rows[i]])
		}
		return picked, err
	}
	for _, c := range channels {
		if !c.Axis.IsFrequency() || c.Points != first.Points || c.Axis.Start != first.Axis.Start || c.Axis.Step != first.Axis.Step {
			return nil, d.fault("Responses differ", "%s is not at the frequencies of %s. Name in responses only those that are alike.", c.Name, first.Name)
		} else if err := d.addFunction(t, c, column); err != nil {
			return nil, err
		}
	}
	if found := d.where(func(c *table.Channel) bool {
		return (c.Quantity == "coherence" || mentions(c, "coh")) && c.Points == first.Points
	}); len(found) > 0 {
		t.Coherence, err = column(found[0])
	}
	return t, err
}

func (d *data) addFunction(t *test, c *table.Channel, column func(*table.Channel) ([]float64, error)) error {
	h, unit, err := d.complexOf(t, c, column)
	if err != nil {
		return err
	}
	// A dynamic stiffness, an impedance or an apparent mass is the inverse.
	if _, factor, _ := d.orderOf(&table.Channel{}, "1/("+unit+")", "/N"); factor > 0 && strings.ContainsAny(unit, "/k") {
		c, unit = &table.Channel{Name: "its inverse"}, "1/("+unit+")"
		for i, value := range h {
			h[i] = cmplx.Conj(value) / complex(dsp.Squared(value)+1e-200, 0)
		}
	}
	order, factor, err := d.orderOf(c, unit, "/N")
	if factor == 0 && t.H == nil {
		t.unscaled = unitless(c, "m/N")
	}
	cmplxs.ScaleReal(cmp.Or(factor, 1), h)
	t.H, t.orders = append(t.H, h), append(t.orders, order)
	return err
}

// complexOf joins a channel with its imaginary part or its phase.
func (d *data) complexOf(t *test, c *table.Channel, column func(*table.Channel) ([]float64, error)) (h []complex128, unit string, _ error) {
	own, err := column(c)
	if err != nil {
		return nil, "", err
	}
	imaginary, factor := c.Imaginary, 1.0
	if imaginary != nil {
		d.scales[imaginary] = d.scaleOf(c)
	} else if mentions(c, realStems...) {
		if imaginary = d.partner(c, imaginaryStems...); imaginary == nil {
			return nil, "", d.fault("No imaginary part", `%s has no column of imaginary parts beside it. Name that "imaginary" in a column block.`, c.Name)
		} else if imaginary.Unit != "" && imaginary.Unit != c.Unit {
			if factor = factorTo(imaginary, cmp.Or(c.Unit, imaginary.Unit)); factor == 0 {
				return nil, "", d.fault("Parts differ", "%s is in %s, and %s in %s. Correct one in a column block.", c.Name, c.Unit, imaginary.Name, imaginary.Unit)
			}
		}
		if c.Unit = cmp.Or(c.Unit, imaginary.Unit); d.scales[imaginary] == 0 {
			d.scales[imaginary] = d.scaleOf(c)
		}
	}
	if imaginary != nil {
		parts, err := column(imaginary)
		for i, part := range parts {
			h = append(h, complex(own[i], factor*part))
		}
		return h, c.Unit, err
	}
	if reference, isLevel := strings.CutPrefix(c.Unit, "dB"); isLevel {
		for i, level := range own {
			own[i] = math.Pow(10, min(level, 1000)/20)
		}
		// Only a reference of one unit gives a scale: "dB re 1 m/N".
		_, unit, _ = strings.Cut(reference, "re 1 ")
	} else if unit = c.Unit; slices.Min(own) < 0 {
		return nil, "", d.fault("No imaginary part", `%s has negative values, so it is no magnitude. In column blocks, name the parts "real" and "imaginary", or give it the unit "dB".`, c.Name)
	}
	phase := d.partner(c, phaseStems...)
	if phase == nil || factorTo(phase, "rad") == 0 {
		t.method = "a magnitude"
		d.warn("No phase", `%s has no phase in degrees or radians, so it is given the phase that it has where the force acts. Close modes are then less sure; add the phase, or its unit.`, c.Name)
		return frf.MinimumPhase(t.Omega, own), unit, nil
	}
	angles, err := column(phase)
	for i, radians := 0, factorTo(phase, "rad"); i < len(angles); i++ {
		h = append(h, cmplx.Rect(own[i], angles[i]*radians))
	}
	return h, unit, err
}
