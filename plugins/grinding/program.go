package grinding

import (
	"fmt"

	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// The wheel crosses the last of the air at approachRate, and steps in at a reversal at stepRate. Both are in mm/min.
const approachRate, stepRate = 60, 20

// airGap is how far above the highest stock, in mm, the cycle's own rate takes over.
const airGap = 0.02

func (o *operation) diameterAt(height float64) gcode.Word {
	return gcode.X(o.diameter + 2*height/si.MM)
}

// writeCycle brings the wheel to a height at its first place, and takes it away after the cycle.
func (o *operation) writeCycle(export sdk.Export, cycle func(p *gcode.Program)) (string, error) {
	p, err := gcode.New(o.call, export, gcode.Lathe, o.Machine.Site, gcode.Tool{Address: o.Tool.Address, Station: o.Tool.Station}, o.Programming)
	if err != nil {
		return "", err
	}
	job := &o.job
	start, err := o.highestStock(export)
	if err != nil {
		return "", err
	}
	p.NoteSetUp(o.Workpiece, &o.held, job.Head/si.MM, job.Tail/si.MM+o.Tool.Width)
	p.Note("S turns the workpiece. Start the wheel first, at %s m/s. Z is its headstock side, and it is %s wide.", units.Format(o.WheelSpeed), p.Length(o.Tool.Width))
	p.Ready("the wheel running at %s m/s", units.Format(o.WheelSpeed))
	away := gcode.X(p.Outside(o.Workpiece, 0, o.Workpiece.Length) + 2*p.Safe)
	p.Rapid(away)
	p.Rapid(gcode.Z(job.Tail / si.MM))
	p.Speed(job.Speed / si.PerMinute)
	p.Rapid(o.diameterAt(start + max(p.Safe, 2*airGap)*si.MM))
	p.Feed(approachRate, o.diameterAt(start+airGap*si.MM))
	cycle(p)
	p.Leave()
	p.Rapid(away)
	course := gcode.Course{Along: "position", Joined: true, Retract: map[string]float64{"x": p.Safe}, KC: si.In(si.Megapascal, job.Law.Energy)}
	if !job.Traverse {
		course.Along, course.Slope, course.Joined = "diameter", -2, len(job.Stages) > 1
	}
	return p.End(course)
}

// highestStock is where a plunge's slide starts, with the runout and the allowance of the disturbances.
func (o *operation) highestStock(export sdk.Export) (float64, error) {
	simulation := &sdk.Simulation{Seed: export.Seed}
	for _, design := range export.Designs {
		if schemas.KindOf(design.Address) == schemas.Disturbance {
			simulation.Programs = append(simulation.Programs, design.Program)
		}
	}
	out, err := o.run(simulation, &results{}, &results{})
	if out == nil {
		return o.job.Start(0) + o.job.Clearance, err
	}
	return out.Start, nil
}

func (p plunge) Export(call *sdk.Call, export sdk.Export) (string, error) {
	o, err := p.layOut(call)
	if err != nil {
		return "", err
	}
	return o.writeCycle(export, func(program *gcode.Program) {
		for i, stage := range o.job.Stages {
			program.Heading("Stage %d", i+1)
			program.Enter(gcode.Stretch{Pass: i + 1, Offset: o.job.Stations(1)[0] / si.MM, InPass: true, Steered: !stage.Fixed})
			program.Feed(stage.Rate/si.MMPerMinute, o.diameterAt(stage.End))
		}
		program.Dwell(p.SparkOut)
	})
}

func (t traverse) Export(call *sdk.Call, export sdk.Export) (string, error) {
	o, err := t.layOut(call)
	if err != nil {
		return "", err
	}
	return o.writeCycle(export, func(p *gcode.Program) {
		job, ends := &o.job, [2]float64{o.job.Head, o.job.Tail}
		for i, stage := range job.Stages {
			p.Heading("%s", map[bool]string{true: "Spark-out", false: fmt.Sprint("Stage ", i+1)}[stage.SparkOut])
			for n := 1; n <= stage.Strokes; n++ {
				// The position is that of the wheel's leading edge.
				stroke := gcode.Stretch{Pass: i + 1, Z: 1, InPass: true}
				if ends[0] > ends[1] {
					stroke.Offset = o.Tool.Width
				}
				p.Enter(stroke)
				p.Feed(stepRate, o.diameterAt(job.SlideAt(i, n)))
				p.Dwell(job.Dwell / job.Speed)
				stroke.Steered = !stage.Fixed
				p.Enter(stroke)
				p.Feed(stage.Rate/si.MMPerMinute, gcode.Z(ends[0]/si.MM))
				p.Dwell(job.Dwell / job.Speed)
				ends[0], ends[1] = ends[1], ends[0]
			}
		}
	})
}
