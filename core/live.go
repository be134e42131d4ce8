package core

import (
	"slices"
	"strings"
	"time"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Live is how a cut stands.
type Live struct {
	Address string
	// Figures have their setpoints and limits in their notes.
	Figures []schemas.Figure
	Alarms  []string
}

func (r *realRun) watch(in *installation, scribe *scribe) (end func()) {
	stop, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case <-stop:
				r.Operator.Watch(nil)
				return
			case <-time.After(150 * time.Millisecond):
			}
			if row := scribe.lastRow(); row != nil {
				r.Operator.Watch(in.liveOf(scribe.columns, row))
			}
		}
	}()
	return func() {
		close(stop)
		// A terminal that takes nothing more must not keep the record from being closed.
		select {
		case <-done:
		case <-time.After(time.Second):
		}
	}
}

func quantity(value float64, unit string) string {
	return strings.TrimSuffix(units.Format(value)+" "+unit, " 1")
}

func (in *installation) liveOf(columns []schemas.Column, row []float64) *Live {
	live := &Live{Address: in.block.Block.Address}
	values := map[string]float64{}
	for i, column := range columns {
		values[column.Name] = row[i]
	}
	show := func(name string, notes func(unit string) []string) {
		if at := slices.IndexFunc(columns, func(c schemas.Column) bool { return c.Name == name }); at >= 0 {
			label := strings.Replace(name, schemas.CommandSuffix, " command", 1)
			if !strings.Contains(label, ".") {
				label = strings.ReplaceAll(label, "_", " ")
			}
			live.Figures = append(live.Figures, schemas.Figure{Name: name, Label: label, Value: &row[at], Unit: columns[at].Unit, Note: strings.Join(notes(columns[at].Unit), ", ")})
		}
	}
	for _, name := range slices.Compact([]string{loop.TimeColumn, schemas.PassPort, "position", in.setup.Supervision.Along}) {
		show(name, func(string) []string { return nil })
	}
	for _, sensor := range in.setup.Sensors {
		show(sensor.Address, func(unit string) []string { return in.notesOn(sensor, values, unit) })
	}
	for _, name := range []string{schemas.FeedRatePort, schemas.SpeedPort} {
		show(name, func(string) []string { return nil })
		if command, steered := (signal.Plant{Inputs: in.setup.Commands()}).Input(name); steered && command.Max != nil {
			show(name+schemas.CommandSuffix, func(unit string) []string { return []string{"at most " + quantity(*command.Max, unit)} })
		}
	}
	for _, actuator := range in.setup.Actuators {
		show(actuator.Address, func(string) []string { return nil })
	}
	for _, controller := range in.setup.Controllers {
		if values[controller.Address+schemas.AlarmSuffix] > 0 {
			live.Alarms = append(live.Alarms, controller.Address+" cannot bring the load down")
		}
	}
	if values[schemas.HoldPort+schemas.CommandSuffix] > 0 {
		live.Alarms = append(live.Alarms, "a controller holds the feed")
	}
	if values[loop.OperatorColumn] > 0 {
		live.Alarms = append(live.Alarms, "the operator has paused or slowed the cut, so the feed can only fall")
	}
	return live
}

func (in *installation) notesOn(sensor schemas.Design, values map[string]float64, unit string) (notes []string) {
	for _, controller := range in.setup.Controllers {
		for _, suffix := range []string{schemas.SetpointSuffix, schemas.LimitSuffix} {
			if value, told := values[controller.Address+suffix]; told && slices.ContainsFunc(controller.Program.Inputs, func(p signal.Port) bool { return p.Name == sensor.Address }) {
				notes = append(notes, suffix[1:]+" "+quantity(value, unit))
			}
		}
	}
	return notes
}
