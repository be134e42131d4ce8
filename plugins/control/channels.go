package control

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// tapping is how a sensor is read on a machine.
type tapping struct {
	Channel any           `json:"channel" doc:"Where a real run reads it, as in device.daq.channel.force. The plan then counts that channel's rate and delay."`
	Idle    *sdk.Quantity `json:"idle" doc:"What the channel reads with the spindle turning in the air. A real run takes it off."`
}

// bind has a zero channel and no binding if none is given.
func (t tapping) bind(unit string) (sdk.Channel, *schemas.Binding, error) {
	channel, err := sdk.ChannelOf(t.Channel, "channel", unit, false)
	if channel == nil {
		return sdk.Channel{}, nil, err
	}
	idle, err := quantityOr(t.Idle, unit, "idle", 0)
	return *channel, &schemas.Binding{Channel: channel.Address, Idle: idle}, err
}

func through(channel sdk.Channel) string {
	return ", through " + channel.Address + " at " + text(1/channel.Period, "Hz")
}

// deviceDelay is that of reading and command together, as far as they pass through devices.
func (l *loop) deviceDelay() (delay float64) {
	if l.sensor != nil && l.sensor.Binding != nil {
		delay += l.paths[0].Transfer.Numerator[0].Delay
	}
	if l.input.Delay > 0 || l.actuator != nil && l.actuator.Binding != nil {
		delay += l.drive.Numerator[0].Delay
	}
	return delay
}

// blameDevices adds to the cure of a loop that rings.
func (l *loop) blameDevices() string {
	if l.deviceDelay() == 0 {
		return ""
	}
	return " Its devices delay it by " + text(l.deviceDelay(), "s") + "; faster ones would help too."
}

// judgeDevices stands in for the margins of a loop that has none.
func (l *loop) judgeDevices(at point) {
	if delay := l.deviceDelay(); delay > 0 {
		l.call.Judge(schemas.Verdict{
			Name: "device_delay", Label: "delay of the devices", Value: &delay, Unit: "s", LimitLabel: "one revolution", Limit: at.Period, Severity: schemas.Warning, ForbidsReal: true,
			Cure: "With no margins, nothing shows that the loop stays stable through such a delay. Use faster devices, or a controller that has margins.",
		})
	}
}
