package equipment

import (
	"gonum.org/v1/gonum/floats"

	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/plate"
	"github.com/chipform/chipform/plugins/internal/shapes"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
)

// UsualDamping is the ratio of a beam or a plate in its holding, where none is given.
const UsualDamping = 0.02

// Resonance is what every mode block has.
type Resonance struct {
	Frequency float64  `json:"frequency" unit:"Hz" range:"[0.1,1e5]" doc:"The natural frequency."`
	Damping   float64  `json:"damping" range:"[1e-5,0.9]" doc:"The damping ratio."`
	Stiffness *float64 `json:"stiffness" unit:"N/µm" range:"[1e-5,1e6]" doc:"The modal stiffness at the cut. Give this or mass."`
	Mass      *float64 `json:"mass" unit:"kg" range:"[1e-7,1e6]" doc:"The modal mass at the cut."`
}

// Mode is a mode block in milling.
type Mode struct {
	Direction string `json:"direction" choices:"x,y,z" doc:"Which way it moves."`
	Resonance
}

// LatheMode is a mode block in turning.
type LatheMode struct {
	Direction string `json:"direction" choices:"radial,axial,tangential" doc:"Which way it moves."`
	Resonance
}

func (r Resonance) resonance() Resonance { return r }

// CheckModes finds what the schema cannot.
func CheckModes[M interface{ resonance() Resonance }](modes []M) error {
	const most = 50
	for i, mode := range modes {
		path := fmt.Sprintf("mode[%d]", i)
		if r := mode.resonance(); (r.Stiffness == nil) == (r.Mass == nil) {
			return sdk.Invalid(path, "Mode needs one size", "Give either the mode's stiffness or its mass; the frequency sets the other.")
		} else if i == most {
			return sdk.Invalid(path, "Too many modes", "The limit is %d modes. Keep the most compliant.", most)
		}
	}
	return nil
}

// Axis is the index of "x", "y" or "z".
func Axis(direction string) int { return strings.Index("xyz", direction) }

// Body is a tool or a workpiece as it vibrates, in SI units. Its modes rise in frequency.
type Body []BodyMode

// BodyMode is a mode with its shape.
type BodyMode struct {
	modal.Mode
	At func(place modal.Vector) modal.Vector
	// Covers is false where the shape is not known. It is nil for a shape that is alike everywhere.
	Covers func(place modal.Vector) bool
	// Antinode is where it moves most.
	Antinode modal.Vector
}

// Uniform is a mode that moves the whole body along one axis.
func Uniform(mode modal.Mode, axis int, size float64) BodyMode {
	var shape modal.Vector
	shape[axis] = size
	return BodyMode{Mode: mode, At: func(modal.Vector) modal.Vector { return shape }}
}

// Along is the block's mode on an axis.
func (r Resonance) Along(axis int) BodyMode {
	mode := modal.Mode{Omega: r.Frequency * si.Hertz, Damping: r.Damping}
	if r.Mass != nil {
		return Uniform(mode, axis, 1/math.Sqrt(*r.Mass))
	}
	return Uniform(mode, axis, modal.ShapeOf(mode.Omega, *r.Stiffness*si.NewtonPerUm))
}

// Sorted puts the modes in order.
func (b Body) Sorted() Body {
	slices.SortStableFunc(b, func(x, y BodyMode) int { return int(math.Copysign(1, x.Omega-y.Omega)) })
	return b
}

// Frequencies are in Hz.
func (b Body) Frequencies() (hertz []float64) {
	for _, mode := range b {
		hertz = append(hertz, si.In(si.Hertz, mode.Omega))
	}
	return hertz
}

// Point samples the modes in one direction.
func (b Body) Point(name string, place modal.Vector, axis int) modal.Point {
	point := modal.Point{Name: name}
	for _, mode := range b {
		point.Shape = append(point.Shape, mode.At(place)[axis])
	}
	return point
}

// AddTo adds the body to a structure. Beside the given points it gets one in each
// direction, where its lowest mode in that direction moves most.
func (b Body) AddTo(s *modal.Structure, name string, directions [3]string, points []modal.Point) {
	modes, greatest := make([]modal.Mode, len(b)), make([]float64, len(b))
	for i, mode := range b {
		modes[i], greatest[i] = mode.Mode, modal.Length(mode.At(mode.Antinode))
	}
	for axis, direction := range directions {
		if i := slices.IndexFunc(b, func(m BodyMode) bool { return m.At(m.Antinode)[axis] != 0 }); i >= 0 {
			points = append(points, b.Point(name+"_"+direction, b[i].Antinode, axis))
		}
	}
	s.AddBody(name, modes, greatest, points)
}

func bodyOf(modes []Mode) (body Body) {
	for _, mode := range modes {
		body = append(body, mode.Along(Axis(mode.Direction)))
	}
	return body
}

// Cantilever returns the tip's first modes, in two directions. None but the first is above HighestFrequency.
func Cantilever(b beam.Beam, density, damping float64, axes ...int) (body Body) {
	// With a support and no load, a beam cannot buckle.
	modes, _ := b.Modes(density, 2)
	for i, mode := range modes {
		for _, axis := range axes {
			if i == 0 || mode.Omega < HighestFrequency*si.Hertz {
				body = append(body, Uniform(modal.Mode{Omega: mode.Omega, Damping: damping}, axis, math.Abs(mode.At(b.Length()))))
			}
		}
	}
	return body
}

// HighestFrequency is that, in Hz, above which a computed mode is dropped. The flank's rubbing damps such short waves.
const HighestFrequency = 12e3

