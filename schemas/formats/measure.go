package formats

// Inspection is what inspect understood of a file.
type Inspection struct {
	// Format is "text", "xlsx", "uff", "lvm", "wav" or "mat", and Layout says more in words.
	Format   string    `json:"format,omitzero"`
	Layout   string    `json:"layout,omitzero"`
	Channels []Channel `json:"channels,omitzero"`
	// SampleRate is in Hz. It is left out unless all channels that have one agree.
	SampleRate float64 `json:"sample_rate,omitzero"`
	// Nodes and Modes are those of a UFF file.
	Nodes int         `json:"nodes,omitzero"`
	Modes []ModeShape `json:"modes,omitzero"`
}

// Channel is a column or a function. What the file does not tell is null.
type Channel struct {
	Name   string  `json:"name"`
	Unit   *string `json:"unit" jsonschema:"nullable"`
	Points int     `json:"points"`
	// Type is "real", "complex" or "text".
	Type string `json:"type"`
	// Quantity is what the file declares beside the unit, such as "accelerance".
	Quantity string `json:"quantity,omitempty"`
	// Missing counts the points that have no value.
	Missing    int      `json:"missing"`
	SampleRate *float64 `json:"sample_rate" jsonschema:"nullable"`
	Axis       *Axis    `json:"axis,omitempty"`
	// The statistics are those of a real channel.
	Min  *float64 `json:"min,omitempty"`
	Max  *float64 `json:"max,omitempty"`
	Mean *float64 `json:"mean,omitempty"`
}

// Axis is the time or the frequency of a channel. Its Step is null if the points are unevenly spaced.
type Axis struct {
	Name  string   `json:"name"`
	Unit  *string  `json:"unit" jsonschema:"nullable"`
	Start float64  `json:"start"`
	Step  *float64 `json:"step" jsonschema:"nullable"`
}

// ModeShape is a mode in a file. Its Frequency is in Hz.
type ModeShape struct {
	Frequency float64  `json:"frequency"`
	Damping   *float64 `json:"damping" jsonschema:"nullable"`
	Nodes     int      `json:"nodes"`
}

// Fit is how well the fitted variables explain the measurements. Errors are relative.
type Fit struct {
	// Intervals holds the 95 % one of each variable that the data determine.
	Intervals map[string]Estimate `json:"intervals"`
	Residuals []Residual          `json:"residuals"`
	MeanError float64             `json:"mean_error"`
	RMSError  float64             `json:"rms_error"`
	// MeanErrorBefore is that of the values that the fit started from.
	MeanErrorBefore float64 `json:"mean_error_before"`
	// Entangled lists the groups of variables that the data cannot tell apart. One that stands alone has no effect.
	Entangled [][]string `json:"entangled"`
	Plans     int        `json:"plans"`
}

// Residual is one measurement, in the unit of its output.
type Residual struct {
	Line      int     `json:"line"`
	Output    string  `json:"output"`
	Unit      string  `json:"unit,omitempty"`
	Measured  float64 `json:"measured"`
	Predicted float64 `json:"predicted"`
	Error     float64 `json:"error"`
}
