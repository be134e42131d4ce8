package shop

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var blockInfo = sdk.Info{
	Name:        "block",
	Description: "A blank for milling, with one corner at the origin and its length along x. It is rigid but for its modes.",
	Example: `workpiece "block" "billet" {
  material = "AW-7075"
  length   = 100

  mode {
    direction = "y"
    frequency = 410
    damping   = 0.03
    stiffness = 25
  }
}`,
}

var plateInfo = sdk.Info{
	Name:        "plate",
	Description: "A rectangular plate that is clamped along one edge, and bends out of its plane. The metal that a cut removes does not change its modes.",
	Example: `workpiece "plate" "fin" {
  material  = "C45"
  length    = 150
  width     = 50
  thickness = 5
  damping   = 0.005

  point {
    name = "tip"
    x    = 145
    y    = 25
    mass = "10 g"
  }
}`,
}

// fittings is what blocks and plates both have.
type fittings struct {
	Modes    []equipment.Mode     `json:"mode" doc:"A mode that moves all of it alike, such as the fixture's."`
	Measured []equipment.Measured `json:"measured" doc:"The modes of a tap test at the cut, which move all of it alike. Its response also gives the zero-order lobes, as measured."`
	Points   []equipment.Point    `json:"point" doc:"A place for a sensor or an actuator, or an added mass."`
}

type block struct {
	Material   string    `json:"material" doc:"A grade of the library. With any other name, the process needs a force block."`
	Length     float64   `json:"length" unit:"mm" range:"[0.1,100000]" doc:"Its size in x."`
	Width      *float64  `json:"width" unit:"mm" range:"[0.1,100000]" doc:"Its size in y."`
	Height     *float64  `json:"height" unit:"mm" range:"[0.1,100000]" doc:"Its size in z. A table of shapes is sampled at this height; left out, at its highest node."`
	ModeShapes *sdk.File `json:"mode_shapes" doc:"A table with a row for each node of each mode, and the columns frequency, damping, mass, x, y, z, ux, uy and uz; or a UFF file with the datasets 164, 15 and 55."`
	fittings
}

func (b block) Evaluate(call *sdk.Call) (blank equipment.Prism, err error) {
	blank = equipment.Prism{Size: []float64{b.Length, optional.Or(b.Width, 0), optional.Or(b.Height, 0)}, ModeShapes: b.ModeShapes}
	if blank.Material, blank.Library, err = lookUp(call, b.Material); err != nil {
		return blank, err
	}
	return b.fit(call, blank)
}

type plate struct {
	Material    string   `json:"material" doc:"A grade of the library. Any other name needs modulus and density."`
	Length      float64  `json:"length" unit:"mm" range:"[0.1,100000]" doc:"The free length, from the clamp."`
	Width       float64  `json:"width" unit:"mm" range:"[0.1,100000]" doc:"The size along the clamp."`
	Thickness   float64  `json:"thickness" unit:"mm" range:"[0.01,10000]" doc:"The thickness."`
	Holding     string   `json:"holding" default:"cantilever" choices:"cantilever" doc:"How it is held. The clamp is rigid."`
	Orientation string   `json:"orientation" default:"flat" choices:"flat,upright" doc:"A flat plate is clamped at x = 0, bends in z, and is cut on its face. An upright one is a wall along x: it is clamped at z = 0, bends in y, and is cut at its top."`
	Modulus     *float64 `json:"modulus" unit:"MPa" range:"[250,2e6]" doc:"Young's modulus, in place of the library's."`
	Density     *float64 `json:"density" unit:"kg/m³" range:"[50,25000]" doc:"The density, in place of the library's."`
	Poisson     float64  `json:"poisson" default:"0.3" range:"[0,0.49]" doc:"Poisson's ratio."`
	Damping     *float64 `json:"damping" range:"[1e-5,0.9]" doc:"The damping ratio of its modes. Left out, it is 0.02; a plate in a good clamp can have a tenth of that."`
	ModeCount   int      `json:"modes" default:"6" range:"[1,20]" doc:"How many of its modes to find. After the first, a process drops those above 12 kHz."`
	fittings
}

