package formats

import "github.com/chipform/chipform/schemas"

// Record is what devices measured of one process, beside what was planned.
type Record struct {
	// Whole is true if the process ran to its end.
	Whole   bool           `json:"whole"`
	Figures []Beside       `json:"figures"`
	TeachIn []TeachIn      `json:"teach_in,omitempty"`
	Timing  Timing         `json:"timing"`
	Drift   []Drift        `json:"drift,omitempty"`
	Plots   []schemas.Plot `json:"plots,omitempty"`
}

// Beside is one figure of a record. Its name is "cutting_time", or a signal's with ".mean" or ".peak".
type Beside struct {
	Name     string   `json:"name"`
	Label    string   `json:"label"`
	Unit     string   `json:"unit"`
	Measured float64  `json:"measured"`
	Planned  *float64 `json:"planned,omitempty"`
}

// TeachIn is what an observed cut suggests for a sensor, and for a controller that reads it.
type TeachIn struct {
	Sensor string `json:"sensor"`
	Unit   string `json:"unit"`
	// Idle is what its channel read in the air. Setpoint is the load above that which a twentieth of the cut exceeded.
	Idle     float64 `json:"idle"`
	Setpoint float64 `json:"setpoint"`
}

// Timing is how well a loop kept time, in seconds.
type Timing struct {
	Period float64 `json:"period"`
	Steps  int     `json:"steps"`
	Missed int     `json:"missed"`
	// Lateness is that of each step's start. Delay runs from asking for the oldest reading to sending the machine its command.
	Lateness Quantiles `json:"lateness"`
	Delay    Quantiles `json:"delay"`
}

// Quantiles are good to 1 %.
type Quantiles struct {
	Median float64 `json:"median"`
	P99    float64 `json:"p99"`
	Max    float64 `json:"max"`
}

// Drift is a sensor that strayed from the model, at the feeds and speeds that the machine really had.
type Drift struct {
	Run     int    `json:"run"`
	Process string `json:"process"`
	Sensor  string `json:"sensor"`
	// Ratio is the reading over the model's.
	Ratio float64 `json:"ratio"`
	// Shape is "uniform", "growing" or "local".
	Shape string `json:"shape"`
	// Cause is the likely parameter. Where there is a Value, it would explain the drift.
	Cause string   `json:"cause"`
	Value *float64 `json:"value,omitempty"`
	Unit  string   `json:"unit,omitempty"`
	// Detail says it all in words.
	Detail string `json:"detail"`
}
