package grinding

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/remedy"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var inaccurate = []string{"diameter_error", "form_error", "roundness"}

func (o *operation) remediesFor(outcome schemas.Outcome) remedy.Shaft {
	l := remedy.For(outcome, inaccurate...)
	if l.Fails("wheel_speed") {
		speed := min(optional.Or(o.Tool.MaxSpeed, math.Inf(1)), optional.Or(o.Machine.MaxWheelSpeed, math.Inf(1)))
		l.Add(true, "wheel_speed", "", remedy.Try("run the wheel at "+si.Text(speed, "m/s"), remedy.Set("wheel_speed", speed)))
	}
	l.Add(l.Fails("speed"), "speed", "", remedy.Speed(si.In(si.PerMinute, o.job.Speed*l.Factor("speed")), "work_speed"))
	return remedy.Shaft{List: l, Held: &o.held, Part: o.Workpiece, Force: l.Number("max_normal_force", 0), Applies: l.Fails(inaccurate...) || l.Fails("stress", "compression")}
}

func (p plunge) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	o, err := p.layOut(call)
	if err != nil {
		return schemas.Advice{}, err
	}
	l, last := o.remediesFor(outcome), len(p.Stages)-1
	needed := max(l.Number("spark_out_needed", 0), p.SparkOut+0.1)
	l.Add(l.Fails(inaccurate...), "spark_out", "", remedy.Tries([]float64{1.1, 2, 5}, func(times float64) schemas.Try {
		time := math.Ceil(10*needed*times) / 10
		return remedy.Try("spark out for "+si.Text(time, "s"), remedy.Set("spark_out", time))
	})...)
	l.Add(l.Fails(inaccurate...), "finishing_infeed", "", remedy.Tries(remedy.Shares(l.Needed(inaccurate...)), func(share float64) schemas.Try {
		infeed := remedy.Down(max(p.Stages[last].Infeed*share, 0.005))
		return remedy.Try("finish at "+si.Text(infeed, "mm/min"), remedy.Set(fmt.Sprintf("stage[%d].infeed", last), infeed))
	})...)
	fastest := slices.MaxFunc(p.Stages, func(a, b plungeStage) int { return cmp.Compare(a.Infeed, b.Infeed) }).Infeed
	l.Add(l.Fails("power", "stress", "feed_rate"), "infeed", "", remedy.Tries(remedy.Shares(l.Needed("power", "stress", "feed_rate")), func(share float64) schemas.Try {
		most := remedy.Down(fastest * share)
		try := remedy.Try("feed in at no more than " + si.Text(most, "mm/min"))
		for i, stage := range p.Stages {
			if stage.Infeed > most {
				try.Edits = append(try.Edits, remedy.Set(fmt.Sprintf("stage[%d].infeed", i), most)...)
			}
		}
		return try
	})...)
	name := remedy.NameFor(call.Address, "size")
	l.Add(l.Fails("diameter_error"), "gauge", "an in-process gauge", remedy.Try("end each stage by a gauge", remedy.Control(name, fmt.Sprintf(`
sensor "size_gauge" %[1]q {
  bandwidth = 20
}

controller "sizing" %[1]q {
  sensor = sensor.%[1]s
}`, name))))
	l.AddHoldings()
	l.AddRests(p.Position)
	return l.Advice, nil
}

func (t traverse) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	o, err := t.layOut(call)
	if err != nil {
		return schemas.Advice{}, err
	}
	l := o.remediesFor(outcome)
	needed := max(l.Number("spark_out_needed", 0), float64(t.SparkOutStrokes+1))
	l.Add(l.Fails(inaccurate...), "spark_out", "", remedy.Tries([]float64{1, 1.5, 4}, func(times float64) schemas.Try {
		strokes := min(math.Ceil(needed*times), 100)
		return remedy.Try("spark out for "+sheet.Count(int(strokes), "stroke", "strokes"), remedy.Set("spark_out_strokes", strokes))
	})...)
	lighter := min(l.Needed(inaccurate...), l.Needed("power", "stress"))
	l.Add(lighter < 1, "strokes", "", remedy.Tries([]float64{1.05, 1.5, 3}, func(more float64) schemas.Try {
		try, total := schemas.Try{}, 0.0
		for i := range t.Stages {
			path, strokes := fmt.Sprintf("stage[%d].", i), math.Ceil(float64(o.job.Stages[i].Strokes)*min(more/lighter, 10))
			try.Edits, total = slices.Concat(try.Edits, remedy.Remove(path+"stroke_depth"), remedy.Set(path+"strokes", strokes)), total+strokes
		}
		try.Title = fmt.Sprintf("take the stock in %.0f strokes", total)
		return try
	})...)
	l.AddHoldings()
	l.AddTensions(call.Address)
	l.AddRests(l.Number("worst_position", t.Workpiece.Length/2))
	return l.Advice, nil
}
