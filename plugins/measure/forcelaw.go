package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/measure/internal/regress"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

var forceLawInfo = sdk.Info{
	Name: "force_law",
	Description: "The constants of a force block, from a table with one test cut in each row. Turning has the columns feed, cutting_force, radial_force and axial_force; " +
		"milling has feed_per_tooth and the means force_x, force_y and force_z. A column may stand in for depth, entering_angle or width.",
	Example: `data "force_law" "c45" {
  file           = "cuts.csv"
  entering_angle = 95
}`,
}

type forceLaw struct {
	source
	Depth         *float64 `json:"depth" unit:"mm" range:"[0.001,1000]" doc:"That of every cut."`
	EnteringAngle *float64 `json:"entering_angle" unit:"deg" range:"[1,179]" doc:"In turning, that of the tool."`
	Tool          *cutter  `json:"tool" kind:"tool" types:"end_mill" doc:"In milling, the cutter. Its end must be flat."`
	Width         *float64 `json:"width" unit:"mm" range:"[0.001,1000]" doc:"In milling, that of every cut. Left out, they are slots."`
	Direction     *string  `json:"direction" choices:"up,down" doc:"In milling, the hand of cuts that have a width."`
	ForcesOn      string   `json:"forces_on" default:"tool" choices:"tool,workpiece" doc:"In milling, what the forces act on. A dynamometer under the workpiece gives those on it. x is the feed, and z runs up the tool."`
}

// constants are named as in a force block. T is a value, or its interval.
type constants[T any] struct {
	KC             T `json:"kc" unit:"MPa" doc:"The specific cutting force, for a chip of 1 mm by 1 mm."`
	MC             T `json:"mc" doc:"Kienzle's exponent. It is 0 in milling, where the edge forces take its place."`
	RadialRatio    T `json:"radial_ratio" doc:"The radial force over the cutting force."`
	AxialRatio     T `json:"axial_ratio" doc:"The axial force over the cutting force."`
	EdgeTangential T `json:"edge_tangential" unit:"N/mm" doc:"In milling, the tangential force of the edge's rubbing."`
	EdgeRadial     T `json:"edge_radial" unit:"N/mm" doc:"Its radial force."`
	EdgeAxial      T `json:"edge_axial" unit:"N/mm" doc:"Its axial force."`
}

func (c *constants[T]) fields() map[string]*T {
	return map[string]*T{"kc": &c.KC, "mc": &c.MC, "radial_ratio": &c.RadialRatio, "axial_ratio": &c.AxialRatio, "edge_tangential": &c.EdgeTangential, "edge_radial": &c.EdgeRadial, "edge_axial": &c.EdgeAxial}
}

type forceLawResults struct {
	constants[*float64]
	Intervals constants[[]float64] `json:"intervals" doc:"The ends of the 95 % confidence interval of each. They are empty if there are no cuts to spare."`
	RMSError  float64              `json:"rms_error" doc:"The root mean square of the forces' misfit, over that of the forces."`
}

// lawFit gathers the results.
type lawFit struct {
	*data
	forceLawResults
	// rows are those of the table that hold a cut.
	rows            []int
	misfit, squares float64
	plot            schemas.Plot
}

func (f forceLaw) Evaluate(call *sdk.Call) (forceLawResults, error) {
	d, err := f.open(call, f.File, "file")
	if err != nil {
		return forceLawResults{}, err
	}
	l, process := &lawFit{data: d}, "turning"
	if f.Tool != nil || len(d.Find(feedPerToothNames...)) > 0 && len(d.Find(cuttingForceNames...)) == 0 {
		process, err = "milling", f.fitMilling(l)
	} else {
		err = f.fitTurning(l)
	}
	if err != nil {
		return forceLawResults{}, err
	}
	for name, value := range l.fields() {
		if *value == nil {
			call.Unknown("the table lacks a force or a unit for it, or it is not of "+process, name)
		}
	}
	l.RMSError = tidy(math.Sqrt(l.misfit / max(l.squares, 1e-300)))
	call.Title(fmt.Sprintf("%d %s cuts, %s", len(l.rows), process, d.name))
	call.Show(sheet.Figure("rms_error", "misfit", tidy(100*l.RMSError), "%"))
	call.Plot(l.plot)
	if l.RMSError > 0.15 {
		d.warn("Poor fit", "the law misses the forces by %.0f %%. Look for a wrong row in the report, and check the columns' directions.", 100*l.RMSError)
	}
	return l.forceLawResults, nil
}

