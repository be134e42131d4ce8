package measure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// diameters are the results of a shaft's.
type diameters struct {
	DiameterError    schemas.Curve `json:"diameter_error" unit:"mm" xunit:"mm" doc:"The measured diameter less the nominal one. It needs workpiece, as do the rest."`
	Allowance        schemas.Curve `json:"allowance" unit:"mm" xunit:"mm" doc:"The extra stock on the radius, for a disturbance."`
	MaxDiameterError float64       `json:"max_diameter_error" unit:"mm" doc:"The largest error either way."`
	FormError        float64       `json:"form_error" unit:"mm" doc:"The highest error less the lowest."`
	Misfit           schemas.Curve `json:"misfit" unit:"mm" xunit:"mm" doc:"The measured diameter less the planned one."`
	MeanMisfit       float64       `json:"mean_misfit" unit:"mm" doc:"Its mean, which the tool's offset would take out."`
	RMSMisfit        float64       `json:"rms_misfit" unit:"mm" doc:"Its root mean square."`
}

// axes picks x and y. x is nil for the time, and y is nil if nothing stands out.
func (r record) axes(d *data, all []*table.Channel) (x, y *table.Channel, err error) {
	places := d.Find("position", "x", "z", "place", "distance", "length")
	if r.X != nil {
		x, err = d.named(*r.X, "x")
	} else if len(places) == 1 && len(all) > 1 && !places[0].Text {
		x = places[0]
	}
	others := slices.DeleteFunc(slices.Clone(all), func(c *table.Channel) bool { return c == x })
	named := slices.DeleteFunc(slices.Clone(others), func(c *table.Channel) bool { return !mentions(c, "diam", "d", "ø", "bore") })
	switch {
	case err != nil:
	case r.Y != nil:
		y, err = d.named(*r.Y, "y")
	case len(others) == 1:
		y = others[0]
	case len(named) == 1:
		y = named[0]
	}
	if x != nil && x.Axis != nil && x.Axis.Values == x && x.Axis.IsTime() {
		x = nil
	}
	for _, c := range []*table.Channel{x, y} {
		if c != nil && err == nil && (c.Text || c.Imaginary != nil || y != nil && c.Points != y.Points) {
			err = d.fault("Unusable columns", "x and y must be real numbers, and equally many, which %s is not. Name other columns.", c.Name)
		}
	}
	return x, y, err
}

// profile fills in the curve, and what follows from it.
func (r record) profile(d *data, all []*table.Channel, summaries map[*table.Channel]summary, results *recordResults) (x, y *table.Channel, err error) {
	if x, y, err = r.axes(d, all); err != nil {
		return nil, nil, err
	}
	reason := "it is not clear which columns are x and y"
	if y != nil {
		if results.Curve, reason, err = r.curveOf(d, x, y, summaries); err != nil {
			return nil, nil, err
		}
	}
	if reason != "" {
		d.call.Unknown(reason, "curve")
	}
	switch {
	case r.Workpiece == nil:
		d.call.Unknown("the block has no workpiece", sheet.Names(results.diameters)...)
	case x == nil || y == nil || r.Relative:
		err = d.fault("No diameters", "it is not clear which columns are the places and the diameters. Name them in x and y, and leave out relative.")
	case x.Unit == "" || y.Unit == "":
		d.warn("Unit unknown", "%s. Until then, the errors are null.", unitless(map[bool]*table.Channel{true: x, false: y}[x.Unit == ""], "mm"))
		d.call.Unknown(reason, sheet.Names(results.diameters)...)
	case reason != "" || factorTo(x, "mm") == 0 || factorTo(y, "mm") == 0:
		err = d.fault("No diameters", "%s and %s must both be lengths, with values. Name other columns in x and y.", x.Name, y.Name)
	default:
		results.diameters, err = r.compare(d, results.Curve)
	}
	return x, y, err
}

// curveOf rises in x, with the mean of the values at one place. It may give the reason why there is none instead.
func (r record) curveOf(d *data, x, y *table.Channel, summaries map[*table.Channel]summary) (curve schemas.Curve, reason string, err error) {
	for _, c := range []*table.Channel{x, y} {
		if _, done := summaries[c]; c != nil && !done {
			if summaries[c], err = d.summarise(c, r.span); err != nil {
				return curve, "", err
			}
		}
	}
	values, places := summaries[y], summaries[x]
	_, factor := ownUnit(y)
	along, offset := float64(rank(values.step > 0)), 0.0
	if x != nil {
		_, along = ownUnit(x)
	}
	if r.Relative && math.Abs(values.mean) > 1e-100 {
		factor, offset = 1/values.mean, 1
	} else if r.Relative {
		return curve, "the mean of y is 0", nil
	}
	if factor == 0 || along == 0 {
		return curve, "x or y has no unit", nil
	}
	var points [][2]float64
	for bin, n := range values.n {
		if n > 0 && x == nil {
			points = append(points, [2]float64{values.time(bin), values.sum[bin] / n})
		} else if n > 0 && bin < len(places.n) && places.n[bin] > 0 {
			points = append(points, [2]float64{along * places.sum[bin] / places.n[bin], values.sum[bin] / n})
		}
	}
	slices.SortStableFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for from, to := 0, 0; from < len(points); from = to {
		sum := 0.0
		for ; to < len(points) && points[to][0] == points[from][0]; to++ {
			sum += points[to][1]
		}
		curve.X, curve.Y = append(curve.X, units.Round(points[from][0], 10)), append(curve.Y, units.Round(factor*sum/float64(to-from)-offset, 10))
	}
	if curve.X == nil {
		reason = "no row has both x and y"
	}
	return curve, reason, nil
}

