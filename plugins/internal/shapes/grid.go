package shapes

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/schemas/table"
)

// grid has a row for each node of each mode. place says where a row is in its file.
type grid struct {
	Columns map[string]*column
	place   func(row int) string
}

// column has NaN for an empty cell.
type column struct {
	Unit   string
	Values []float64
}

func columnsOf(file *table.File) (g grid, err error) {
	if file.Lines == nil {
		return g, errors.New("there is no table; save the shapes as text, xlsx or UFF")
	}
	lines, err := file.Lines.Values()
	g = grid{map[string]*column{}, func(row int) string { return fmt.Sprintf("line %.0f", lines[row]) }}
	for _, name := range slices.Concat(ownColumns, placeColumns, shapeColumns) {
		switch found := file.Find(name); {
		case err != nil || len(found) == 0:
		case len(found) > 1:
			err = fmt.Errorf("there are two columns named %s; remove one", name)
		case found[0].Text:
			err = fmt.Errorf("the column %s holds words; give numbers", name)
		default:
			g.Columns[name] = &column{Unit: found[0].Unit}
			g.Columns[name].Values, err = found[0].Values()
		}
	}
	return g, err
}

func gridOfUFF(file *table.File) (grid, error) {
	var places []string
	g, nodes := grid{map[string]*column{}, func(row int) string { return places[row] }}, map[int]table.Node{}
	names := slices.Concat(ownColumns, placeColumns, shapeColumns)
	for _, name := range names {
		g.Columns[name] = &column{Unit: columnUnits[name]}
	}
	for _, node := range file.Nodes {
		nodes[node.Label] = node
	}
	for number, mode := range file.Modes {
		// Measured shapes are turned so that their largest motion is real.
		var largest complex128
		labels := slices.Sorted(maps.Keys(mode.Shape))
		for _, label := range labels {
			for _, motion := range mode.Shape[label] {
				if cmplx.Abs(motion) > cmplx.Abs(largest) {
					largest = motion
				}
			}
		}
		turn := cmplx.Rect(1, -math.Remainder(cmplx.Phase(largest), math.Pi))
		for _, label := range labels {
			node, found := nodes[label]
			if !found || node.Unit == "" || node.Local {
				return g, fmt.Errorf("node %d has no place in global coordinates and known units; export the datasets 164 and 15 with the shapes", label)
			}
			u := mode.Shape[label]
			row := []float64{mode.Frequency, mode.Damping, mode.Mass, float64(number + 1), node.Place[0], node.Place[1], node.Place[2], real(u[0] * turn), real(u[1] * turn), real(u[2] * turn)}
			for i, name := range names {
				g.Columns[name].Values = append(g.Columns[name].Values, row[i])
			}
			places = append(places, fmt.Sprintf("mode %d at node %d", number+1, label))
		}
	}
	if places == nil {
		return g, errors.New("there are no mode shapes; export them as datasets 55")
	}
	return g, nil
}
