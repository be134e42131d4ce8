// Package signal holds control logic as data. A [Program] is a small block
// diagram with named ports that carry units. [Compile] wires programs to each
// other and to a plant, and the [Interpreter] steps them without allocating.
package signal

// Port is a named signal at the edge of a program or a plant.
type Port struct {
	Name        string `json:"name"`
	Unit        string `json:"unit"`
	Description string `json:"description,omitempty"`
	// Min and Max clamp what is sent to an input of a plant, and give the range
	// of an output.
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
	// Safe is the value that an input takes when its driver fails.
	Safe *float64 `json:"safe,omitempty"`
	// MaxAge is how old a reading may be, in seconds. 0 sets no limit.
	MaxAge float64 `json:"max_age,omitempty"`
	// Additive marks an input that sums its drivers, as a disturbance does.
	// Any other input takes one driver.
	Additive bool `json:"additive,omitempty"`
	// Delay is how late a device gives this reading, or acts on this command, in seconds.
	Delay float64 `json:"delay,omitempty"`
}

// Clamp holds a value between the port's Min and Max.
func (p Port) Clamp(value float64) float64 {
	if p.Max != nil {
		value = min(value, *p.Max)
	}
	if p.Min != nil {
		value = max(value, *p.Min)
	}
	return value
}

// Bare is the port's name and unit alone, as a program reads or drives it.
func (p Port) Bare() Port { return Port{Name: p.Name, Unit: p.Unit} }

// Plant is what programs are wired to: a simulated process or a machine.
type Plant struct {
	Inputs  []Port `json:"inputs,omitempty"`
	Outputs []Port `json:"outputs,omitempty"`
}

// Input returns the input of that name.
func (p Plant) Input(name string) (Port, bool) { return portNamed(p.Inputs, name) }

// Output returns the output of that name.
func (p Plant) Output(name string) (Port, bool) { return portNamed(p.Outputs, name) }

func portNamed(ports []Port, name string) (Port, bool) {
	for _, port := range ports {
		if port.Name == name {
			return port, true
		}
	}
	return Port{}, false
}

// Program is a discrete-time block diagram. An input reads the plant's output,
// or another program's, of the same name. An output is the node of the same
// name, and drives the plant's input of that name if there is one.
type Program struct {
	Name string `json:"name"`
	// Period is the time between samples, in seconds. 0 runs at every step.
	Period  float64 `json:"period,omitempty"`
	Inputs  []Port  `json:"inputs,omitempty"`
	Outputs []Port  `json:"outputs,omitempty"`
	Nodes   []Node  `json:"nodes,omitempty"`
	// Stepped marks a program that has no nodes, and is computed elsewhere. Step
	// computes one of its samples. It is set for the process that simulates.
	Stepped bool                                  `json:"stepped,omitempty"`
	Step    func(inputs, outputs []float64) error `json:"-"`
}

// Node is one block of a diagram. In names its inputs: nodes or input ports,
// in any order of declaration. A signal is true when it is above zero.
type Node struct {
	Name   string             `json:"name"`
	Op     Op                 `json:"op"`
	In     []string           `json:"in,omitempty"`
	Params map[string]float64 `json:"params,omitempty"`
	// Weights of a FIR, or of a Sum, whose are all 1 if left out.
	Weights []float64 `json:"weights,omitempty"`
	// X and Y of a Table.
	X []float64 `json:"x,omitempty"`
	Y []float64 `json:"y,omitempty"`
	// A (row by row), B and C of a StateSpace.
	A []float64 `json:"a,omitempty"`
	B []float64 `json:"b,omitempty"`
	C []float64 `json:"c,omitempty"`
}

// Op is what a node computes. Each constant gives its inputs and its Params;
// those in brackets are optional.
type Op string

// The operations. Delay, Integrator and a StateSpace with d = 0 answer from
// their state alone, so each may close a loop.
const (
	Constant   Op = "constant"    // (); value
	Time       Op = "time"        // (); seconds since the first step
	Gain       Op = "gain"        // (u); gain [offset]
	Sum        Op = "sum"         // (u...)
	Product    Op = "product"     // (u...)
	Min        Op = "min"         // (u...)
	Max        Op = "max"         // (u...)
	Quotient   Op = "quotient"    // (numerator, denominator)
	Sin        Op = "sin"         // (radians)
	Abs        Op = "abs"         // (u)
	Sqrt       Op = "sqrt"        // (u)
	Quantize   Op = "quantize"    // (u); step
	StateSpace Op = "state_space" // (u); [d, discrete]; x' = Ax + Bu and y = Cx + du, held over each sample
	Delay      Op = "delay"       // (u); time [initial]; one sample at the least
	Hold       Op = "hold"        // (u); time; takes a sample that often
	Trail      Op = "trail"       // (u, x); distance; u as it was when x had that much less travel behind it
	Limit      Op = "limit"       // (u); [min, max]
	RateLimit  Op = "rate_limit"  // (u); [rise, fall, initial], per second
	Integrator Op = "integrator"  // (u [, hold [, reset, to]]); [min, max, initial]; never winds past its limits
	Table      Op = "table"       // (x); linear between its points, level beyond them
	WindowMin  Op = "window_min"  // (u); time
	WindowMean Op = "window_mean" // (u); time
	FIR        Op = "fir"         // (u); the sum of Weights[k] times u of k samples ago
	Compare    Op = "compare"     // (a, b); 1 when a ≥ b, else 0
	Switch     Op = "switch"      // (condition, then, else)
	Latch      Op = "latch"       // (set [, reset]); reset wins
	Noise      Op = "noise"       // (); deviation; Gaussian, drawn from the seed and the node's name
)

// Error is a fault in a program or in its wiring.
type Error struct {
	Program string
	Message string
}

func (e *Error) Error() string { return e.Program + ": " + e.Message }
