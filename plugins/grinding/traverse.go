package grinding

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var traverseInfo = sdk.Info{
	Name:        "traverse_grinding",
	Description: "Moves the wheel to and fro along a shaft, with an infeed at each reversal. The first stroke runs from the tail toward the head.",
	Example: `process "traverse_grinding" "length" {
  machine           = machine.cylindrical
  workpiece         = workpiece.blank
  tool              = tool.alumina
  speed             = 200
  wheel_speed       = 35
  overlap           = 4
  spark_out_strokes = 4

  stage {
    depth        = 0.05
    stroke_depth = "10 µm"
  }
}`,
}

type traverse struct {
	setup
	From             *float64        `json:"from" unit:"mm" range:"[0,)" doc:"One end of the ground stretch, from the headstock end. Give both from and to, or neither for the whole length."`
	To               *float64        `json:"to" unit:"mm" range:"[0,)" doc:"The other end."`
	Feed             *float64        `json:"feed" unit:"mm/rev" range:"[0.001,)" doc:"The table's travel in a revolution. Give this or overlap."`
	Overlap          *float64        `json:"overlap" range:"[1,1000]" doc:"The wheel's width over the feed: how often it passes each place in a stroke."`
	Stages           []traverseStage `json:"stage" doc:"Strokes of equal infeed. Stages follow in order, and the first touches off on the highest stock."`
	SparkOutStrokes  int             `json:"spark_out_strokes" default:"0" range:"[0,100]" doc:"Strokes with no infeed, at the last stage's feed."`
	Overrun          *float64        `json:"overrun" unit:"mm" range:"[0,)" doc:"How far the wheel leaves each end that is open. At a shoulder or a chuck it does not. Left out, it is a third of the wheel's width."`
	DwellRevolutions float64         `json:"dwell_revolutions" default:"1" range:"[0,1000]" doc:"How long the table stands after the infeed, and again at the end of the stroke."`
	conditions
}

type traverseStage struct {
	goal
	Strokes     *int     `json:"strokes" range:"[1,1000]" doc:"How many strokes share the stage. Left out, it is one, or as many as stroke_depth needs."`
	StrokeDepth *float64 `json:"stroke_depth" unit:"mm" range:"[0.00001,)" doc:"The most infeed for one stroke, on the radius."`
	Feed        *float64 `json:"feed" unit:"mm/rev" range:"[0.001,)" doc:"In place of the process's."`
}

type traverseResults struct {
	results
	Strokes        []stroke `json:"strokes" doc:"What each stroke leaves, the spark-out strokes too."`
	SparkOutNeeded float64  `json:"spark_out_needed" doc:"The fewest spark-out strokes that meet every tolerance."`
	CopyRatio      float64  `json:"copy_ratio" doc:"The share of an error in the stock that outlives one stroke, at the weakest place."`
	MaxAxialForce  float64  `json:"max_axial_force" unit:"N" doc:"The highest axial force."`
}

type stroke struct {
	FormError float64 `json:"form_error" unit:"mm" doc:"The largest less the smallest diameter."`
	SizeError float64 `json:"size_error" unit:"mm" doc:"The mean diameter above the finished one."`
}

func (t traverse) layOut(call *sdk.Call) (*operation, error) {
	from, to, err := fixture.Span(t.From, t.To, t.Workpiece.Length)
	if err != nil {
		return nil, err
	}
	var goals []goal
	for _, stage := range t.Stages {
		goals = append(goals, stage.goal)
	}
	o, err := newOperation(call, t.setup, t.conditions, from, to, goals)
	if err != nil {
		return nil, err
	}
	o.job.Traverse, o.job.Dwell, o.job.AxialCompliance = true, t.DwellRevolutions, o.compliance(t.Machine.AxialStiffness, "axial_stiffness")
	o.job.Law.AxialRatio = o.usual(optional.Or(t.Force, force{}).AxialRatio, 0.1, "axial_ratio", "")
	o.placeGauges(240)
	if err := t.setEnds(o); err != nil {
		return nil, err
	}
	return o, t.setStrokes(o)
}

// openAt is true at an end of the shaft that no chuck grips.
func (o *operation) openAt(end float64) bool {
	if end == 0 {
		return o.held.Holding == equipment.Centers
	}
	return !o.held.Grips()
}

// room is how far the wheel can go past an end of the ground stretch, toward the head (−1) or the tail (1).
func (o *operation) room(end, toward float64) float64 {
	room := math.Inf(1)
	if last := max(toward, 0) * o.Workpiece.Length; !o.openAt(last) {
		room = math.Abs(last - end)
	}
	for _, s := range o.before {
		if toward*((s.From+s.To)/2-end) > 0 && s.Diameter >= o.diameter-equipment.Coincident {
			room = min(room, math.Abs(s.From-end), math.Abs(s.To-end))
		}
	}
	return room
}

