package schemas

import "github.com/chipform/chipform/schemas/signal"

// Model is a process as disturbances, sensors, actuators and controllers see it.
type Model struct {
	Plant signal.Plant `json:"plant"`
	// Stations follow the cut in time.
	Stations []Station `json:"stations,omitempty"`
}

// Place is a point in a process: the pass, counted from 1, and the value of
// the plant's "position" output, in mm.
type Place struct {
	Pass     int     `json:"pass"`
	Position float64 `json:"position"`
}

// Station is the steady cut at one place.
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
}

// Answer gives the steady value of each port, or the Reason why there is none.
type Answer struct {
	Ports  map[string]float64 `json:"ports,omitempty"`
	Reason string             `json:"reason,omitempty"`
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
	Summary string `json:"summary,omitempty"`
}
