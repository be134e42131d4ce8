package mill

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/modal"
)

// Job is one process.
type Job struct {
	Depth, Speed float64
	Variation    chatter.Variation
	// Unbalance is mass times eccentricity, UnbalanceAngle behind the first tooth.
	Unbalance, UnbalanceAngle float64
	Strokes                   []Stroke

	// Structure has the tool's modes, and then the workpiece's.
	Structure *modal.Structure
	// Tool has the shapes at the tip, in the machine's directions before any tilt.
	Tool []modal.Vector
	// Workpiece gives the shapes at a place of the path.
	Workpiece func(x, y float64) []modal.Vector
	// Uniform says that those are the same everywhere.
	Uniform bool
}

// Stroke is a straight cut. The metal begins at its start, and ends after its Length.
type Stroke struct {
	*Cut
	X, Y, Heading, Length float64
	// Position is how far the cutter has come since the first stroke's start, at this one's.
	Position float64
	// The edges in the metal lie between rear and front, ahead of the cutter's position.
	rear, front float64
}

// At is a place along the stroke.
func (s *Stroke) At(along float64) (x, y float64) {
	sin, cos := math.Sincos(s.Heading)
	return s.X + along*cos, s.Y + along*sin
}

// Entry is where the cutter is still clear of the metal.
func (s *Stroke) Entry() float64 { return -s.front - s.Feed }

// Exit is where it has left the metal.
func (s *Stroke) Exit() float64 { return s.Length - s.rear }

// engagement is the part of the stroke in which the cutter is wholly in. Of a stroke too short for that, it is the middle half.
func (s *Stroke) engagement() (from, to float64, whole bool) {
	if from, to = -s.rear, s.Length-s.front; to-from >= 4*s.Feed {
		return from, to, true
	}
	quarter := (s.Exit() + s.front) / 4
	return quarter - s.front, s.Exit() - quarter, false
}

// Lay finds where the strokes lie along the path. It is false if the cutter meets no metal.
func (j *Job) Lay() bool {
	extents := map[*Cut][2]float64{}
	for i := range j.Strokes {
		s := &j.Strokes[i]
		extent, known := extents[s.Cut]
		if !known {
			extent = [2]float64{math.Inf(1), math.Inf(-1)}
			for _, a := range s.fineArcs(j.Depth) {
				for _, angle := range []float64{a.from, a.to, min(max(math.Pi/2, a.from), a.to)} {
					ahead := s.ahead(&a.spot, math.Sin(angle))
					extent = [2]float64{min(extent[0], ahead), max(extent[1], ahead)}
				}
			}
			if extents[s.Cut] = extent; extent[0] > extent[1] {
				return false
			}
		}
		if s.rear, s.front = extent[0], extent[1]; i > 0 {
			last := &j.Strokes[i-1]
			fromX, fromY := last.At(last.Exit())
			toX, toY := s.At(s.Entry())
			s.Position = last.Position + last.Exit() + math.Hypot(toX-fromX, toY-fromY) - s.Entry()
		}
	}
	return true
}

// Span returns the positions at which the job starts and ends.
func (j *Job) Span() (from, to float64) {
	last := &j.Strokes[len(j.Strokes)-1]
	return j.Strokes[0].Entry(), last.Position + last.Exit()
}

// Shapes says how each mode moves the tool from the workpiece, in the cutter's frame.
func (j *Job) Shapes(s *Stroke, along float64) (shapes []modal.Vector) {
	for _, shape := range j.Tool {
		shapes = append(shapes, s.OfTool(shape))
	}
	for _, shape := range j.Workpiece(s.At(along)) {
		shapes = append(shapes, s.OfWorkpiece(shape))
	}
	return shapes
}

// OfTool turns a motion of the tool into the cutter's frame.
func (s *Stroke) OfTool(v modal.Vector) modal.Vector {
	sin, cos := math.Sincos(s.Heading)
	return modal.Vector{cos*v[0] + sin*v[1], cos*v[1] - sin*v[0], v[2]}
}

// OfWorkpiece turns a motion of the workpiece into that of the tool against it, in the cutter's frame.
func (s *Stroke) OfWorkpiece(v modal.Vector) modal.Vector {
	v = s.OfTool(v)
	return modal.Vector{v[2]*s.sinTilt - v[0]*s.cosTilt, -v[1], -v[0]*s.sinTilt - v[2]*s.cosTilt}
}

// frame has the workpiece's directions in the cutter's frame.
type frame [3]Vector

func (s *Stroke) frame() frame {
	sin, cos := math.Sincos(s.Heading)
	return frame{plus(Vector{0, -sin, 0}, cos, s.Forward()), plus(Vector{0, cos, 0}, sin, s.Forward()), s.Up()}
}

func (f *frame) of(v Vector) Vector { return Vector{dot(f[0], v), dot(f[1], v), dot(f[2], v)} }

// InWorkpiece turns a vector of the cutter's frame into the workpiece's.
func (s *Stroke) InWorkpiece(v Vector) Vector { return new(s.frame()).of(v) }

// Station is a place at which the cut is analysed.
type Station struct {
	*Stroke
	Along float64
}

// Stations spreads places over the path. A zigzag gets them on pairs of strokes, one of each hand.
func (j *Job) Stations() (stations []Station) {
	const alongLine, alongZigzag, pairs = 13, 5, 4
	count, n := alongLine, len(j.Strokes)
	if n > 2 {
		count = alongZigzag
	}
	chosen := map[int]bool{0: true, 1: true}
	for pair := 1; pair < pairs && !j.Uniform; pair++ {
		first := (n - 2) * pair / (pairs - 1)
		chosen[first], chosen[first+1] = true, true
	}
	for i := range j.Strokes {
		if s := &j.Strokes[i]; chosen[i] && j.Uniform {
			stations = append(stations, Station{s, s.Length / 2})
		} else if chosen[i] {
			for k := range count {
				stations = append(stations, Station{s, s.Length * float64(k) / float64(count-1)})
			}
		}
	}
	return stations
}

// Reach is each mode's greatest shape at the cut.
func (j *Job) Reach() []float64 {
	reach := make([]float64, len(j.Structure.Modes))
	for _, station := range j.Stations() {
		for i, shape := range j.Shapes(station.Stroke, station.Along) {
			reach[i] = max(reach[i], modal.Length(shape))
		}
	}
	return reach
}

// LongestStep is the time step that follows both the edges and the modes, at the programmed speed.
func (j *Job) LongestStep() float64 {
	const inPitch, inCut, inTurn = 40, 16, 240
	cut, reach := j.Strokes[0].Cut, j.Reach()
	pitch, _ := cut.Pitches()
	widest, rubbing, lightness := 0.0, 0.0, floats.Dot(reach, reach)
	for _, a := range cut.fineArcs(j.Depth) {
		widest, rubbing = max(widest, a.to-a.from+a.spread), rubbing+cut.Law.Rubbing*a.length/(turn*j.Speed*cut.lever(&a.spot))
	}
	angle := min(pitch/inPitch, max(widest/inCut, turn/20e3), turn/inTurn)
	// Process damping acts on a velocity that is half a step old, so it must not stop a mode within a step.
	return min(angle/(turn*j.Speed), j.Structure.LongestStep(reach), 0.3/(rubbing*lightness*math.Ceil(widest/pitch)))
}