// Body is the tool's modes at its tip.
func (e EndMill) Body() Body {
	body := bodyOf(WithMeasured(e.Modes, e.Measured))
	if shank := e.Beam; shank != nil {
		const flutedShare = 0.8
		rigid := math.Inf(1)
		b := beam.Beam{Modulus: shank.Modulus * si.Megapascal, Supports: []beam.Support{{Stiffness: optional.Or(shank.Stiffness, rigid) * si.NewtonPerUm, Tilt: optional.Or(shank.TiltStiffness, rigid)}}}
		if plain := shank.Overhang - optional.Or(e.FluteLength, 0); plain > 0 {
			b.Segments = []beam.Segment{{End: plain * si.MM, Diameter: optional.Or(shank.Diameter, e.Diameter) * si.MM}}
		}
		if e.FluteLength != nil {
			b.Segments = append(b.Segments, beam.Segment{End: shank.Overhang * si.MM, Diameter: flutedShare * e.Diameter * si.MM})
		}
		body = append(body, Cantilever(b, shank.Density, optional.Or(shank.Damping, UsualDamping), 0, 1)...)
	}
	return body.Sorted()
}

// Place is in SI units.
func (p Point) Place() modal.Vector { return modal.Vector{p.X * si.MM, p.Y * si.MM, p.Z * si.MM} }

// Axis is the point's direction, or else the one in which the body gives most there.
func (p Point) Axis(body Body) int {
	if p.Direction != nil {
		return Axis(*p.Direction)
	}
	var gives modal.Vector
	for _, mode := range body {
		for axis, shape := range mode.At(p.Place()) {
			gives[axis] += math.Pow(shape/mode.Omega, 2)
		}
	}
	return floats.MaxIdx(gives[:])
}

// Axes returns those along the plate from its clamp, across it, and through it.
func (p Plate) Axes() (along, across, through int) {
	if p.Upright {
		return 2, 0, 1
	}
	return 0, 1, 2
}

// Body reads the table of shapes, or solves the plate. top is the height of the workpiece's top, as far as that is known.
func (p Prism) Body() (body Body, top float64, err error) {
	switch top = p.Size[2] * si.MM; {
	case p.Plate != nil:
		body, err = p.plateBody()
	case p.ModeShapes != nil:
		var highest float64
		if body, highest, err = tableBody(string(*p.ModeShapes)); top == 0 {
			top = highest
		}
	}
	return append(body, bodyOf(p.Modes)...).Sorted(), top, err
}

type solvedPlate struct {
	plate.Plate
	modes plate.Modes
}

// lastPlate saves solving it anew for each call about a process, and for each row of a sweep.
var lastPlate atomic.Pointer[solvedPlate]

func solvePlate(sheet plate.Plate, count int) (plate.Modes, error) {
	if last := lastPlate.Load(); last != nil && len(last.modes.Omegas) == count && reflect.DeepEqual(last.Plate, sheet) {
		return last.modes, nil
	}
	modes, err := sheet.Modes(count)
	if err == nil {
		lastPlate.Store(&solvedPlate{sheet, modes})
	}
	return modes, err
}

func (p Prism) plateBody() (body Body, _ error) {
	along, across, through := p.Plate.Axes()
	sheet := plate.Plate{
		Length: p.Size[along] * si.MM, Width: p.Size[across] * si.MM, Thickness: p.Size[through] * si.MM,
		Modulus: p.Plate.Modulus * si.Megapascal, Poisson: p.Plate.Poisson, Density: p.Plate.Density,
	}
	for _, point := range p.Points {
		sheet.Masses = append(sheet.Masses, plate.Mass{Along: point.Place()[along], Across: point.Place()[across], Mass: point.Mass})
	}
	modes, err := solvePlate(sheet, p.Plate.Modes)
	if err != nil {
		return nil, sdk.Invalid("thickness", "Plate too thin", "The plate is too thin for its size to compute with. Check the units of its sizes.")
	}
	var corner modal.Vector
	corner[along] = sheet.Length
	covers := func(place modal.Vector) bool {
		const slack = Coincident * si.MM
		return min(place[along], place[across]) > -slack && place[along] < sheet.Length+slack && place[across] < sheet.Width+slack
	}
	for i, omega := range modes.Omegas {
		body = append(body, BodyMode{modal.Mode{Omega: omega, Damping: p.Plate.Damping}, func(place modal.Vector) (shape modal.Vector) {
			shape[through] = modes.At(place[along], place[across])[i]
			return shape
		}, covers, corner})
	}
	return body, nil
}

func tableBody(path string) (body Body, highest float64, _ error) {
	const largest = 256 << 20
	if info, err := os.Stat(path); err == nil && info.Size() > largest {
		return nil, 0, sdk.Invalid("mode_shapes", "Table too large", "The limit for a table of mode shapes is 256 MiB. Export only the nodes of the surface that is cut.")
	}
	var modes []shapes.Mode
	data, err := os.ReadFile(path)
	if err == nil {
		modes, err = shapes.Read(data)
	}
	if err != nil {
		return nil, 0, sdk.Invalid("mode_shapes", "Unreadable mode shapes", "In %s, %s.", filepath.Base(path), strings.TrimRight(err.Error(), "."))
	}
	highest = math.Inf(-1)
	for _, mode := range modes {
		greatest := 0
		for node, shape := range mode.Shapes {
			if highest = max(highest, mode.Places[node][2]); modal.Length(shape) > modal.Length(mode.Shapes[greatest]) {
				greatest = node
			}
		}
		body = append(body, BodyMode{mode.Mode, mode.At, mode.Covers, mode.Places[greatest]})
	}
	return body, highest, nil
}
