package harness

import (
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas/signal"
)

// FeedRate is the input for the feed rate, with the machine's highest.
func FeedRate[I any](highest *float64, field func(*I) *float64) Input[I] {
	return In(signal.Port{Name: "feed_rate", Unit: "mm/min", Min: new(0.0), Max: highest, Safe: new(0.0)}, si.MMPerMinute, field)
}

// Added is one of the inputs in which all programs add up. It means the same in every process.
func Added[I any](name string, field func(*I) *float64) Input[I] {
	port, scale := signal.Port{Name: name, Unit: "1", Additive: true}, 1.0
	switch name {
	case "hardness", "local_hardness":
		port.Min = new(-1.0)
	case "gap":
		port.Min, port.Max = new(0.0), new(1.0)
	case "wear":
		port.Min, port.Unit, scale = new(0.0), "mm", si.MM
	case "offset", "runout", "allowance":
		port.Unit, scale = "mm", si.MM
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
