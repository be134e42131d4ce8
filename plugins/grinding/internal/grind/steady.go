package grind

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/regenerative"
)

// Steady returns a stage's settled cut at a position, and its linear model with every coupling.
// In a traverse it is the stage's last stroke, on what the earlier ones have left.
func (j *Job) Steady(stage int, position float64, in Inputs) (State, regenerative.Cut, error) {
	own := j.Stages[stage]
	if own.Fixed {
		in.FeedRate = own.Rate
	}
	from, to := j.under(j.Head)
	if j.Traverse {
		from, to = position, position
	}
	shape := j.Shape(own.End)
	y, err := j.yieldingAt(shape, from, to, in.Tension)
	if err != nil {
		return State{}, regenerative.Cut{}, err
	}
	s := State{Inputs: in, Pass: stage + 1, InPass: true, Position: position, Slide: own.End}
	h, feed, scale := y.compliance[0], in.FeedRate/j.Speed, in.hardening()*(1-in.Gap)
	byArea, push := scale*j.byArea(own.End), y.byMoment[0]*in.Moment()
	// parts turns a normal force into all three, in the directions of a lathe tool.
	parts := forcelaw.Force{Cutting: 1 / j.Law.Ratio, Feed: 1}
	c := regenerative.Cut{
		Feed: feed, Period: 1 / j.Speed, Plunge: !j.Traverse, FixedFeed: own.Fixed,
		Fresh: stage == 0 && own.Strokes == 1, ByEndMoment: y.byMoment[0], ByEccentricity: y.byMoment[0] * math.Abs(in.Tension),
	}
	if j.Traverse {
		parts.Feed, parts.Passive = j.Law.AxialRatio/j.Law.Ratio, 1
		s.Depth, s.Normal = j.lastStroke(stage, position, &in, h, push+in.Offset)
		if c.ByFeed = parts.Times(byArea * s.Depth); s.Depth > 0 {
			c.ByDepth = parts.Times(byArea * min(feed, j.Wheel.Width))
		}
		s.Axial = parts.Feed * s.Normal
	} else {
		width := j.width()
		s.Depth, s.Normal = feed, width*(scale*j.Law.Threshold+byArea*feed)
		c.ByFeed = parts.Times(byArea * width)
	}
	s.Tangential, c.Force = s.Normal/j.Law.Ratio, parts.Times(s.Normal)
	lift, slope := j.lift(h * s.Tangential)
	s.Deflection = h*s.Normal + push + lift
	s.Error = s.Deflection + in.Offset
	if c.Along = (forcelaw.Force{Feed: h, Cutting: h * slope}); j.Traverse {
		c.Along, c.Across = forcelaw.Force{Feed: j.AxialCompliance}, forcelaw.Force{Passive: h, Cutting: h * slope, Feed: j.heading(j.strokesTo(stage)-1) * j.Radius * y.compliance[1]}
	} else {
		s.Oversize = 2 * (own.End + s.Error + feed/2)
	}
	pulled := in
	pulled.Tension += math.Copysign(1e-4*math.Abs(in.Tension)+0.01, in.Tension)
	stiffer, err := j.yieldingAt(shape, from, to, pulled.Tension)
	c.ByTension = ((stiffer.compliance[0]-h)*s.Normal + stiffer.byMoment[0]*pulled.Moment() - push) / (pulled.Tension - in.Tension)
	return s, c, err
}

// width is that of the metal which a plunge grinds.
func (j *Job) width() (width float64) {
	for _, p := range j.Stock {
		if p.Start+p.End > 0 {
			width += p.To - p.From
		}
	}
	return width
}

// heading is −1 for a stroke toward the head, as the first is.
func (j *Job) heading(stroke int) float64 { return float64(stroke%2*2 - 1) }

// strokesTo counts the strokes up to the end of a stage.
func (j *Job) strokesTo(stage int) (strokes int) {
	for _, s := range j.Stages[:stage+1] {
		strokes += s.Strokes
	}
	return strokes
}

// lastStroke follows one place through the strokes. The wheel's leading strip cuts, and all its width rubs.
// A spark-out has no load of its own, as a spring pass has none.
func (j *Job) lastStroke(stage int, position float64, in *Inputs, compliance, offset float64) (depth, normal float64) {
	if j.Stages[stage].SparkOut {
		return 0, 0
	}
	scale, surface := in.hardening()*(1-in.Gap), j.Stock.At(position)+in.Allowance+in.Runout
	rubbing := scale * j.Law.Threshold * j.Wheel.Width
	for i, s := range j.Stages[:stage+1] {
		if i == stage {
			s.Rate = in.FeedRate
		}
		byDepth := scale * j.byArea(s.End) * min(s.Rate/j.Speed, j.Wheel.Width)
		for n := 1; n <= s.Strokes; n++ {
			pressed := max(surface-offset-j.SlideAt(i, n), 0)
			if depth = max(pressed-compliance*rubbing, 0) / (1 + compliance*byDepth); depth > 0 {
				normal, surface = rubbing+byDepth*depth, surface-depth
			} else if normal = 0; pressed > 0 {
				normal = pressed / compliance
			}
		}
	}
	return depth, normal
}

// Stations spreads places over the ground stretch.
func (j *Job) Stations(count int) (positions []float64) {
	if !j.Traverse {
		from, to := j.under(j.Head)
		return []float64{(from + to) / 2}
	}
	for i := range count {
		positions = append(positions, j.Places[(2*i+1)*len(j.Places)/(2*count)])
	}
	return positions
}