// set gives a constant its value and its interval, and a line in the plan.
func (l *lawFit) set(name, unit string, e regress.Estimate) {
	figure := sheet.Figure(name, strings.ReplaceAll(name, "_", " "), tidy(e.Value), unit)
	if *l.fields()[name] = figure.Value; e.High >= e.Low {
		*l.Intervals.fields()[name] = []float64{tidy(e.Low), tidy(e.High)}
		figure.Note = strings.TrimSpace(fmt.Sprintf("95 %%: %s to %s", units.Format(si.Rounded(e.Low)), si.Text(si.Rounded(e.High), unit)))
	}
	l.call.Show(figure)
}

// draw adds one force to the plot and to the misfit.
func (l *lawFit) draw(label string, feeds, measured, fitted []float64) {
	order := make([]int, len(feeds))
	for i := range order {
		order[i], l.misfit, l.squares = i, l.misfit+math.Pow(measured[i]-fitted[i], 2), l.squares+measured[i]*measured[i]
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(feeds[a], feeds[b]) })
	points, line := schemas.Series{Label: label, Style: schemas.Points}, schemas.Series{Label: label, Style: schemas.Line}
	for _, i := range order {
		points.X, points.Y, line.Y = append(points.X, feeds[i]), append(points.Y, tidy(measured[i])), append(line.Y, tidy(fitted[i]))
	}
	line.X = points.X
	l.plot.Series = append(l.plot.Series, line, points)
}

// variable is a column in a unit. Its values are as they stand if known is false, and nil if there is none.
type variable struct {
	values []float64
	known  bool
}

// read takes the one column with one of the names, in the first of the units that fits it.
func (l *lawFit) read(names []string, wanted ...string) (v variable, _ error) {
	found := slices.DeleteFunc(l.Find(names...), func(c *table.Channel) bool { return c.Points == c.Missing && !c.Text })
	if len(found) > 1 {
		return v, l.fault("Ambiguous columns", "%s could all be the %s. Rename all but one in column blocks.", strings.Join(namesOf(found), ", "), names[0])
	} else if len(found) == 0 {
		return v, nil
	}
	c, factor := found[0], 0.0
	cells, err := l.cells(c)
	if err != nil {
		return v, err
	}
	for _, unit := range wanted {
		factor = cmp.Or(factor, factorTo(c, unit))
	}
	if v.known = factor != 0; !v.known && c.Unit != "" && !table.Measures(c.Unit, "V") {
		_, err := table.Factor(c.Unit, wanted[0])
		return v, l.fault("Wrong unit", "for %s, %v.", c.Name, err)
	} else if !v.known {
		l.warn("Unit unknown", "%s. Until then, what rests on it is null.", unitless(c, wanted[0]))
	}
	if l.rows == nil {
		const most = 10_000
		for row := range cells {
			if l.rows = append(l.rows, row); row == most {
				return v, l.fault("Too many rows", "there are over %d. Give one row for each cut, with its mean forces; a signal block finds those.", most)
			}
		}
	}
	for _, row := range l.rows {
		if row >= len(cells) || math.IsNaN(cells[row]) {
			return v, l.gap(c, row)
		} else if size := math.Abs(cells[row] * cmp.Or(factor, 1)); size > 1e12 || size != 0 && size < 1e-12 {
			return v, l.fault("Impossible cut", "%s is %s in %s. Correct it.", c.Name, units.Format(cells[row]), l.place(row))
		}
		v.values = append(v.values, cells[row]*cmp.Or(factor, 1))
	}
	return v, nil
}

// setting is a column, or else the argument of its name, with every value above 0.
func (l *lawFit) setting(argument *float64, names []string, wanted ...string) (variable, error) {
	v, err := l.read(names, wanted...)
	switch at := slices.IndexFunc(v.values, func(value float64) bool { return value <= 0 }); {
	case err != nil:
		return v, err
	case v.values != nil && argument != nil:
		return v, sdk.Invalid(names[0], "Given twice", "%s has a column for this. Remove the argument.", l.name)
	case argument != nil:
		return variable{slices.Repeat([]float64{*argument}, len(l.rows)), true}, nil
	case at >= 0:
		return v, l.fault("Impossible cut", "the %s is not above 0 in %s. Correct it, or remove the row.", names[0], l.place(at))
	}
	return v, nil
}

func (l *lawFit) lacks(name string, argument bool) error {
	cure := "Name it in a column block"
	if argument {
		cure += ", or give the argument " + name
	}
	return l.fault("Missing column", "there is no column %q among %s. %s.", name, strings.Join(namesOf(l.Channels), ", "), cure)
}

func (l *lawFit) oneFeed() error {
	return l.fault("Too few cuts", "the cuts do not differ enough in their feed to give a law. Cut at three or more feeds.")
}