// sizeAt takes the section that is nearest in size, since a place on a shoulder is in two.
func (r record) sizeAt(place, measured float64) (nominal, planned float64, found bool) {
	for _, s := range r.Workpiece.Sections {
		size, errors := s.Diameter, s.DiameterError
		if r.Bore {
			size, errors = s.Bore, s.BoreError
		}
		if size > 0 && place > s.From-equipment.Coincident && place < s.To+equipment.Coincident && (!found || math.Abs(size-measured) < math.Abs(nominal-measured)) {
			nominal, planned, found = size, equipment.ErrorAt(errors, place), true
		}
	}
	return nominal, planned, found
}

func (r record) compare(d *data, measured schemas.Curve) (out diameters, _ error) {
	planned := schemas.Curve{X: measured.X}
	out.DiameterError.X, out.Allowance.X, out.Misfit.X = measured.X, measured.X, measured.X
	for i, place := range measured.X {
		nominal, expected, found := r.sizeAt(place, measured.Y[i])
		if !found {
			return out, d.fault("Place off the workpiece", "%s is not on %s, or has no bore. Places run from the headstock end, up to %s.", si.Text(place, "mm"), r.Workpiece.Address, si.Text(r.Workpiece.Length, "mm"))
		} else if math.Abs(measured.Y[i]/nominal-1) > 0.4 {
			return out, sdk.Invalid("workpiece", "Not these diameters", "At %s, %s has %s where the workpiece has %s. Give whole diameters, and check their unit.", si.Text(place, "mm"), d.name, si.Text(measured.Y[i], "mm"), si.Text(nominal, "mm"))
		}
		excess := si.Nanometres(measured.Y[i] - nominal)
		out.DiameterError.Y, out.Misfit.Y, planned.Y = append(out.DiameterError.Y, excess), append(out.Misfit.Y, si.Nanometres(excess-expected)), append(planned.Y, expected)
		out.Allowance.Y = append(out.Allowance.Y, excess/map[bool]float64{false: 2, true: -2}[r.Bore])
	}
	errors, count := out.DiameterError.Y, float64(len(measured.X))
	out.MaxDiameterError, out.FormError = floats.Norm(errors, math.Inf(1)), si.Nanometres(slices.Max(errors)-slices.Min(errors))
	out.MeanMisfit, out.RMSMisfit = si.Nanometres(floats.Sum(out.Misfit.Y)/count), si.Nanometres(floats.Norm(out.Misfit.Y, 2)/math.Sqrt(count))
	microns := func(value float64) string { return si.Text(si.Rounded(1000*value), "µm") }
	d.call.Show(
		schemas.Figure{Name: "diameter_error", Label: "diameter error", Value: &out.MaxDiameterError, Unit: "mm", Display: "µm", Curve: "diameter_error", Note: "planned " + microns(floats.Norm(planned.Y, math.Inf(1)))},
		schemas.Figure{Name: "form_error", Label: "form error", Value: &out.FormError, Unit: "mm", Display: "µm", Note: "planned " + microns(slices.Max(planned.Y)-slices.Min(planned.Y))},
		schemas.Figure{Name: "misfit", Label: "off the plan", Value: &out.RMSMisfit, Unit: "mm", Display: "µm", Curve: "misfit", Note: "RMS; the mean is " + microns(out.MeanMisfit)},
	)
	plot := schemas.Plot{Title: "Measured and planned diameter", X: schemas.Axis{Label: "position", Unit: "mm"}, Y: schemas.Axis{Label: "error", Unit: "mm", Display: "µm"}}
	for _, s := range r.Workpiece.Sections {
		if curve := map[bool]*schemas.Curve{false: s.DiameterError, true: s.BoreError}[r.Bore]; curve != nil {
			plot.Series = append(plot.Series, sheet.Series("planned", schemas.Line, *curve))
		}
	}
	plot.Series = append(plot.Series, sheet.Series("measured", schemas.Points, out.DiameterError))
	d.call.Plot(plot)
	return out, nil
}