func (p plate) Evaluate(call *sdk.Call) (blank equipment.Prism, err error) {
	if side := min(p.Length, p.Width); p.Thickness > side/2 {
		return blank, sdk.Invalid("thickness", "Plate too thick", "A plate is at most half as thick as its shorter side of %s. Check the units, or use a block with mode blocks.", si.Text(side, "mm"))
	}
	blank.Plate = &equipment.Plate{Upright: p.Orientation == "upright", Poisson: p.Poisson, Damping: dampingOf(call, p.Damping, "damping"), Modes: p.ModeCount}
	along, across, through := blank.Plate.Axes()
	blank.Size = make([]float64, 3)
	blank.Size[along], blank.Size[across], blank.Size[through] = p.Length, p.Width, p.Thickness
	if blank.Material, blank.Library, err = lookUp(call, p.Material, modulus(p.Modulus, &blank.Plate.Modulus), density(p.Density, &blank.Plate.Density)); err != nil {
		return blank, err
	}
	return p.fit(call, blank)
}

func (f fittings) fit(call *sdk.Call, blank equipment.Prism) (equipment.Prism, error) {
	blank.Modes, blank.Points, blank.Departures = equipment.WithMeasured(f.Modes, f.Measured), f.Points, equipment.Departures(f.Measured)
	if err := cmp.Or(equipment.CheckMeasured(call, f.Measured), equipment.CheckModes(blank.Modes)); err != nil {
		return blank, err
	}
	body, _, err := blank.Body()
	if err == nil {
		err = f.checkPoints(blank, body)
	}
	var sizes []string
	for _, size := range blank.Size {
		if size > 0 {
			sizes = append(sizes, si.Text(size, "mm"))
		}
	}
	call.Title(strings.Join(sizes, " × ") + ", " + blank.Material)
	if blank.NaturalFrequencies = body.Frequencies(); len(body) > len(blank.Modes) {
		showFrequencies(call, blank.NaturalFrequencies)
	}
	return blank, err
}

// Names that begin or end like these would clash with the ports of a process.
var (
	pointName    = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	reservedName = regexp.MustCompile(`^(tool|workpiece|force|vibration)_|_(force|velocity|acceleration)$`)
)

func (f fittings) checkPoints(blank equipment.Prism, body equipment.Body) error {
	const most = 50
	var names []string
	for i, point := range f.Points {
		path, name := fmt.Sprintf("point[%d]", i), optional.Or(point.Name, "")
		switch {
		case i == most:
			return sdk.Invalid(path, "Too many points", "The limit is %d points. Remove some.", most)
		case point.Name == nil && point.Mass == 0:
			return sdk.Invalid(path, "Point does nothing", "Give it a name, for a sensor or an actuator, or a mass.")
		case point.Name != nil && (!pointName.MatchString(name) || reservedName.MatchString(name) || slices.Contains(names, name)):
			return sdk.Invalid(path+".name", "Unusable name", `%q is taken, or is not made of small letters, digits and underscores. Use a name such as "tip".`, name)
		case point.Mass > 0 && blank.Plate == nil:
			return sdk.Invalid(path+".mass", "Mass has no effect", "Only a plate's modes are computed, so only a plate takes a mass. Remove it, and give the modes as they are with the mass on.")
		case slices.ContainsFunc(body, func(m equipment.BodyMode) bool { return m.Covers != nil && !m.Covers(point.Place()) }):
			return sdk.Invalid(path, "Point off the workpiece", "No mode shape is known at x = %s, y = %s, z = %s. Move the point onto the workpiece.", si.Text(point.X, "mm"), si.Text(point.Y, "mm"), si.Text(point.Z, "mm"))
		}
		names = append(names, name)
	}
	return nil
}

func showFrequencies(call *sdk.Call, hertz []float64) {
	figure := schemas.Figure{Name: "natural_frequency", Label: "first mode", Value: &hertz[0], Unit: "Hz"}
	for _, next := range slices.Compact(slices.Clone(hertz))[1:] {
		if figure.Note += ", " + si.Text(si.Rounded(next), "Hz"); strings.Count(figure.Note, ",") == 3 {
			break
		}
	}
	figure.Note = strings.Replace(figure.Note, ",", "then", 1)
	call.Show(figure)
}
