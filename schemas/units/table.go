package units

import "math"

// dimension holds the powers of the base quantities. Revolutions, teeth and
// angles count as bases, so that a feed is no length and a speed no frequency.
type dimension struct{ length, mass, time, angle, revolution, tooth, current, temperature, level int }

func (d dimension) times(e dimension, power int) dimension {
	return dimension{
		d.length + power*e.length, d.mass + power*e.mass, d.time + power*e.time,
		d.angle + power*e.angle, d.revolution + power*e.revolution, d.tooth + power*e.tooth,
		d.current + power*e.current, d.temperature + power*e.temperature, d.level + power*e.level,
	}
}

var (
	ratio     = dimension{}
	length    = dimension{length: 1}
	mass      = dimension{mass: 1}
	duration  = dimension{time: 1}
	angle     = dimension{angle: 1}
	frequency = dimension{time: -1}
	rotation  = dimension{revolution: 1, time: -1}
	velocity  = dimension{length: 1, time: -1}
	feed      = dimension{length: 1, revolution: -1}
	toothFeed = dimension{length: 1, tooth: -1}
	force     = dimension{mass: 1, length: 1, time: -2}
	stress    = force.times(length, -2)
	energy    = force.times(length, 1)
	power     = energy.times(duration, -1)
	current   = dimension{current: 1}
)

// Exact by definition.
const (
	inch       = 0.0254
	foot       = 12 * inch
	pound      = 0.45359237
	gravity    = 9.80665
	poundForce = pound * gravity
	psi        = poundForce / (inch * inch)
)

// symbols are the factors that a unit is built from.
var symbols = spell([]spelling{
	{unit{1, ratio}, "1"},
	{unit{0.01, ratio}, "% percent"},
	{unit{1e-9, length}, "nm"},
	{unit{1e-6, length}, "µm um micron microns мкм"},
	{unit{1e-3, length}, "mm мм"},
	{unit{1e-2, length}, "cm см"},
	{unit{1, length}, "m м"},
	{unit{inch, length}, `in inch inches " ″`},
	{unit{inch / 1e3, length}, "thou mil"},
	{unit{inch / 1e6, length}, "µin uin"},
	{unit{foot, length}, "ft foot feet"},
	{unit{1e-3, mass}, "g г"},
	{unit{1, mass}, "kg кг"},
	{unit{pound, mass}, "lb"},
	{unit{gravity, velocity.times(duration, -1)}, "gn"},
	{unit{1e-9, duration}, "ns"},
	{unit{1e-6, duration}, "µs us"},
	{unit{1e-3, duration}, "ms мс"},
	{unit{1, duration}, "s sec с"},
	{unit{60, duration}, "min мин"},
	{unit{3600, duration}, "h hr"},
	{unit{math.Pi / 180, angle}, "deg degree degrees ° º"},
	{unit{1, angle}, "rad"},
	{unit{1e-3, angle}, "mrad"},
	{unit{1, dimension{revolution: 1}}, "rev r U obr об"},
	{unit{1, dimension{tooth: 1}}, "tooth z зуб"},
	{unit{1, frequency}, "Hz Гц"},
	{unit{1e3, frequency}, "kHz кГц"},
	{unit{1.0 / 60, rotation}, "rpm"},
	{unit{foot / 60, velocity}, "sfm sfpm fpm"},
	{unit{inch / 60, velocity}, "ipm"},
	{unit{inch, feed}, "ipr"},
	{unit{inch, toothFeed}, "ipt"},
	{unit{1, force}, "N Н"},
	{unit{10, force}, "daN"},
	{unit{1e3, force}, "kN кН"},
	{unit{1e6, force}, "MN"},
	{unit{1e-3, force}, "mN"},
	{unit{gravity, force}, "kgf кгс"},
	{unit{poundForce, force}, "lbf"},
	{unit{1, stress}, "Pa Па"},
	{unit{1e3, stress}, "kPa"},
	{unit{1e5, stress}, "bar"},
	{unit{1e6, stress}, "MPa МПа"},
	{unit{1e9, stress}, "GPa ГПа"},
	{unit{psi, stress}, "psi"},
	{unit{1e3 * psi, stress}, "ksi"},
	{unit{1e6 * psi, stress}, "Msi Mpsi"},
	{unit{1, energy}, "J Nm Дж"},
	{unit{1e3, energy}, "kJ kNm"},
	{unit{1, power}, "W Вт"},
	{unit{1e3, power}, "kW кВт"},
	{unit{550 * foot * poundForce, power}, "hp"},
	{unit{75 * gravity, power}, "PS"},
	{unit{1, current}, "A"},
	{unit{1e-3, current}, "mA"},
	{unit{1, power.times(current, -1)}, "V"},
	{unit{1e-3, power.times(current, -1)}, "mV"},
	{unit{1e-6, power.times(current, -1)}, "µV uV"},
	{unit{1, dimension{temperature: 1}}, "K"},
	{unit{1, dimension{level: 1}}, "dB"},
})

// idioms are whole units whose customary meaning is not that of their factors.
var idioms = spell([]spelling{
	{unit{1.0 / 60, rotation}, "1/min /min min^-1 min-1 min⁻¹"},
	{unit{1 / (2 * math.Pi), frequency}, "rad/s"},
	{unit{foot * poundForce, energy}, "ft-lb lb-ft ft-lbf lbf-ft"},
	{unit{inch * poundForce, energy}, "in-lb lb-in in-lbf lbf-in"},
})

// quantities names the dimensions, with units to offer in an error.
var quantities = map[dimension]struct {
	name     string
	examples []string
}{
	ratio:                   {"a ratio", []string{"%"}},
	length:                  {"a length", []string{"mm", "µm", "in", "thou"}},
	mass:                    {"a mass", []string{"kg", "g", "lb"}},
	duration:                {"a time", []string{"s", "ms", "min"}},
	angle:                   {"an angle", []string{"deg", "rad"}},
	frequency:               {"a frequency", []string{"Hz", "kHz", "rad/s"}},
	rotation:                {"a spindle speed", []string{"rpm", "rev/s"}},
	velocity:                {"a linear speed", []string{"m/min", "mm/min", "sfm", "ipm"}},
	feed:                    {"a feed per revolution", []string{"mm/rev", "in/rev"}},
	toothFeed:               {"a feed per tooth", []string{"mm/tooth", "in/tooth"}},
	force:                   {"a force", []string{"N", "kN", "lbf"}},
	force.times(length, -1): {"a stiffness", []string{"N/µm", "N/mm", "lbf/in"}},
	stress:                  {"a stress", []string{"MPa", "GPa", "ksi"}},
	energy:                  {"a torque", []string{"N·m", "lbf·ft"}},
	energy.times(angle, -1): {"a tilt stiffness", []string{"N·m/rad", "lbf·in/deg"}},
	power:                   {"a power", []string{"kW", "W", "hp"}},
	mass.times(length, -3):  {"a density", []string{"kg/m³", "g/cm³", "lb/in³"}},
	current:                 {"a current", []string{"A", "mA"}},
	{revolution: 1}:         {"a number of revolutions", []string{"rev"}},
}
