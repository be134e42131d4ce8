package core

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/core/internal/stray"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// passSpacing gives each pass a stretch of its own in one table over the place.
const passSpacing = 1e6

// steady lists the bins of one pass in which the machine fed undisturbed, in the order of their keys.
func (c course) steady(along string) (bins []int, keys []float64) {
	key := func(bin int) float64 { return passSpacing*c.mean(schemas.PassPort, bin, 1) + c.mean(along, bin, 0) }
	bins = slices.DeleteFunc(slices.Clone(c.cutting), func(bin int) bool {
		pass := c.mean(schemas.PassPort, bin, 1)
		return pass != math.Trunc(pass) || c.mean(loop.OperatorColumn, bin, 0) > 0 || c.columns[schemas.FeedRatePort].Min != nil && c.columns[schemas.FeedRatePort].Min[bin] <= 0
	})
	slices.SortStableFunc(bins, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	for _, bin := range bins {
		keys = append(keys, key(bin))
	}
	return bins, keys
}

// reenactment drives the model as the machine was driven, since under control a reading keeps to its setpoint whatever the metal is like.
func (in *installation) reenactment(measured course) schemas.Design {
	along, _ := in.model.Plant.Output(in.setup.Supervision.Along)
	bins, keys := measured.steady(along.Name)
	program := signal.Program{Name: "record", Inputs: []signal.Port{along.Bare()}, Nodes: []signal.Node{
		{Name: " key", Op: signal.Sum, In: []string{along.Name, schemas.PassPort}, Weights: []float64{1, passSpacing}},
	}}
	if pass, told := in.model.Plant.Output(schemas.PassPort); told {
		program.Inputs = append(program.Inputs, pass.Bare())
	} else {
		program.Nodes = append(program.Nodes, signal.Node{Name: schemas.PassPort, Op: signal.Constant, Params: map[string]float64{"value": 1}})
	}
	columns := map[string]string{schemas.FeedRatePort: schemas.FeedRatePort, schemas.SpeedPort: schemas.SpeedPort}
	for _, command := range in.setup.Commands() {
		if _, told := in.setup.Devices[0].Channels.Output(command.Name); !told && !in.observing && columns[command.Name] != "" {
			columns[command.Name] += schemas.CommandSuffix
		}
	}
	for _, actuator := range in.setup.Actuators {
		if actuator.Binding != nil && !in.observing && len(actuator.Program.Outputs) > 0 {
			columns[actuator.Program.Outputs[0].Name] = actuator.Address
		}
	}
	for _, input := range in.model.Plant.Inputs {
		if digest := measured.columns[columns[input.Name]]; digest.Mean != nil && bins != nil {
			program.Outputs = append(program.Outputs, signal.Port{Name: input.Name, Unit: digest.Unit})
			program.Nodes = append(program.Nodes, signal.Node{Name: input.Name, Op: signal.Table, In: []string{" key"}, X: keys, Y: pick(digest.Mean, bins)})
		}
	}
	return schemas.Design{Program: program}
}

// driftOf finds nothing where the model cannot follow the record.
func (in *installation) driftOf(ctx context.Context, measured course, run int) (found []formats.Drift) {
	along := in.setup.Supervision.Along
	if in.setup.Supervision.Slope == 0 {
		return nil
	}
	var trace digester
	in.ctx = ctx
	if _, err := in.simulate(slices.Concat(in.disturbances(), in.setup.Sensors, []schemas.Design{in.reenactment(measured)}), trace.sink); err != nil {
		return nil
	}
	expected := in.courseOf(trace.digests())
	expectedBins, expectedKeys := expected.steady(along)
	bins, keys := measured.steady(along)
	for _, suspect := range in.setup.Supervision.Suspects {
		for _, sensor := range in.setup.Sensors {
			model, readings := pick(expected.columns[sensor.Address].Mean, expectedBins), measured.columns[sensor.Address].Mean
			if model == nil || readings == nil || len(sensor.Linear) == 0 || !slices.Contains(suspect.Outputs, sensor.Linear[0].Input) {
				continue
			}
			var points []stray.Point
			for i, bin := range bins {
				points = append(points, stray.Point{Time: float64(bin), Place: measured.mean(along, bin, 0), Measured: readings[bin], Expected: signal.Interpolate(expectedKeys, model, keys[i])})
			}
			s, strays := stray.Find(points)
			if strays && !slices.ContainsFunc(found, func(d formats.Drift) bool {
				return d.Shape == string(s.Shape) && math.Abs(s.Ratio/d.Ratio-1) < stray.Least
			}) {
				found = append(found, describeDrift(formats.Drift{Run: run, Process: in.block.Block.Address, Sensor: sensor.Address}, s, suspect, along))
			}
		}
	}
	return found
}

func describeDrift(d formats.Drift, s stray.Stray, suspect schemas.Suspect, along string) formats.Drift {
	d.Ratio, d.Shape, d.Cause = units.Round(s.Ratio, 3), string(s.Shape), suspect.Parameter
	where := "all along the cut"
	switch {
	case s.Shape == stray.Growing:
		d.Cause, where = suspect.Growing, "by the end of the cut, rising steadily"
	case s.Shape == stray.Local:
		d.Cause, where = suspect.Local, fmt.Sprintf("from %s %s to %s", along, quantity(units.Round(s.From, 3), "mm"), quantity(units.Round(s.To, 3), "mm"))
	case s.Ratio < 0.1:
		d.Cause = "a cut through the air, or the sensor's scale"
	case suspect.Value != nil:
		d.Value, d.Unit = new(units.Round(*suspect.Value*s.Ratio, 3)), suspect.Unit
	}
	d.Detail = fmt.Sprintf("%s read %.0f %% %s the model %s. The likely cause is %s", d.Sensor, 100*math.Abs(s.Ratio-1), map[bool]string{true: "above", false: "below"}[s.Ratio > 1], where, d.Cause)
	if d.Value != nil {
		d.Detail += fmt.Sprintf(": %s would explain it, in place of %s", quantity(*d.Value, d.Unit), quantity(*suspect.Value, d.Unit))
	}
	d.Detail += "."
	return d
}

// lastDrift returns that of the last part which was measured, but for what the spec has since made up for.
func (w *walk) lastDrift(dir string, plan *formats.Plan) (found []formats.Drift) {
	runs := store.Beside(dir)
	numbers, _ := runs.Numbers()
	for _, number := range slices.Backward(numbers) {
		run, err := runs.Open(number)
		if err != nil || run.Status != formats.Finished || run.Mode != formats.Real && run.Mode != formats.Observed {
			continue
		}
		before, err := run.Plan()
		for i := 0; err == nil && i < len(before.Blocks); i++ {
			then := before.Blocks[i]
			at := slices.IndexFunc(plan.Blocks, func(b formats.Block) bool { return b.Address == then.Address })
			if record := run.Records[then.Address]; record != nil && at >= 0 {
				changed := changedFigures(then.Outcome.Figures, plan.Blocks[at].Outcome.Figures) != nil
				found = append(found, slices.DeleteFunc(record.Drift, func(d formats.Drift) bool { return w.madeUpFor(d, changed) })...)
			}
		}
		break
	}
	return found
}

// madeUpFor goes by the parameter if there is one, and else by whether the prediction has changed at all.
func (w *walk) madeUpFor(d formats.Drift, changed bool) bool {
	if in := w.blockAt(d.Process).installation; in != nil && d.Value != nil {
		for _, suspect := range in.setup.Supervision.Suspects {
			if suspect.Parameter == d.Cause && suspect.Value != nil {
				return math.Abs(*suspect.Value/(*d.Value/d.Ratio)-1) > 0.02
			}
		}
	}
	return changed
}
