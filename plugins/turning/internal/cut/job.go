// Package cut is the physics of a single-point cut on a lathe, in SI units with
// spindle speeds in revolutions a second. A place on the tool's path is its
// travel, which starts at 0 and grows with the feed.
package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/forcelaw"
)

// Job is one process: a set-up, a tool, and passes along one path.
type Job struct {
	Setup Setup
	Law   forcelaw.Law
	// Wear is the width of the flank's wear land at the start.
	Wear float64
	// ChipLag is the time constant with which the force follows the chip.
	ChipLag float64
	// Plunge feeds toward the axis, and not along it.
	Plunge bool
	// Inside cuts a bore.
	Inside bool
	Feed   float64
	// Feeds, unless it is empty, takes the place of Feed.
	Feeds Steps
	// Tools is 1, or 2 for a pair that stand opposed and share the feed.
	Tools float64
	// Life, if not nil, is that of an edge in a cut.
	Life func(cuttingSpeed, feed, depth float64) float64
	// Speed is the spindle's. If it is 0, CuttingSpeed sets it: once for each pass
	// along the axis, and all the way, up to TopSpeed, in a plunge.
	Speed, CuttingSpeed, TopSpeed float64
	// RapidRate is that of the return between passes; 0 takes no time.
	RapidRate float64
	// Clearance is fed through air before each pass.
	Clearance float64
	// Notice is how long a driver may take to answer the start or the end of a
	// pass with a hold. With 0 the job does not wait there.
	Notice float64
	Passes []Pass
	// Stock holds, for each zone, what an earlier process left above the nominal
	// surface. Its profiles may be empty.
	Stock []Profile

	Variation chatter.Variation
	// Rubbing is process damping: the force on a unit length of edge, for each unit of the vibration's velocity over the cutting speed.
	Rubbing float64
	// Modes solves a shaft, with the tool at a position. A simulation uses it only if Vibrates is set.
	Modes    func(shaft beam.Beam, position float64) (Modes, error)
	Vibrates bool
	// Points counts those of the modes' structure.
	Points int
}

// Setup is what holds the shaft and the tool.
type Setup struct {
	beam.Mount
	// ToolCompliance is across the axis, and AxialCompliance along it.
	ToolCompliance, AxialCompliance float64
	// TangentialExcess is how much more the tool gives tangentially than radially.
	TangentialExcess float64
	// Unopposed is the share of a tool's force that bends the shaft: all of it, unless a second tool stands opposed.
	Unopposed float64
}

// Pass is one run of the tool.
type Pass struct {
	// Stretches are where there is metal, in order. Between them the tool feeds
	// through air.
	Stretches []Stretch
	// Dwell is the revolutions that the tool stays at the end.
	Dwell float64
	// Origin is the axial position at travel 0.
	Origin float64
	// Spring marks a pass that cuts only what the last one left.
	Spring bool
	// Shape is the shaft while the tool is at a travel.
	Shape func(travel float64) []beam.Segment
}

// Stretch is one zone as a pass meets it. A zone is a part of the path with one
// nominal size.
type Stretch struct {
	Zone     int
	From, To float64
	// Depth is the programmed one, across the feed.
	Depth float64
	// Radius is that of the tool's path; in a plunge, at travel 0.
	Radius float64
	// Fresh marks the zone's first cut, which meets any extra allowance.
	Fresh bool
	// Shift is the compensation: how far the path is moved away from the metal. It may be empty.
	Shift Profile
}

// Profile is a polyline over travel.
type Profile struct{ Travel, Value []float64 }

// Start is the travel at which the pass begins.
func (p *Pass) Start() float64 { return p.Stretches[0].From }

// End is the travel at which the pass stops.
func (p *Pass) End() float64 { return p.Stretches[len(p.Stretches)-1].To }

// Position is the tool's distance from the headstock.
func (j *Job) Position(p *Pass, travel float64) float64 {
	if j.Plunge {
		return p.Origin
	}
	return p.Origin - travel
}

// radii returns the radius of the tool's path, and the largest that it touches.
func (j *Job) radii(s *Stretch, travel float64) (tool, touched float64) {
	switch {
	case j.Plunge:
		tool = max(s.Radius-travel, 0)
		return tool, tool
	case j.Inside:
		return s.Radius, s.Radius
	}
	return s.Radius, s.Radius + s.Depth
}

// SpeedAt is the programmed spindle speed.
func (j *Job) SpeedAt(p *Pass, travel float64) float64 {
	if j.Speed > 0 {
		return j.Speed
	}
	largest := 0.0
	for i := range p.Stretches {
		_, touched := j.radii(&p.Stretches[i], travel)
		largest = max(largest, touched)
	}
	speed := j.CuttingSpeed / (2 * math.Pi * largest)
	if j.Plunge && travel > p.Start() {
		// A speed that is too high from the start is for the plan to refuse, not to hide.
		return min(speed, max(j.TopSpeed, j.SpeedAt(p, p.Start())))
	}
	return speed
}

// Revolutions counts those of all passes at the programmed feed.
func (j *Job) Revolutions() (count float64) {
	for i := range j.Passes {
		count += j.revolutionsOf(&j.Passes[i])
	}
	return count
}

func (j *Job) revolutionsOf(p *Pass) float64 {
	return j.turnsBetween(p.Start()-j.Clearance, p.End()) + p.Dwell
}

// SpeedRange returns the lowest and the highest programmed spindle speed.
func (j *Job) SpeedRange() (lowest, highest float64) {
	lowest = math.Inf(1)
	for i := range j.Passes {
		p := &j.Passes[i]
		lowest, highest = min(lowest, j.SpeedAt(p, p.Start())), max(highest, j.SpeedAt(p, p.End()))
	}
	return lowest, highest
}

// Forces is a force in the machine's directions. Radial and Axial push the tool
// away from the metal.
type Forces struct{ Cutting, Radial, Axial float64 }

func (j *Job) inMachine(f forcelaw.Force) Forces {
	if j.Plunge {
		return Forces{f.Cutting, f.Feed, f.Passive}
	}
	return Forces{f.Cutting, f.Passive, f.Feed}
}
