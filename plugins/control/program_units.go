package control

import (
	"fmt"
	"slices"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// alike returns the inputs of a node that must share a unit, and whether its value has that unit too.
func alike(n userNode) (inputs []string, keeps bool) {
	switch signal.Op(n.Op) {
	case signal.Sum:
		// A weight other than ±1 may carry a unit of its own.
		if !slices.ContainsFunc(n.Weights, func(w float64) bool { return w != 1 && w != -1 }) {
			return n.In, true
		}
	case signal.Min, signal.Max, signal.Abs, signal.Quantize, signal.Delay, signal.Hold, signal.Limit, signal.RateLimit, signal.WindowMin, signal.WindowMean:
		return n.In, true
	case signal.Trail:
		return n.In[:1], true
	case signal.Switch:
		return n.In[1:], true
	case signal.Compare:
		return n.In, false
	}
	return nil, false
}

// checkUnits follows units through the nodes that keep them. Nothing converts
// inside a diagram, so N and kN do not match either.
func (u userProgram) checkUnits() error {
	known := map[string]string{}
	for _, in := range u.Inputs {
		known[in.Name] = in.Unit
	}
	for i, n := range u.Nodes {
		if n.Unit == nil {
			continue
		}
		if err := units.Check(*n.Unit); err != nil {
			return sdk.Invalid(fmt.Sprintf("node[%d].unit", i), "Unknown unit", "%v", err)
		}
		known[n.Name] = *n.Unit
	}
	for size := -1; size < len(known); {
		size = len(known)
		for i, n := range u.Nodes {
			inputs, keeps := alike(n)
			names := slices.Clone(inputs)
			if keeps {
				names = append(names, n.Name)
			}
			names = slices.DeleteFunc(names, func(name string) bool { _, told := known[name]; return !told })
			for _, name := range names {
				if !units.Same(known[name], known[names[0]]) {
					return sdk.Invalid(fmt.Sprintf("node[%d].in", i), "Units do not match", "In the node %q, %q is in %s and %q is in %s. Scale one with a gain node, and give that node its unit.",
						n.Name, names[0], known[names[0]], name, known[name])
				}
			}
			if keeps && len(names) > 0 {
				known[n.Name] = known[names[0]]
			}
		}
	}
	for i, out := range u.Outputs {
		if unit, told := known[out.Name]; told && !units.Same(unit, out.Unit) {
			return sdk.Invalid(fmt.Sprintf("output[%d].unit", i), "Units do not match", "The node %q is in %s, and this output says %s. Scale it with a gain node, or correct the unit.", out.Name, unit, out.Unit)
		}
	}
	return nil
}
