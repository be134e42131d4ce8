package schemas

import "github.com/chipform/chipform/schemas/signal"

// Model is a process as disturbances, sensors, actuators and controllers see it.
type Model struct {
	Plant signal.Plant `json:"plant"`
	// Stations follow the cut in time.
	Stations []Station `json:"stations,omitempty"`
	Bounds   []Bound   `json:"bounds,omitempty"`
	// Modes are those of tool and workpiece, before they touch.
	Modes []Mode `json:"modes,omitempty"`
}

// Mode is one way in which the tool or the workpiece vibrates.
type Mode struct {
	// Name is also that of a point which moves with this mode alone.
	Name      string  `json:"name"`
	Frequency float64 `json:"frequency"`
	Damping   float64 `json:"damping"`
	// Compliance is the mode's static one at the cut, in µm/N, where it is greatest.
	Compliance float64 `json:"compliance"`
	// Shape is by point, for a modal mass of 1 kg. For a point P the plant has the
	// outputs P, P_velocity and P_acceleration, and the input P_force.
	Shape map[string]float64 `json:"shape,omitempty"`
}

// Attachment is a mass on a spring that an actuator mounts at a point. The point's
// force then acts across the spring. It is there with and without control.
type Attachment struct {
	Point string `json:"point"`
	// Mass is in kg and Stiffness in N/µm. Damping is their ratio on a fixed base.
	Mass      float64 `json:"mass"`
	Stiffness float64 `json:"stiffness"`
	Damping   float64 `json:"damping"`
}

// Bound is a limit on the size of an output of the plant, which a controller
// should keep.
type Bound struct {
	Output string  `json:"output"`
	Value  float64 `json:"value"`
	// AtLeast makes the limit a lower one.
	AtLeast bool `json:"at_least,omitempty"`
	// Reason is a few words, such as "roughness".
	Reason string `json:"reason"`
}

// Place is a point in a process: the pass, counted from 1, and the value of
// the plant's "position" output, in mm.
type Place struct {
	Pass     int     `json:"pass"`
	Position float64 `json:"position"`
	// Travel is how far the pass has fed. It counts only where the position
	// never changes, as in a plunge.
	Travel float64 `json:"travel,omitempty"`
}

// Station is the steady cut at one place. Only a controller is sent its responses.
type Station struct {
	Place Place `json:"place"`
	// Period is one revolution or tooth period, in seconds.
	Period float64 `json:"period"`
	// Operating holds the steady value of each port.
	Operating map[string]float64 `json:"operating,omitempty"`
	// Parameters holds what else a tuning rule may need, by name.
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// Responses are exact for small changes about the operating point. Reduced
	// holds forms without delays, for the pairs of ports that have one.
	Responses []signal.Response `json:"responses,omitempty"`
	Reduced   []signal.Response `json:"reduced,omitempty"`
}

// Question asks for the steady cut at a place when some inputs are changed.
type Question struct {
	Place  Place              `json:"place"`
	Inputs map[string]float64 `json:"inputs,omitempty"`
	// Linear names the inputs whose responses are wanted.
	Linear []string `json:"linear,omitempty"`
	// Scales holds factors on the station's Parameters, to try a model that is
	// off. A process ignores those that it does not know.
	Scales map[string]float64 `json:"scales,omitempty"`
}

// Answer gives the steady cut, or the Reason why there is none.
type Answer struct {
	Station Station `json:"station"`
	Reason  string  `json:"reason,omitempty"`
}

// Design is what a disturbance, sensor, actuator or controller adds to one
// process.
type Design struct {
	// Address is that of the block. The engine sets it, and the program's name.
	Address string         `json:"address"`
	Program signal.Program `json:"program"`
	// Linear is the program's equivalent while it regulates. Where there is
	// none, Nonlinear gives the reason.
	Linear    []signal.Response `json:"linear,omitempty"`
	Nonlinear string            `json:"nonlinear,omitempty"`
	// Summary says in a few words what the program does.
	Summary     string       `json:"summary,omitempty"`
	Attachments []Attachment `json:"attachments,omitempty"`
	// Binding is that of a sensor or an actuator which has a channel.
	Binding *Binding `json:"binding,omitempty"`
	// Settings are the plugin's own JSON values, for a program that is code. They come back at the start of each cut.
	Settings map[string]any `json:"settings,omitempty"`
}
