package shop

import (
	"cmp"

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
	return noResults{}, cmp.Or(inOrder("speed", l.MinSpeed, l.MaxSpeed), inOrder("feed", l.MinFeed, l.MaxFeed))
}

var millInfo = sdk.Info{
	Name:        "mill",
	Description: "A milling machine. The plan judges each limit that is given. How it gives way belongs to the tool's modes.",
	Example: `machine "mill" "vertical" {
  max_speed = 16000
  power     = "11 kW"
}`,
}

type mill struct{ equipment.Mill }

func (m mill) Evaluate(*sdk.Call) (noResults, error) {
	return noResults{}, inOrder("speed", m.MinSpeed, m.MaxSpeed)
}

func inOrder(name string, low, high *float64) error {
	if low != nil && high != nil && *low > *high {
		return sdk.Invalid("min_"+name, "Limits in the wrong order", "min_%[1]s is above max_%[1]s, so no %[1]s would be allowed. Swap them, or check their units.", name)
	}
	return nil
}

var grinderInfo = sdk.Info{
	Name:        "grinder",
	Description: "A cylindrical grinder: its limits and its stiffness. The plan judges each limit that is given.",
	Example: `machine "grinder" "cylindrical" {
  max_speed           = 600
  power               = "5.5 kW"
  wheelhead_stiffness = 25
  headstock_stiffness = 40
  tailstock_stiffness = 25
}`,
}

type grinder struct{ equipment.Grinder }

func (g grinder) Evaluate(*sdk.Call) (noResults, error) {
	return noResults{}, inOrder("speed", g.MinSpeed, g.MaxSpeed)
}
