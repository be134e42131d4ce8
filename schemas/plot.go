package schemas

// Plot is a picture as data, which the report draws.
type Plot struct {
	Title   string `json:"title"`
	Caption string `json:"caption,omitempty"`
	// Drawing marks a picture of a thing: it comes first and takes the page's
	// width, and has no grid and no vertical axis.
	Drawing bool `json:"drawing,omitempty"`
	// Wide marks a chart that takes the page's width.
	Wide   bool     `json:"wide,omitempty"`
	X      Axis     `json:"x"`
	Y      Axis     `json:"y"`
	Series []Series `json:"series,omitempty"`
	Marks  []Mark   `json:"marks,omitempty"`
	// Group is a heading under which plots of less weight are folded away.
	Group string `json:"group,omitempty"`
	// With Boxes, the plot is a diagram, and has no axes.
	Boxes  []Box   `json:"boxes,omitempty"`
	Arrows []Arrow `json:"arrows,omitempty"`
}

// Box is one block of a diagram, in a cell of a grid that counts from 0.
type Box struct {
	Label  string `json:"label"`
	Note   string `json:"note,omitempty"`
	Column int    `json:"column"`
	Row    int    `json:"row"`
}

// Arrow joins two boxes, by their places in the list.
type Arrow struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label,omitempty"`
}

// Axis describes one direction of a plot.
type Axis struct {
	Label string `json:"label,omitempty"`
	Unit  string `json:"unit,omitempty"`
	// Display is a handier metric unit to show the values in.
	Display string `json:"display,omitempty"`
	Log     bool   `json:"log,omitempty"`
}

// Style says what a series stands for. The report chooses its look, and draws
// a style that it does not know as a Line.
type Style string

// The styles. Band, Hazard, Solid and Fixture are closed, filled outlines.
const (
	Line      Style = "line"      // a result; each in a colour of its own
	Points    Style = "points"    // separate values
	Dots      Style = "dots"      // a cloud of many values
	Reference Style = "reference" // what a result is compared with: a blank, an axis
	Limit     Style = "limit"     // what a result must not cross
	Band      Style = "band"      // where a result is allowed
	Hazard    Style = "hazard"    // where a result must not be
	Solid     Style = "solid"     // material
	Fixture   Style = "fixture"   // what holds the material
)

// Series is one outline or curve. Series are drawn in order, and those with
// one label share a colour and an entry in the legend. No label gives no entry.
type Series struct {
	Label string    `json:"label,omitempty"`
	Style Style     `json:"style"`
	X     []float64 `json:"x" jsonschema:"nullable"`
	Y     []float64 `json:"y" jsonschema:"nullable"`
}

// Mark is a labelled point.
type Mark struct {
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Label string  `json:"label"`
}
