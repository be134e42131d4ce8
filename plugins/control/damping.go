package control

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/suggest"
)

var modalDampingInfo = sdk.Info{
	Name:        "modal_damping",
	Description: "Pushes against the velocity of chosen modes. The process finds its chatter limit with this loop closed.",
	Example: `controller "modal_damping" "active" {
  damping   = 0.08
  max_force = 50
}`,
}

type modalDamping struct {
	Modes        []string `json:"modes" doc:"The modes to damp, such as \"workpiece_mode_1\" or \"tool_mode_2\", counted on each from the lowest. Left out, those that give way most at the cut."`
	Damping      *float64 `json:"damping" range:"(0,0.7]" doc:"The total damping ratio that is wanted of each. Give this or gain."`
	Gain         *float64 `json:"gain" range:"(0,1e15]" doc:"q₁/r, in SI units with modal masses of 1 kg."`
	PositionGain float64  `json:"position_gain" default:"0" range:"[0,1e18]" doc:"q₂/r, in the same units."`
	Form         string   `json:"form" default:"constant" choices:"constant,half_wave" doc:"Whether the gain is scaled by 0.707, or by the upper half of a sine at the mode's frequency."`

	Sensors   []sdk.Ref  `json:"sensors" kind:"sensor" doc:"Accelerometers or probes, each at a point. Left out, each mode is sensed ideally."`
	Filter    *firFilter `json:"filter" doc:"The FIR filter that turns a reading into a mode's velocity."`
	Actuators []sdk.Ref  `json:"actuators" kind:"actuator" doc:"The actuators to command."`
	At        []string   `json:"at" doc:"Points for ideal forces. With neither this nor actuators, one acts where each mode moves most."`
	MaxForce  *float64   `json:"max_force" unit:"N" range:"(0,)" doc:"The limit of each command, either way."`

	SampleRate float64 `json:"sample_rate" unit:"Hz" default:"20000" range:"[10,1e6]" doc:"How often it computes."`
}

func (c modalDamping) Validate(*sdk.Call) error {
	switch {
	case (c.Damping == nil) == (c.Gain == nil):
		return sdk.Invalid("damping", "Controller needs one strength", "Give either damping, the ratio that you want, or gain.")
	case c.Filter != nil && len(c.Sensors) == 0:
		return sdk.Invalid("filter", "Filter has no sensor", "Ideal sensing needs no filter. Give sensors, or remove the filter.")
	case len(slices.Compact(slices.Sorted(slices.Values(c.Modes)))) < len(c.Modes):
		return sdk.Invalid("modes", "Mode listed twice", "Each mode is damped once. Remove the repeat.")
	}
	return nil
}

// damper is the controller, fitted to one process.
type damper struct {
	modalDamping
	sdk.Target
	call      *sdk.Call
	period    float64
	structure *modal.Structure
	// passive is the structure with its actuators mounted and still.
	passive modal.Dynamics
	// readers and pushers each use their half of a loop.
	readers, pushers []hookup
	damped           []*dampedMode
}

// hookup is a sensor or an actuator, ideal or not, at a point.
type hookup struct {
	*loop
	point int
	// derivative is the one of the point's motion that a reader reads.
	derivative int
}

// dampedMode is one term of the control law.
type dampedMode struct {
	index int
	root  modal.Root
	omega float64
	gain  float64
	// pushes is Bᵀψ for each pusher.
	pushes []float64
	// velocity and position give the modal coordinate from the readings.
	velocity, position []estimate
}

// estimate is a FIR filter on one reading.
type estimate struct {
	reading signal.Port
	weights []float64
}

func (c modalDamping) fit(call *sdk.Call, target sdk.Target) (d *damper, err error) {
	if len(target.Model.Modes) == 0 {
		return nil, noModes(target)
	}
	d = &damper{modalDamping: c, Target: target, call: call, period: 1 / c.SampleRate, structure: modal.From(target.Model.Modes)}
	for _, design := range target.Designs {
		if err := coupling.Mount(d.structure, design.Attachments); err != nil {
			return nil, err
		}
	}
	if d.passive, err = coupling.Close(d.structure, nil); err != nil {
		return nil, err
	}
	for _, step := range []func() error{d.chooseModes, d.findPushers, d.findReaders, d.tuneFilters, d.tuneGains} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *damper) nameOf(m *dampedMode) string { return d.Model.Modes[m.index].Name }

