package schemas

import "github.com/chipform/chipform/schemas/signal"

// Hardware is what a device offers. It is known without opening the device.
type Hardware struct {
	// Channels has an output for each reading, with its valid range and its greatest
	// age, and an input for each command, with its limits and its safe value.
	Channels signal.Plant `json:"channels"`
	// Period is the time between readings, and between commands, in seconds.
	Period float64 `json:"period"`
	// Watchdog is how long the device goes without a command before it makes
	// itself safe, in seconds. 0 means that it never does.
	Watchdog float64 `json:"watchdog,omitempty"`
	// RunsPrograms marks a control that starts, aborts and retracts.
	RunsPrograms bool `json:"runs_programs,omitempty"`
	// Recorded marks a device that moves nothing, and whose time is that of its orders.
	Recorded bool `json:"recorded,omitempty"`
	// Emulated marks one that can be opened to [Emulate].
	Emulated bool `json:"emulated,omitempty"`
}

// ChannelAddress is as in device.daq.channel.force.
func ChannelAddress(device, channel string) string { return device + ".channel." + channel }

// The readings by which the engine follows a machine. Only the first is needed.
const (
	// RunningChannel is 1 from the start of a program to its end, also in a pause.
	RunningChannel = "running"
	// PausedChannel is 1 in a pause.
	PausedChannel = "paused"
	// OverrideChannel is the lowest of the operator's overrides, as a ratio.
	OverrideChannel = "override"
	// AngleChannel counts the spindle's revolutions.
	AngleChannel = "angle"
)

// The commands of a machine are ratios of what is programmed.
const (
	FeedScaleChannel  = "feed_scale"
	SpeedScaleChannel = "speed_scale"
)

// The ports of a process that the engine knows on a machine.
const (
	FeedRatePort = "feed_rate"
	SpeedPort    = "speed"
	PassPort     = "pass"
	InPassPort   = "in_pass"
	HoldPort     = "hold"
	AbortPort    = "abort"
)

// The ends of the names of signals. The first follows an input of a process, and the others a controller's address.
const (
	CommandSuffix  = ".command"
	SetpointSuffix = ".setpoint"
	AlarmSuffix    = ".alarm"
	LimitSuffix    = ".limit"
	// RetractSuffix marks a signal that is true when the tool should leave the cut after an abort.
	RetractSuffix = ".retract"
)

// Binding ties a sensor's reading, or an actuator's command, to a channel.
type Binding struct {
	// Channel is the channel's address.
	Channel string `json:"channel"`
	// Idle is taken off a reading, in the sensor's unit.
	Idle float64 `json:"idle,omitempty"`
}

// Purpose is what a device is opened for.
type Purpose string

// The purposes. Opening a device checks it, and changes nothing on it.
const (
	// Command needs a control that is on, homed and idle.
	Command Purpose = "command"
	// Resume also takes a control that is paused in the same program.
	Resume Purpose = "resume"
	// Abandon is followed only by an abort.
	Abandon Purpose = "abandon"
	// Observe only reads.
	Observe Purpose = "observe"
	// Emulate serves in the device's place. Its readings are then written, and its commands read.
	Emulate Purpose = "emulate"
)

// Opening is the first order to a device.
type Opening struct {
	Block   Block   `json:"block"`
	Purpose Purpose `json:"purpose"`
	// Writes names the channels that each write has a value for.
	Writes []string `json:"writes,omitempty"`
	// Program is the text that a control is to run.
	Program string `json:"program,omitempty"`
	// Address is a host and a port, in place of the device's own: to emulate at, or to reach an
	// emulation at. Only a device that can be emulated is given one.
	Address string `json:"address,omitempty"`
}

// Action is what an order asks for.
type Action string

// The actions. Each but Write is answered by one [Report], in order.
const (
	Open Action = "open"
	Read Action = "read"
	// Write is also the heartbeat. Its fault comes with the next report.
	Write Action = "write"
	// Start starts the program, or goes on with it.
	Start Action = "start"
	// Hold stops the feed, and gives each channel that was written its safe value. No write counts after it.
	Hold  Action = "hold"
	Abort Action = "abort"
	// Retract follows an abort.
	Retract Action = "retract"
)

// Order is one message to a device.
type Order struct {
	Action  Action   `json:"action"`
	Opening *Opening `json:"opening,omitempty"`
	// Time comes with a read, in seconds since the loop began.
	Time   float64   `json:"time,omitempty"`
	Values []float64 `json:"values,omitempty"`
	// Moves come with a retract: how far each axis goes, in mm.
	Moves map[string]float64 `json:"moves,omitempty"`
}

// Report is a device's answer.
type Report struct {
	// Values has each reading, and Ages how old it was already when it was asked for, in seconds.
	Values []float64 `json:"values,omitempty"`
	Ages   []float64 `json:"ages,omitempty"`
	// Fault is a clause that says what is wrong. The rest is then void.
	Fault string `json:"fault,omitempty"`
	// Note comes with the opening. It tells the operator what a start will do.
	Note string `json:"note,omitempty"`
}

// Control is the machine's device, as a process's program is written for it.
type Control struct {
	Address  string   `json:"address"`
	Hardware Hardware `json:"hardware"`
	// Observing says that the operator runs a program, and that nothing is commanded.
	Observing bool `json:"observing,omitempty"`
	// Commands are the inputs of the process that the machine must follow, with their limits.
	Commands []signal.Port `json:"commands,omitempty"`
	// Model has the stations, without their responses.
	Model Model `json:"model"`
}

// Supervision is how the engine follows and steers a process on a control. Its programs know a channel by its address.
type Supervision struct {
	// Sense makes outputs of the process from the control's readings.
	Sense signal.Program `json:"sense"`
	// Drive makes the control's commands from those readings, and from each of the Commands, as NAME.command.
	Drive signal.Program `json:"drive"`
	// Along is the output that tells how far a pass has come, and Slope its change for each mm
	// of feed. Slope is 0 if the cut goes both ways.
	Along string  `json:"along,omitempty"`
	Slope float64 `json:"slope,omitempty"`
	// Retract is the move that takes the tool out of the cut, in mm by axis.
	Retract map[string]float64 `json:"retract,omitempty"`
	// SetUp says how the part is held, and what else the operator must ready. A run waits wherever it changes.
	SetUp    string    `json:"set_up,omitempty"`
	Suspects []Suspect `json:"suspects,omitempty"`
	// Obstacles are sentences that say why the process cannot run on this control.
	Obstacles []string `json:"obstacles,omitempty"`
}

// Suspect is what to blame when a reading of one of the Outputs strays from the model.
// A stray that an earlier suspect explains is not put down to a later one.
type Suspect struct {
	Outputs []string `json:"outputs"`
	// Parameter explains a stray that is alike all along. The readings grow in step with its Value, if it has one.
	Parameter string   `json:"parameter"`
	Value     *float64 `json:"value,omitempty"`
	Unit      string   `json:"unit,omitempty"`
	// Local explains one in a part of the cut, and Growing one that rises steadily.
	Local   string `json:"local"`
	Growing string `json:"growing"`
}
