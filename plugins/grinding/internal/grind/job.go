// Package grind is the physics of cylindrical grinding, in SI units. Heights are
// radii above the finished one, and positions run from the headstock.
package grind

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
)

// Law gives the normal force on each unit of width, Threshold + Ratio·Energy·depth·vw/vs.
// The tangential force is that over Ratio.
type Law struct {
	Energy, Ratio, Threshold float64
	// AxialRatio is the axial force over the tangential one, while the table moves.
	AxialRatio float64
}

// Wheel has a straight face. Its GRatio is +Inf if it does not wear.
type Wheel struct{ Radius, Width, Speed, GRatio float64 }

// Stage brings the slide down to a height.
type Stage struct {
	End float64
	// Rate is that of the slide in a plunge, and of the table in a traverse.
	Rate float64
	// Strokes share a traverse's stage equally.
	Strokes int
	// Fixed keeps the Rate against a controller. SparkOut marks strokes with no infeed.
	Fixed, SparkOut bool
}

// Job is a plunge or a traverse.
type Job struct {
	beam.Mount
	// Compliance is the wheelhead's, and AxialCompliance the table's.
	Compliance, AxialCompliance float64
	Law                         Law
	Wheel                       Wheel
	// BurnLimit is a power for each unit of width. With 0, Malkin's limit holds.
	BurnLimit float64
	// Speed is the workpiece's, in revolutions a second.
	Speed, Radius float64
	// Stock is the surface within the wheel's reach.
	Stock Line
	// Shape is the shaft, once it is ground to a height.
	Shape func(height float64) []beam.Segment
	// Places are where the ground surface is measured, in rising order.
	Places []float64
	Stages []Stage

	// Traverse moves the wheel's head side between Head and Tail. In a plunge both are where that side stands.
	Traverse   bool
	Head, Tail float64
	// Dwell is in revolutions, at each end of a stroke.
	Dwell float64

	// Clearance and SparkOut, a time, belong to a plunge.
	Clearance, SparkOut float64

	// Slots is how many steps make a revolution.
	Slots int
	// Notice is how long a driver takes to answer, if it can hold the job or end a stage.
	Notice float64
	// Scans gives a plunge a revolution in the air, to learn the blank's shape from the driver.
	Scans bool
	// Gauged lets a plunge's stages run until the driver ends them.
	Gauged bool
}

// Overtravel is how far a gauged stage may pass its programmed end.
const Overtravel = 0.25e-3

// Inputs is what a controller or a disturbance can change.
type Inputs struct {
	FeedRate float64
	beam.Pull
	// Allowance and Runout are extra stock on the blank.
	Allowance, Runout float64
	// Hardness and LocalHardness are changes in the force, as ratios. Gap is the share of the metal that is missing.
	Hardness, LocalHardness, Gap float64
	// Offset moves the wheel away from the metal.
	Offset float64
	// Above 0, Hold stops the feed, EndPass ends a gauged stage or the spark-out, and Abort ends the job.
	Hold, EndPass, Abort float64
}

// State is the cut at one instant.
type State struct {
	Inputs
	// Pass is the stage, counted from 1. Angle is in revolutions.
	Pass            int
	InPass          bool
	Position, Angle float64
	// Slide is the programmed height of the wheel's face, and Error how far the real one is above it.
	Slide, Error, Deflection  float64
	Normal, Tangential, Axial float64
	// Depth is the greatest that the wheel takes at this instant.
	Depth float64
	// Oversize is what a gauge with two jaws reads on the diameter. Only a plunge has it.
	Oversize float64
}

// Programmed is the inputs when nothing drives them.
func (j *Job) Programmed(stage int) Inputs {
	return Inputs{FeedRate: j.Stages[stage].Rate, Pull: j.Pull}
}

// Span is the two ends of the stock.
func (j *Job) Span() (from, to float64) { return j.Stock[0].From, j.Stock[len(j.Stock)-1].To }

// under is the stretch of stock that the wheel covers, from its head side.
func (j *Job) under(side float64) (from, to float64) {
	from, to = j.Span()
	return min(max(side, from), to), max(min(side+j.Wheel.Width, to), from)
}

// Start is the height at which a stage begins. The first touches off on the highest stock.
func (j *Job) Start(stage int) float64 {
	if stage == 0 {
		return max(j.Stock.Highest(), j.Stages[0].End)
	}
	return j.Stages[stage-1].End
}

// SlideAt is the height of a stage's stroke, counted from 1.
func (j *Job) SlideAt(stage, stroke int) float64 {
	s, start := j.Stages[stage], j.Start(stage)
	return start + (s.End-start)*float64(stroke)/float64(s.Strokes)
}

// Duration is the programmed time.
func (j *Job) Duration() (time float64) {
	for i, s := range j.Stages {
		if j.Traverse {
			time += float64(s.Strokes) * ((j.Tail-j.Head)/s.Rate + 2*j.Dwell/j.Speed)
		} else {
			time += (j.Start(i) - s.End) / s.Rate
		}
	}
	return time + j.SparkOut + j.Clearance/j.Stages[0].Rate
}

// BucklingLoad is that of the finished shaft.
func (j *Job) BucklingLoad() float64 { return j.Mount.BucklingLoad(j.Shape(0)) }

func (j *Job) workSpeed(height float64) float64 { return 2 * math.Pi * (j.Radius + height) * j.Speed }

// byArea is the normal force for each unit of the chip's cross-section.
func (j *Job) byArea(height float64) float64 {
	return j.Law.Ratio * j.Law.Energy * j.workSpeed(height) / j.Wheel.Speed
}

// lift is how far a tangential deflection parts the two circles, and its derivative.
func (j *Job) lift(tangential float64) (lift, slope float64) {
	centres := j.Radius + j.Wheel.Radius
	return tangential * tangential / (2 * centres), tangential / centres
}

// Power is that which the wheel takes.
func (j *Job) Power(s *State) float64 { return s.Tangential * j.Wheel.Speed }

// RemovalRate is the volume a second, for each unit of width.
func (j *Job) RemovalRate(s *State) float64 { return s.Depth * j.workSpeed(s.Slide) }

// SpecificPower is for each unit of width, where the wheel cuts deepest.
func (j *Job) SpecificPower(s *State) float64 {
	if s.Depth <= 0 {
		return 0
	}
	return s.hardening() * (j.Law.Threshold/j.Law.Ratio*j.Wheel.Speed + j.Law.Energy*j.RemovalRate(s))
}

// Burn is the specific power over that at which steel burns.
func (j *Job) Burn(s *State) float64 {
	if j.BurnLimit > 0 {
		return j.SpecificPower(s) / j.BurnLimit
	}
	// Malkin's limit is in W/mm, from mm and mm/s. It falls to 0 with the depth, where rubbing alone would seem to burn.
	const mm, thinnest = 1e-3, 0.5e-6
	depth, speed := max(s.Depth, thinnest)/mm, j.workSpeed(s.Slide)/mm
	diameter := 2 / (1/j.Radius + 1/j.Wheel.Radius) / mm
	return j.SpecificPower(s) * mm / (6.2*speed*depth + 7.2*math.Sqrt(speed*math.Sqrt(diameter*depth)))
}

// hardening scales the force. Missing metal is left to the surface.
func (in *Inputs) hardening() float64 {
	if in.hollow() {
		return 1 + in.Hardness
	}
	return (1 + in.Hardness) * (1 + in.LocalHardness)
}

// hollow is true over a keyway or a hole.
func (in *Inputs) hollow() bool { return in.LocalHardness <= -1 }