func (d *damper) chooseModes() error {
	var all []string
	peak := func(m schemas.Mode) float64 { return m.Compliance / m.Damping }
	highest, names := 0.0, d.Modes
	for _, mode := range d.Model.Modes {
		all, highest = append(all, mode.Name), max(highest, peak(mode))
	}
	for _, mode := range d.Model.Modes {
		if len(d.Modes) == 0 && peak(mode) >= highest/2 {
			names = append(names, mode.Name)
		}
	}
	for _, name := range names {
		m := &dampedMode{index: modeNamed(d.Target, name)}
		if m.index < 0 {
			return sdk.Invalid("modes", "No such mode", "%s has no mode %q. Use %s.", d.Process.Address, name, suggest.Or(all))
		}
		m.root = d.passive.Of(m.index)
		m.omega = imag(m.root.P)
		const fewestSamples = 6
		if needed := fewestSamples * m.omega / si.Hertz; d.SampleRate < needed {
			return sdk.Invalid("sample_rate", "Sampling too slow", "%s is at %s, and needs %d samples in a cycle. Raise sample_rate to %s or more.", name, text(m.omega/si.Hertz, "Hz"), fewestSamples, text(math.Ceil(needed), "Hz"))
		}
		if d.Damping != nil && *d.Damping <= m.root.Damping() {
			return sdk.Invalid("damping", "Damping already reached", "%s has a damping ratio of %s without control. damping is the total that you want, so raise it.", name, text(m.root.Damping(), "1"))
		}
		d.damped = append(d.damped, m)
	}
	return nil
}

// shapeAt is a mode's shape with a modal mass of 1, given what the root does at a point and in its own coordinate.
func (m *dampedMode) shapeAt(atPoint, own complex128) complex128 {
	return atPoint / own * complex(math.Sqrt(cmplx.Abs(m.root.Out[m.index]*m.root.In[m.index])*m.omega), 0)
}

func (d *damper) seenAt(m *dampedMode, point int) complex128 {
	return m.shapeAt(d.structure.Moves(m.root, point), m.root.Out[m.index])
}

func (d *damper) drivenAt(m *dampedMode, point int) complex128 {
	return m.shapeAt(d.structure.Feels(m.root, point), m.root.In[m.index])
}

// ownSize is the mode's greatest shape.
func (d *damper) ownSize(m *dampedMode) float64 {
	return real(d.seenAt(m, d.structure.Point(d.nameOf(m))))
}

func (d *damper) idealPoints() []string {
	points := slices.Clone(d.At)
	for _, m := range d.damped {
		best, shape := d.nameOf(m), d.Model.Modes[m.index].Shape
		// A real point shows the spillover that the mode's own would hide.
		for _, point := range d.structure.Points {
			if modeNamed(d.Target, point.Name) < 0 && (best == d.nameOf(m) && shape[point.Name] != 0 || math.Abs(shape[point.Name]) > math.Abs(shape[best])) {
				best = point.Name
			}
		}
		if len(d.At)+len(d.Actuators) == 0 && !slices.Contains(points, best) {
			points = append(points, best)
		}
	}
	return points
}

func (d *damper) newLoop() *loop { return &loop{Target: d.Target, call: d.call, period: d.period} }

func (d *damper) findPushers() error {
	points := d.idealPoints()
	for i := range len(d.Actuators) + len(points) {
		h, path := hookup{loop: d.newLoop()}, "actuators"
		var err error
		if i < len(d.Actuators) {
			err = h.attach("", &d.Actuators[i], path)
		} else if path, err = "at", checkPoint(d.Target, points[i-len(d.Actuators)], "at"); err == nil {
			err = h.attach(points[i-len(d.Actuators)]+modal.ForceSuffix, nil, path)
		}
		if err != nil {
			return err
		}
		if h.point = d.structure.Point(strings.TrimSuffix(h.input.Name, modal.ForceSuffix)); h.point < 0 {
			return sdk.Invalid(path, "Wrong kind of actuator", `%s drives the %s, and this controller needs a force. Use an actuator "force" or "piezo".`, h.actuator.Address, spoken(h.input.Name))
		}
		if slices.ContainsFunc(d.pushers, func(other hookup) bool { return other.command.Name == h.command.Name }) {
			return sdk.Invalid(path, "Actuator listed twice", "%s is named twice. Remove one.", strings.TrimSuffix(h.command.Name, modal.ForceSuffix))
		}
		d.pushers = append(d.pushers, h)
	}
	for _, m := range d.damped {
		for _, h := range d.pushers {
			m.pushes = append(m.pushes, real(d.drivenAt(m, h.point)))
		}
		if floats.Norm(m.pushes, 2) < 1e-4*d.ownSize(m) {
			return sdk.Invalid("modes", "Mode out of reach", "No actuator moves %s: each is at a node of it, across it, or on the other body. Move one, or list other modes.", d.nameOf(m))
		}
	}
	return nil
}

