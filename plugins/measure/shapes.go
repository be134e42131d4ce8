package measure

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/table"
)

// realShape turns a shape so that its largest motion is 1, and keeps what is in phase with that.
func realShape(shape []complex128) []float64 {
	largest, values := shape[cmplxs.MaxAbsIdx(shape)], make([]float64, len(shape))
	for i := 0; i < len(shape) && largest != 0; i++ {
		values[i] = math.Round(1e6*real(shape[i]/largest)) / 1e6
	}
	return values
}

// assurance is the MAC: 1 for shapes that are alike, and 0 for those that share nothing.
func assurance(a, b []complex128) float64 {
	if sizes := cmplxs.Norm(a, 2) * cmplxs.Norm(b, 2); sizes > 0 {
		return math.Round(1e6*math.Pow(cmplx.Abs(cmplxs.Dot(a, b))/sizes, 2)) / 1e6
	}
	return 0
}

// fromShapes takes the modes that another program has found, from UFF datasets 55.
func (m modes) fromShapes(d *data) (r modesResults, _ error) {
	found := slices.DeleteFunc(slices.Clone(d.Modes), func(mode table.Mode) bool {
		return len(mode.Shape) == 0 || len(m.Band) > 0 && (mode.Frequency < m.Band[0] || mode.Frequency > m.Band[1])
	})
	slices.SortStableFunc(found, func(a, b table.Mode) int { return cmp.Compare(a.Frequency, b.Frequency) })
	kept, err := lowest(d, m.Count, found)
	if err != nil || len(kept) == 0 {
		return r, cmp.Or(err, d.fault("No modes", "no mode lies in the band. Widen it."))
	}
	// A direction in which no mode moves was not measured.
	var channels []*table.Channel
	for _, node := range slices.Sorted(maps.Keys(kept[0].Shape)) {
		for axis := range 3 {
			if slices.ContainsFunc(found, func(mode table.Mode) bool { return mode.Shape[node][axis] != 0 }) {
				channels = append(channels, &table.Channel{Name: fmt.Sprint("node ", node), Node: node, Direction: axis + 1})
			}
		}
	}
	if len(channels) == 0 || len(channels) > 30_000 {
		return r, d.fault("Unusable shapes", "the shapes have %d motions, and from 1 to 30,000 are needed. Export those of the measured nodes.", len(channels))
	}
	shapes := make([][]complex128, len(kept))
	for i, given := range kept {
		for _, c := range channels {
			shapes[i] = append(shapes[i], given.Shape[c.Node][c.Direction-1])
		}
		if r.Modes = append(r.Modes, mode{Frequency: &given.Frequency, Shape: realShape(shapes[i])}); given.Damping > 0 {
			r.Modes[i].Damping = &given.Damping
		}
	}
	d.call.Unknown("the file holds modes, and no response", sheet.Names(r, "modes")...)
	d.call.Title("from the shapes in " + d.name)
	err = m.compare(d, r.Modes, shapes, channels)
	showModes(d.call, r.Modes)
	return r, err
}

// compare gives each mode its MAC against the model's.
func (m modes) compare(d *data, found []mode, shapes [][]complex128, channels []*table.Channel) error {
	if m.Model == nil && len(m.Points) > 0 {
		return sdk.Invalid("points", "No model", "The points are those of a workpiece. Give it as model.")
	} else if m.Model == nil {
		return nil
	}
	body, _, err := m.Model.Body()
	if err != nil || len(body) == 0 || len(channels) < 2 {
		return sdk.Invalid("model", "Nothing to compare", "A MAC takes a model with modes, and at least two responses. Add them, or remove model.")
	}
	modelled := make([][]complex128, len(body))
	for i, c := range channels {
		place, direction, err := m.locate(d, body, i, channels)
		if err != nil {
			return err
		} else if slices.ContainsFunc(body, func(b equipment.BodyMode) bool { return b.Covers != nil && !b.Covers(place) }) {
			return d.fault("Node off the model", "%s is not on %s. Export the nodes in the workpiece's own coordinates.", c.Name, m.Model.Address)
		}
		for j, b := range body {
			modelled[j] = append(modelled[j], complex(math.Copysign(1, float64(direction))*b.At(place)[max(direction, -direction)-1], 0))
		}
	}
	for i := range found {
		for _, shape := range modelled {
			found[i].MAC = append(found[i].MAC, assurance(shapes[i], shape))
		}
		found[i].ModelMode = new(floats.MaxIdx(found[i].MAC) + 1)
	}
	return nil
}

// locate gives a response's place, and its direction as UFF counts them.
func (m modes) locate(d *data, body equipment.Body, index int, channels []*table.Channel) (modal.Vector, int, error) {
	if c := channels[index]; len(m.Points) == 0 {
		at := slices.IndexFunc(d.Nodes, func(n table.Node) bool { return n.Label == c.Node })
		if at < 0 || d.Nodes[at].Unit == "" || d.Nodes[at].Local || c.Direction == 0 || max(c.Direction, -c.Direction) > 3 {
			return modal.Vector{}, 0, d.fault("Unknown place", "%s has no node with a direction, a unit (dataset 164) and global coordinates. Give points, with one of the model's for each response.", c.Name)
		}
		return d.Nodes[at].Place, c.Direction, nil
	} else if len(m.Points) != len(channels) {
		return modal.Vector{}, 0, sdk.Invalid("points", "Wrong number of points", "There are %d for %d responses. Give one for each, in their order.", len(m.Points), len(channels))
	}
	at := slices.IndexFunc(m.Model.Points, func(p equipment.Point) bool { return optional.Or(p.Name, "") == m.Points[index] })
	if at < 0 {
		return modal.Vector{}, 0, sdk.Invalid(fmt.Sprintf("points[%d]", index), "No such point", "%s has no point %q. Add a point block with that name.", m.Model.Address, m.Points[index])
	}
	return m.Model.Points[at].Place(), m.Model.Points[at].Axis(body) + 1, nil
}
