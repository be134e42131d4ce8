package shop

import (
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
)

var latheInfo = sdk.Info{
	Name:        "lathe",
	Description: "A lathe: its limits and its stiffness. The plan judges each limit that is given.",
	Example: `machine "lathe" "shop" {
  max_speed           = 2000
  power               = "4.5 kW"
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
}`,
}

type lathe struct{ equipment.Lathe }

func (l lathe) Evaluate(*sdk.Call) (noResults, error) {
	for _, limits := range []struct {
		name      string
		low, high *float64
	}{{"speed", l.MinSpeed, l.MaxSpeed}, {"feed", l.MinFeed, l.MaxFeed}} {
		if limits.low != nil && limits.high != nil && *limits.low > *limits.high {
			return noResults{}, sdk.Invalid("min_"+limits.name, "Limits in the wrong order",
				"min_%[1]s is above max_%[1]s, so no %[1]s would be allowed. Swap them, or check their units.", limits.name)
		}
	}
	return noResults{}, nil
}
