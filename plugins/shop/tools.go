package shop

import (
	"cmp"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/units"
)

var insertInfo = sdk.Info{
	Name:        "insert",
	Description: "A single-point tool for turning, boring and facing.",
	Example: `tool "insert" "cnmg" {
  entering_angle = 95
  nose_radius    = 0.8
}`,
}

type insert struct{ equipment.Insert }

func (i insert) Evaluate(call *sdk.Call) (noResults, error) {
	if i.MinorEdgeAngle != nil && i.EnteringAngle+*i.MinorEdgeAngle >= 180 {
		return noResults{}, sdk.Invalid("minor_edge_angle", "Tool has no corner",
			"The entering angle and the minor edge angle add up to %s°. What they leave of 180° is the insert's corner, so lower one of them.",
			units.Format(i.EnteringAngle+*i.MinorEdgeAngle))
	}
	if i.Bar != nil {
		dampingOf(call, i.Bar.Damping, "bar.damping")
	}
	return noResults{}, checkEdge(call, i.Edge)
}

var groovingInsertInfo = sdk.Info{
	Name:        "grooving_insert",
	Description: "A tool with a straight edge that plunges toward the axis.",
	Example: `tool "grooving_insert" "blade" {
  width = 3
}`,
}

type groovingInsert struct{ equipment.GroovingInsert }

func (g groovingInsert) Evaluate(call *sdk.Call) (noResults, error) {
	return noResults{}, checkEdge(call, g.Edge)
}

func checkEdge(call *sdk.Call, edge equipment.Edge) error {
	return cmp.Or(equipment.CheckMeasured(call, edge.Measured), equipment.CheckModes(edge.AllModes()))
}

var wheelInfo = sdk.Info{
	Name:        "wheel",
	Description: "A grinding wheel with a straight face, freshly dressed for each process.",
	Example: `tool "wheel" "alumina" {
  diameter  = 400
  width     = 25
  max_speed = 45
  g_ratio   = 40
}`,
}

type wheel struct{ equipment.Wheel }

func (wheel) Evaluate(*sdk.Call) (noResults, error) { return noResults{}, nil }
