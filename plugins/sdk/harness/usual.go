package harness

import (
	"github.com/chipform/chipform/schemas/signal"
)

const mm = 1e-3

// FeedRate is the input for the feed rate, with the machine's highest in mm/min. Its field is in m/s.
func FeedRate[I any](highest *float64, field func(*I) *float64) Input[I] {
	return In(signal.Port{Name: "feed_rate", Unit: "mm/min", Min: new(0.0), Max: highest, Safe: new(0.0)}, mm/60, field)
}

// Added is one of the inputs in which all programs add up. It means the same in every process:
// hardness and local_hardness raise the force by that share, gap takes that share of the cut away,
// and wear, offset, runout and allowance are lengths, whose fields are in m.
func Added[I any](name string, field func(*I) *float64) Input[I] {
	port, scale := signal.Port{Name: name, Unit: "1", Additive: true}, 1.0
	switch name {
	case "hardness", "local_hardness":
		port.Min = new(-1.0)
	case "gap":
		port.Min, port.Max = new(0.0), new(1.0)
	case "wear":
		port.Min, port.Unit, scale = new(0.0), "mm", mm
	case "offset", "runout", "allowance":
		port.Unit, scale = "mm", mm
	}
	return In(port, scale, field)
}

// Truth is a port's value for a yes or a no.
func Truth(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}

// Blocks is the arguments by which a process names what is wired into it.
type Blocks struct {
	Disturbances []reference `json:"disturbances" kind:"disturbance" doc:"What upsets the cut."`
	Sensors      []reference `json:"sensors" kind:"sensor" doc:"Sensors that only record. Those of the controllers need not be listed."`
	Controllers  []reference `json:"controllers" kind:"controller" doc:"What controls the cut."`
}

// reference is a block that only the engine looks into.
type reference struct{}
