// Package economy gives a process its tool life and its cost.
package economy

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/units"
)

// Priced is the result that every process has.
type Priced struct {
	Cost float64 `json:"cost" doc:"That of this process for one part: the machine's time, handling, tool wear and changes, and equipment."`
}

// Results are those of a process whose tool wears out.
type Results struct {
	Priced
	ToolLife      float64 `json:"tool_life" unit:"s" doc:"The cutting time that one edge lasts, in this process."`
	EdgesPerPart  float64 `json:"edges_per_part" doc:"How many lives one part uses up."`
	EconomicSpeed float64 `json:"economic_speed" unit:"m/min" doc:"The highest cutting speed at which the cost would be least, whatever the limits."`
}

// Use is what one part takes, in SI units.
type Use struct {
	CycleTime, CuttingTime float64
	// Lives is the sum over all Tools that cut at once, at up to CuttingSpeed.
	Lives, Tools, CuttingSpeed float64
	// Equipment is a cost.
	Equipment float64
}

// Price shows the cost, if the machine has a rate.
func Price(call *sdk.Call, site equipment.Site, use Use, tools float64) Priced {
	if site.HourlyRate == nil {
		call.Unknown("the machine has no hourly_rate", "cost")
		return Priced{}
	}
	machine := *site.HourlyRate / 3600 * (use.CycleTime + optional.Or(site.HandlingTime, 0))
	figure := sheet.Figure("cost", "cost", si.In(1, machine+tools+use.Equipment), "")
	if tools+use.Equipment > 0 {
		figure = sheet.Noted(figure, "machine %s, tools %s, equipment %s", units.Format(si.Rounded(machine)), units.Format(si.Rounded(tools)), units.Format(use.Equipment))
	}
	call.Show(figure)
	return Priced{*figure.Value}
}

// Report shows the tool's life too, if it has a Taylor law.
func Report(call *sdk.Call, site equipment.Site, taylor *equipment.Taylor, use Use) (r Results) {
	if taylor == nil || !(use.Lives > 0) {
		call.Unknown("the tool has no taylor block, or does not cut for a whole revolution", "tool_life", "edges_per_part", "economic_speed")
		return Results{Priced: Price(call, site, use, 0)}
	}
	rate := optional.Or(site.HourlyRate, 0) / 3600
	change := taylor.EdgeCost + rate*taylor.ChangeTime
	r.ToolLife, r.EdgesPerPart = si.In(1, use.CuttingTime*use.Tools/use.Lives), si.In(1, use.Lives)
	life := sheet.Noted(sheet.Figure("tool_life", "tool life", r.ToolLife, "s"), "%s parts an edge", units.Format(si.Rounded(use.Tools/use.Lives)))
	if life.Display = "min"; rate > 0 && change > 0 {
		// Time costs as 1/v, and wear as v^(1/m − 1).
		r.EconomicSpeed = si.In(si.PerMinute, use.CuttingSpeed*math.Pow(rate*use.CuttingTime/(use.Lives*change*(1/taylor.M-1)), taylor.M))
		life.Note += "; the cost is least at " + si.Text(si.Rounded(r.EconomicSpeed), "m/min")
	} else {
		call.Unknown("it needs the machine's hourly_rate, and the tool's edge_cost or change_time", "economic_speed")
	}
	if call.Show(life); use.Lives > use.Tools {
		call.Warn("", "Edge wears out in the cut", "One part takes %s lives of an edge. Lower the speed.", units.Format(si.Rounded(use.Lives/use.Tools)))
	}
	r.Priced = Price(call, site, use, use.Lives*change)
	return r
}
