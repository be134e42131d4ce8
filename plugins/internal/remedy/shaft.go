package remedy

import (
	"fmt"
	"math"
	"strconv"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// Shaft gives the remedies that hold a shaft better, on a lathe or a grinder. It takes a spec's units.
type Shaft struct {
	*List
	Held *fixture.Fixture
	// Part is the shaft as the process leaves it, and Force the highest radial one on it.
	Part  equipment.Shaft
	Force float64
	// Applies is false where nothing that fails comes of its bending.
	Applies bool
}

// Holding is the edits for another one. It removes the arguments that would no longer fit.
func (s Shaft) Holding(holding equipment.Holding) []schemas.Edit {
	if holding == s.Held.Holding {
		return nil
	}
	edits := SetText("holding", strconv.Quote(string(holding)))
	if holding == equipment.TwoChucks {
		edits = append(edits, Remove("eccentricity", "end_moment")...)
	}
	if holding == equipment.TwoChucks || holding == equipment.ChuckPivot {
		edits = append(edits, Remove("tailstock_thrust")...)
	}
	return edits
}

// AddHoldings adds each firmer one.
func (s Shaft) AddHoldings() {
	held := s.Held.Holding
	s.Add(s.Applies && (held == equipment.Centers || held == equipment.Chuck), "chuck_and_center", "a chuck and a tail centre, and a length to grip",
		Try("hold it in a chuck and a centre", s.Holding(equipment.ChuckCenter)))
	s.Add(s.Applies && held != equipment.TwoChucks, "two_chucks", "a chuck on the tailstock, and lengths to grip", Try("hold it in two chucks", s.Holding(equipment.TwoChucks)))
}

// yieldLoad is the pull that the thinnest section bears.
func (s Shaft) yieldLoad() float64 {
	load := math.Inf(1)
	for _, section := range s.Part.Sections {
		load = min(load, section.Segment().Area()*s.Part.YieldStrength*si.Megapascal)
	}
	return load
}

// No tailstock of a usual lathe pulls harder, in N.
const mostPull = 30e3

// AddTensions adds a pull along the axis, and one off it under feedback. address is the process's.
func (s Shaft) AddTensions(address string) {
	holding := equipment.ChuckPivot
	if s.Held.Grips() {
		holding = s.Held.Holding
	}
	s.Add(s.Applies, "axial_tension", "a tailstock that grips and pulls", Tries([]float64{0.15, 0.35, 0.6}, func(share float64) schemas.Try {
		pull := Down(min(share*s.yieldLoad(), mostPull))
		return Try("pull on the tail with "+si.Text(pull, "N"), s.Holding(holding), Set("tension", pull))
	})...)
	// Near the tail, the moment that holds the shaft at the tool is about half the force times the length.
	moment, name := s.Force*s.Part.Length/2, NameFor(address, "pull")
	pull := Down(min(0.3*s.yieldLoad(), mostPull/3))
	arm := units.Round(max(moment/pull, 1), 2)
	s.Add(s.Applies && s.Force > 0, "eccentric_tension", "a tailstock that pulls off the axis, a deflection probe, and a controller", Try(
		"pull "+si.Text(arm, "mm")+" off the axis, under feedback", s.Holding(equipment.ChuckPivot), Remove("tension", "eccentricity", "end_moment"), Control(name, fmt.Sprintf(`
sensor "deflection" %[1]q {
  bandwidth = 150
}

actuator "tailstock" %[1]q {
  time_constant = "15 ms"
  max_force     = %[2]s
}

controller "tension" %[1]q {
  sensor       = sensor.%[1]s
  actuator     = actuator.%[1]s
  eccentricity = %[3]s
}`, name, Number(pull), Number(arm)))))
}

// RestStiffness is what a remedy takes a rest to have, in N/µm.
const RestStiffness = 20

// AddRests tries one at the weakest place, and then several at even steps.
func (s Shaft) AddRests(weakest float64) {
	s.Add(s.Applies, "steady_rest", "steady rests that the tool can pass", Tries([]int{1, 2, 3, 5}, func(count int) schemas.Try {
		try, spans := schemas.Try{Title: "add " + sheet.Count(count, "steady rest", "steady rests")}, count+1
		if s.Held.Holding == equipment.Chuck {
			spans = count
		}
		for i := 1; i <= count; i++ {
			position := s.Part.Length * float64(i) / float64(spans)
			if count == 1 {
				position = weakest
			}
			try.Edits = append(try.Edits, Nest("steady_rest", "position = %s\nstiffness = %d", Number(min(math.Round(position), s.Part.Length)), RestStiffness)...)
		}
		return try
	})...)
}
