package equipment

import "math"

// Site is what every machine has beside its mechanics.
type Site struct {
	Device       *struct{} `json:"device" kind:"device" doc:"Its control, for a real run."`
	Dialect      *string   `json:"dialect" choices:"linuxcnc,fanuc" doc:"That of its control's programs. Left out, it is linuxcnc."`
	HourlyRate   *float64  `json:"hourly_rate" range:"(0,)" doc:"What an hour of it costs, with its operator, in any currency. It gives each process a cost."`
	HandlingTime *float64  `json:"handling_time" unit:"s" range:"[0,)" doc:"The time to load and unload a part, which counts in the cost of each process."`
}

// Prices is what each piece of equipment adds to the cost of a part that needs it.
type Prices struct {
	SteadyRest   float64 `json:"steady_rest" default:"0" range:"[0,)" doc:"For each steady rest."`
	FollowerRest float64 `json:"follower_rest" default:"0" range:"[0,)" doc:"For a follower rest."`
	Tailstock    float64 `json:"tailstock" default:"0" range:"[0,)" doc:"For a tailstock that grips, pulls or bends."`
	Damper       float64 `json:"damper" default:"0" range:"[0,)" doc:"For a damper."`
	OpposedTool  float64 `json:"opposed_tool" default:"0" range:"[0,)" doc:"For a second tool."`
}

// Station is where a tool sits in its machine.
type Station struct {
	Number *int `json:"number" range:"[1,99]" doc:"Its number and that of its offset, for a program. Left out, the program changes no tool."`
}

// Wearing is a tool whose life can be given.
type Wearing struct {
	Taylor *Taylor `json:"taylor" doc:"Its life T in minutes, from v·T^m·f^y·a^x = c, with the feed f of one edge and the depth a in mm."`
}

// Taylor is the taylor block.
type Taylor struct {
	C          float64 `json:"c" unit:"m/min" range:"[0.1,1e6]" doc:"The cutting speed for a life of one minute, at a feed and a depth of 1 mm."`
	M          float64 `json:"m" range:"[0.05,0.9]" doc:"The exponent of the life: about 0.12 for high-speed steel, and 0.25 for carbide."`
	Y          float64 `json:"y" default:"0" range:"[0,1.5]" doc:"The exponent of the feed."`
	X          float64 `json:"x" default:"0" range:"[0,1]" doc:"The exponent of the depth."`
	EdgeCost   float64 `json:"edge_cost" default:"0" range:"[0,)" doc:"What one life costs: an insert's edge, or an end mill's regrind."`
	ChangeTime float64 `json:"change_time" unit:"s" default:"0" range:"[0,)" doc:"The time to change it."`
}

// Life is in seconds, for a cut in SI units.
func (t *Taylor) Life(cuttingSpeed, feed, depth float64) float64 {
	return 60 * math.Pow(t.C/(60*cuttingSpeed*math.Pow(feed*1e3, t.Y)*math.Pow(depth*1e3, t.X)), 1/t.M)
}