func (d *damper) findReaders() error {
	for i := range d.Sensors {
		h := hookup{loop: d.newLoop(), point: -1}
		if err := h.listen("", &d.Sensors[i], "sensors"); err != nil {
			return err
		}
		for derivative, reading := range modal.Readings {
			if name, fits := strings.CutSuffix(h.paths[0].Input, reading.Suffix); fits && d.structure.Point(name) >= 0 {
				h.point, h.derivative = d.structure.Point(name), derivative
			}
		}
		if h.point < 0 {
			return sdk.Invalid("sensors", "Sensor is not at a point", "%s reads the %s. Set its measure to a point, such as %q.", h.sensor.Address, spoken(h.paths[0].Input), d.structure.Points[d.pushers[0].point].Name)
		}
		d.readers = append(d.readers, h)
	}
	return nil
}

// limit is that of a pusher's command, either way.
func (d *damper) limit(h hookup) float64 {
	low, high := h.limits()
	return min(-low, high, optional.Or(d.MaxForce, math.Inf(1)))
}

const (
	constantForm = 0.707
	// A half wave damps one phase of its mode by 4/3π and the other by 2/3π. The weaker is what is left ringing.
	halfWaveWeakest, halfWaveMean = 2 / (3 * math.Pi), 1 / math.Pi

	demandTap, saturatedTap = ".demand", ".saturated"
)

func (c modalDamping) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	d, err := c.fit(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	b, commands := circuit.New(d.period), make([]circuit.Signal, len(d.pushers))
	sum := func(estimates []estimate) (total circuit.Signal) {
		for _, e := range estimates {
			total = b.Plus(total, 1, b.FIR(b.Input(e.reading), e.weights))
		}
		return total
	}
	var names []string
	for _, m := range d.damped {
		wave := func(phase float64) circuit.Signal {
			return b.Op(signal.Sin, nil, b.Scale(b.Op(signal.Time, nil), m.omega, phase))
		}
		form := circuit.Const(constantForm)
		if c.Form == "half_wave" {
			form = b.Clamp(wave(0), zero, circuit.Const(math.Inf(1)))
		}
		term := b.Times(sum(m.velocity), b.Scale(form, m.gain/m.omega, 0))
		term = b.Plus(term, c.PositionGain/(m.omega*m.omega), b.Times(sum(m.position), b.Scale(wave(math.Pi/2), -1, 1)))
		for j, push := range m.pushes {
			commands[j] = b.Plus(commands[j], -push, term)
		}
		names = append(names, d.nameOf(m))
	}
	var demand, saturated circuit.Signal
	for j, h := range d.pushers {
		limit, size := d.limit(h), b.Op(signal.Abs, nil, commands[j])
		b.Output(h.command.Bare(), b.Clamp(commands[j], circuit.Const(-limit), circuit.Const(limit)))
		if demand = b.Op(signal.Max, nil, demand, size); !math.IsInf(limit, 1) {
			saturated = b.Or(saturated, b.AtLeast(size, circuit.Const(limit)))
		}
	}
	b.Output(signal.Port{Name: call.Address + demandTap, Unit: "N"}, demand)
	b.Output(signal.Port{Name: call.Address + saturatedTap, Unit: "1"}, saturated)
	return schemas.Design{Program: b.Program(), Linear: d.responses(1), Summary: fmt.Sprintf("damps %s, sampling at %s", strings.Join(names, " and "), text(c.SampleRate, "Hz"))}, nil
}
