package measure

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/chipform/chipform/plugins/measure/internal/frf"
	"github.com/chipform/chipform/schemas/table"
)

// test is a measured response, and what is known of its scale.
type test struct {
	frf.Response
	// method says how it was measured.
	method   string
	channels []*table.Channel
	// orders counts how often each function is differentiated: 0 in a receptance, 2 in an accelerance. It is -1 if unknown.
	orders []int
	// unscaled says why the first function is not in SI units, and is empty if it is. In a free decay it cannot be.
	unscaled string
	decay    bool
	// untimed is true if the frequencies are in an unknown unit.
	untimed bool
	// force is that of a hammer's first hit.
	force []float64
	step  float64
	hits  int
}

var (
	motionUnits = []string{"m", "m/s", "m/s²"}
	// The words for a motion and for its response, by their order.
	orderStems = [][]string{{"displ", "recept", "compli"}, {"veloc", "mobil"}, {"acc", "inert"}}
	orderNames = []string{"a displacement or a receptance", "a velocity or a mobility", "an acceleration or an accelerance"}
)

// orderOf tells what a channel is by its unit, which is that of a motion and then per. The factor to SI is 0 if the unit does not tell.
func (d *data) orderOf(c *table.Channel, unit, per string) (order int, factor float64, _ error) {
	said := slices.IndexFunc(orderStems, func(stems []string) bool { return mentions(&table.Channel{Name: cmp.Or(c.Quantity, c.Name)}, stems...) })
	for order, motion := range motionUnits {
		if factor, err := table.Factor(unit, motion+per); err == nil && said >= 0 && said != order {
			return 0, 0, d.fault("Unit and name disagree", "%s is called %s, and %s is the unit of %s. Correct its name or its unit in a column block.", c.Name, orderNames[said], unit, orderNames[order])
		} else if err == nil {
			return order, factor, nil
		}
	}
	return said, 0, nil
}

func unitless(c *table.Channel, example string) string {
	if c.Unit == "" {
		return fmt.Sprintf("%s has no unit; give it in a column block, as in unit = %q", c.Name, example)
	} else if table.Measures(c.Unit, "V") {
		return fmt.Sprintf("%s is in %s; give its sensor's sensitivity in a column block", c.Name, c.Unit)
	}
	return fmt.Sprintf("%s is in %s, which does not convert to a unit such as %s; give its unit and scale in a column block", c.Name, c.Unit, example)
}
