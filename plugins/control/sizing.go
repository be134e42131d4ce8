package control

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

var sizeGaugeInfo = sdk.Info{
	Name:        "size_gauge",
	Description: "An in-process gauge whose two jaws ride on the workpiece in a plunge. It reads the diameter above the finished one, in mm.",
	Example: `sensor "size_gauge" "jaws" {
  bandwidth  = 20
  resolution = "0.2 µm"
}`,
}

type sizeGauge struct{ sensing }

func (g sizeGauge) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	if _, told := target.Model.Plant.Output(oversizePort); !told {
		return schemas.Design{}, notGauged(target)
	}
	return g.read(call, target, oversizePort, "mm")
}

func notGauged(target sdk.Target) error {
	return sdk.Invalid("", "Process cannot be gauged", "%s has no stages that a gauge can end, as a plunge grind has. Remove this block from it; a diameter_gauge reads behind a moving tool.", target.Process.Address)
}

var sizingInfo = sdk.Info{
	Name:        "sizing",
	Description: "Ends each stage when the gauge reads its size, so that wear, drift and deflection leave no error. It also ends the spark-out at size.",
	Example: `controller "sizing" "to_size" {
  sensor = sensor.jaws
}`,
}

type sizing struct {
	Sensor       *sdk.Ref  `json:"sensor" kind:"sensor" doc:"The gauge. Left out, it is ideal."`
	SwitchPoints []float64 `json:"switch_points" unit:"mm" range:"[-1,100]" doc:"For each stage, the reading that ends it: the diameter above the finished one. Left out, they are the stages' own sizes, with the last raised by what the spark-out will take."`
	sampling
}

func (s sizing) Validate(*sdk.Call) error {
	if !slices.IsSortedFunc(s.SwitchPoints, func(a, b float64) int { return -cmp.Compare(a, b) }) {
		return sdk.Invalid("switch_points", "Switch points out of order", "The diameter falls from stage to stage, so each point must be below the one before. Put them in order.")
	}
	return nil
}

func (s sizing) prepareFor(call *sdk.Call, target sdk.Target) (*loop, error) {
	l := &loop{Target: target, call: call, period: 1 / s.SampleRate}
	if _, ends := target.Model.Plant.Input(endPassPort); !ends {
		return nil, notGauged(target)
	} else if len(target.Model.Stations) == 0 {
		return nil, noModel(target)
	}
	if err := l.listen(oversizePort, s.Sensor, "sensor"); err != nil {
		return nil, err
	}
	if l.paths[0].Input != oversizePort {
		return nil, sdk.Invalid("sensor", "Wrong kind of sensor", "%s reads the %s, and this controller needs the size. Use a size_gauge.", s.Sensor.Address, spoken(l.paths[0].Input))
	}
	if given := len(s.SwitchPoints); given > 0 && given != l.passes() {
		return nil, sdk.Invalid("switch_points", "Wrong number of switch points", "%s has %d stages, and there are %d points. Give one for each stage.", target.Process.Address, l.passes(), given)
	}
	return l, nil
}

// switchPoint is the reading that ends a pass, before and for each mm/min at which the surface falls.
func (s sizing) switchPoint(l *loop, pass int) (size, lead float64) {
	if len(s.SwitchPoints) > 0 {
		return s.SwitchPoints[pass], 0
	}
	p := ofPass(l.nominal(), pass)[0]
	// The mean over half a revolution is a quarter of one old.
	late := p.Period/4 + meanLag(l.paths[0].Transfer.At, p.Period) + l.period
	return p.Parameters["end_oversize"], 2 * (p.Parameters["coast_time"] + late) / 60
}

func (s sizing) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	l, err := s.prepareFor(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	g, first := l.newLogic(), l.Model.Stations[0]
	// A diameter comes round twice a revolution, so half of one hides an oval.
	reading := g.Op(signal.WindowMean, circuit.Params{"time": max(first.Period/2, l.period)}, g.Input(l.measured))
	// The surface follows the slide with the cut's own lag. Unlike the gauge's slope, that estimate has no noise.
	rate, _ := g.Lag(g.told(feedRatePort, zero), g.perPass(func(pass int) float64 {
		return l.shareOf(ofPass(l.nominal(), pass)[0].Parameters["slow_time_constant"])
	}), zero)
	size := g.perPass(func(pass int) float64 { size, _ := s.switchPoint(l, pass); return size })
	lead := g.perPass(func(pass int) float64 { _, lead := s.switchPoint(l, pass); return lead })
	goal := g.Times(g.inPass, g.Plus(size, 1, g.Times(rate, lead)))
	settled := g.AtLeast(g.Op(signal.Time, nil), circuit.Const(first.Period/2+10*meanLag(l.paths[0].Transfer.At, first.Period)+2*l.period))
	g.Output(signal.Port{Name: endPassPort, Unit: "1"}, g.Times(settled, g.AtLeast(goal, reading)))
	g.Output(signal.Port{Name: call.Address + setpointTap, Unit: l.measured.Unit}, goal)
	return schemas.Design{Program: g.Program(), Nonlinear: "it only switches", Summary: sizingSummary}, nil
}

const sizingSummary = "ends each stage at size"

type sizingReport struct {
	SwitchPoints []float64 `json:"switch_points" unit:"mm" doc:"The readings that end the stages, at their programmed rates."`
	sizingFigures
	Uncontrolled sizingFigures `json:"uncontrolled" doc:"The same cut with no controllers."`
}

type sizingFigures struct {
	SizeError *float64 `json:"size_error" unit:"mm" doc:"The process's size error."`
	CycleTime *float64 `json:"cycle_time" unit:"s" doc:"Its cycle time."`
}

func (s sizing) Assess(call *sdk.Call, trial sdk.Trial) (result sizingReport, err error) {
	l, err := s.prepareFor(call, trial.Target)
	if err != nil {
		return result, err
	}
	var points []string
	for pass := range l.passes() {
		size, lead := s.switchPoint(l, pass)
		size += lead * ofPass(l.nominal(), pass)[0].Operating[feedRatePort]
		result.SwitchPoints, points = append(result.SwitchPoints, size), append(points, text(math.Round(size*1e4)/10, "µm"))
	}
	figures := func(results map[string]any) sizingFigures {
		return sizingFigures{resultOf(results, "size_error"), resultOf(results, "cycle_time")}
	}
	result.sizingFigures, result.Uncontrolled = figures(trial.Controlled), figures(trial.Uncontrolled)
	call.Title(sizingSummary)
	call.Show(schemas.Figure{Name: "switch_points", Label: "switch points", Note: strings.Join(points, ", ") + " above size"})
	showBeside(call, "size_error", "mm", result.SizeError, result.Uncontrolled.SizeError)
	showBeside(call, "cycle_time", "s", result.CycleTime, result.Uncontrolled.CycleTime)
	return result, nil
}
