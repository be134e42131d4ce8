// Package channels holds what the drivers share: the blocks that declare a
// channel, and the names by which a process follows and steers a control.
package channels

// The readings of a control, beside those in package schemas.
const (
	// Line is that of the program's move which is under way, or was the last.
	Line = "line"
	// Feeding is 1 from the start of a feed move to that of a rapid one.
	Feeding = "feeding"
	// These two are what the program asks for, before any override.
	ProgrammedFeedRate = "programmed_feed_rate"
	ProgrammedSpeed    = "programmed_speed"
)

// Axes name the tool's place in the program's coordinates. On a lathe, x is a radius.
var Axes = [3]string{"x", "y", "z"}
