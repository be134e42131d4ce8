package turning

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

func (o *operation) assume(path, value, source string) {
	o.call.Assume(schemas.Assumption{Name: o.call.Address + "." + path, Value: value, Source: source})
}

// chooseLaw builds the force law from the force block and the material library.
func (o *operation) chooseLaw(enteringAngle, noseRadius, scallop float64, edge equipment.Edge) error {
	if o.edge = edge; edge.Taylor != nil {
		o.job.Life = edge.Taylor.Life
	}
	given := optional.Or(o.Force, force{})
	tables, err := given.tables()
	if err != nil {
		return err
	}
	law := forcelaw.Law{Edge: forcelaw.NewEdge(enteringAngle, noseRadius), Scallop: scallop}
	if table := tables["cutting"]; table != nil {
		law.Cutting = *table
	} else {
		kc, mc, err := given.Or(o.call, o.Workpiece.Material, o.Workpiece.Library)
		if err != nil {
			return err
		}
		law.Cutting, o.kc = forcelaw.Kienzle(kc, mc, enteringAngle), si.In(si.Megapascal, kc)
	}
	component := func(name string, ratio *float64) forcelaw.Component {
		if tables[name] == nil && ratio == nil {
			o.assume("force."+name+"_ratio", "from the chip flow",
				fmt.Sprintf("a thrust of %g of the cutting force, at right angles to the chord of the engaged edge", forcelaw.ThrustRatio))
		}
		return forcelaw.Component{Own: tables[name], Ratio: ratio}
	}
	if law.Passive, law.Feed = component("radial", given.RadialRatio), component("axial", given.AxialRatio); o.job.Plunge {
		law.Passive, law.Feed = law.Feed, law.Passive
	}
	law.Pressure, law.Friction = optional.Or(given.WearPressure, o.Workpiece.YieldStrength)*si.Megapascal, optional.Or(given.WearFriction, 0.5)
	if o.job.Law, o.job.ChipLag, o.job.Wear = law, optional.Or(given.ChipLag, 0), optional.Or(edge.FlankWear, 0)*si.MM; o.job.Wear > 0 {
		o.assumeWearConstants()
	}
	// A thinner chip is ploughed and not cut.
	const thinnestChip = 0.02
	o.bounds = append(o.bounds, schemas.Bound{Output: "feed", Value: min(thinnestChip/math.Sin(enteringAngle), o.Feed), AtLeast: true, Reason: "rubbing"})
	return nil
}

func (o *operation) assumeWearConstants() {
	given := optional.Or(o.Force, force{})
	if given.WearPressure == nil {
		o.assume("force.wear_pressure", si.Text(o.Workpiece.YieldStrength, "MPa"), "the workpiece's yield strength")
	}
	if given.WearFriction == nil {
		o.assume("force.wear_friction", units.Format(o.job.Law.Friction), "typical of dry sliding")
	}
}

func (f force) tables() (map[string]*forcelaw.Power, error) {
	tables := map[string]*forcelaw.Power{}
	rivals := map[string]string{"cutting": "kc and mc", "radial": "radial_ratio", "axial": "axial_ratio"}
	taken := map[string]bool{"cutting": f.KC != nil || f.MC != nil, "radial": f.RadialRatio != nil, "axial": f.AxialRatio != nil}
	for i, h := range f.Handbook {
		path := fmt.Sprintf("force.handbook[%d]", i)
		if tables[h.Component] != nil {
			return nil, sdk.Invalid(path, "Force given twice", `Two handbook blocks give the %s force. Set component to "radial" or "axial" in one of them.`, h.Component)
		}
		if taken[h.Component] {
			return nil, sdk.Invalid(path, "Force given twice", "This block gives the %s force. Remove it, or %s.", h.Component, rivals[h.Component])
		}
		tables[h.Component] = new(forcelaw.Handbook(h.C*h.K, h.X, h.Y, h.N))
	}
	return tables, nil
}