func (t traverse) setEnds(o *operation) error {
	width := t.Tool.Width
	wanted := optional.Or(t.Overrun, width/3)
	if wanted > width {
		return sdk.Invalid("overrun", "Wheel leaves the shaft", "The wheel is %s wide, so beyond that it grinds air. Shorten the overrun; a third of the width is usual.", si.Text(width, "mm"))
	}
	head, tail := min(wanted, o.room(o.from, -1)), min(wanted, o.room(o.to, 1))
	if o.job.Head, o.job.Tail = (o.from-head)*si.MM, (o.to+tail-width)*si.MM; o.job.Tail-o.job.Head < 0.001*si.MM {
		return sdk.Invalid("tool", "Wheel too wide", "The wheel is %s wide, and has only %s to move in. Use a narrower one, or plunge_grinding.", si.Text(width, "mm"), si.Text(o.to+tail-o.from+head, "mm"))
	}
	if t.Overrun != nil && max(head, tail) < wanted-equipment.Coincident {
		o.call.Warn("overrun", "No room to overrun", "A shoulder or a chuck stops the wheel after %s at the head end and %s at the tail end. Shorten the overrun, or cut a relief first.", si.Text(head, "mm"), si.Text(tail, "mm"))
	}
	return nil
}

func (t traverse) setStrokes(o *operation) error {
	const mostStrokes = 1000
	if (t.Feed == nil) == (t.Overlap == nil) {
		return sdk.Invalid("feed", "Traverse needs one feed", "Give either feed, in mm a revolution, or overlap, the wheel's width over the feed.")
	}
	job, total := &o.job, 0.0
	for i, stage := range t.Stages {
		path, feedPath := fmt.Sprintf("stage[%d]", i), "feed"
		if stage.Feed != nil {
			feedPath = path + ".feed"
		}
		feed, strokes := optional.Or(stage.Feed, optional.Or(t.Feed, t.Tool.Width/optional.Or(t.Overlap, 1))), float64(optional.Or(stage.Strokes, 1))
		if stage.StrokeDepth != nil {
			strokes = max(math.Ceil((job.Start(i)-job.Stages[i].End)/(*stage.StrokeDepth*si.MM)-1e-6), 1)
		}
		switch total += strokes; {
		case feed > t.Tool.Width+equipment.Coincident:
			return sdk.Invalid(feedPath, "Feed wider than the wheel", "At %s the wheel of %s would leave a thread of uncut metal. Lower the feed.", si.Text(feed, "mm/rev"), si.Text(t.Tool.Width, "mm"))
		case stage.Strokes != nil && stage.StrokeDepth != nil:
			return sdk.Invalid(path+".strokes", "Strokes given twice", "stroke_depth sets the number of strokes already. Remove one of the two.")
		case total > mostStrokes:
			return sdk.Invalid(path, "Too many strokes", "The stages up to here need %.0f strokes, and the limit is 1,000. Raise stroke_depth, or check its unit.", total)
		}
		job.Stages[i].Rate, job.Stages[i].Strokes = feed*si.MM*job.Speed, int(strokes)
	}
	if last := job.Stages[len(job.Stages)-1]; t.SparkOutStrokes > 0 {
		job.Stages = append(job.Stages, grind.Stage{End: last.End, Rate: last.Rate, Strokes: t.SparkOutStrokes, Fixed: true, SparkOut: true})
	}
	return nil
}

func (t traverse) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(t.layOut(call))
}

func (t traverse) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(t.layOut(call))
}

func (t traverse) Simulate(call *sdk.Call, simulation *sdk.Simulation) (r traverseResults, err error) {
	o, err := t.layOut(call)
	if err != nil {
		return r, err
	}
	call.Title(o.title(""))
	out, err := o.run(simulation, &r, &r.results)
	if out == nil {
		return r, err
	}
	o.showShape(out, &r.results, "Add spark-out strokes or a steady rest, or finish with less infeed or feed.")
	for _, shape := range out.Strokes {
		r.Strokes = append(r.Strokes, stroke{onDiameter(shape.Form()), onDiameter(shape.Size())})
	}
	r.SparkOutNeeded = o.showSparkOut(out, sheet.Figure("spark_out", "spark-out strokes", float64(t.SparkOutStrokes), ""))
	o.plotSparkOut(out, schemas.Axis{Label: "spark-out strokes"})
	cut, err := o.showLoads(out, &r.results)
	if err != nil {
		return r, err
	}
	byDepth := cut.Across.Dot(cut.ByDepth)
	r.CopyRatio, r.MaxAxialForce = si.In(1, byDepth/(1+byDepth)), si.In(1, out.Axial)
	call.Show(schemas.Figure{Name: "copy_ratio", Label: "a stroke leaves", Value: &r.CopyRatio, Unit: "1", Display: "%", Note: "of an error, at the weakest place"})
	o.plotStrokes(out)
	o.conclude(out, cut, &r.results)
	return r, nil
}
