package core

import (
	"math"

	"github.com/chipform/chipform/schemas"
)

// digester sums a trace up as it streams by, in memory that does not grow:
// when the bins run out, neighbours merge.
type digester struct {
	columns []schemas.Column
	bins    [][]tally // each has one tally for each column
	// rowsInBin is the size of a whole bin, and filled that of the last.
	rowsInBin, filled int
}

type tally struct{ min, max, sum, squares float64 }

const mostBins = 600

func (d *digester) sink(samples schemas.Samples) error {
	if d.columns == nil {
		d.columns, d.rowsInBin, d.filled = samples.Columns, 1, 1
	}
	for values := samples.Values; len(values) > 0; values = values[len(d.columns):] {
		if d.filled == d.rowsInBin {
			d.startBin()
		}
		d.filled++
		for i, bin := 0, d.bins[len(d.bins)-1]; i < len(bin); i++ {
			bin[i].merge(tally{values[i], values[i], values[i], values[i] * values[i]})
		}
	}
	return nil
}

func (t *tally) merge(other tally) {
	*t = tally{min(t.min, other.min), max(t.max, other.max), t.sum + other.sum, t.squares + other.squares}
}

func (d *digester) startBin() {
	if len(d.bins) == mostBins {
		for i := range mostBins / 2 {
			for column := range d.columns {
				d.bins[2*i][column].merge(d.bins[2*i+1][column])
			}
			d.bins[i] = d.bins[2*i]
		}
		d.bins, d.rowsInBin = d.bins[:mostBins/2], 2*d.rowsInBin
	}
	bin := make([]tally, len(d.columns))
	for i := range bin {
		bin[i] = tally{min: math.Inf(1), max: math.Inf(-1)}
	}
	d.bins, d.filled = append(d.bins, bin), 0
}

func (d *digester) digests() []schemas.Digest {
	digests := make([]schemas.Digest, len(d.columns))
	for i, column := range d.columns {
		digest := schemas.Digest{Name: column.Name, Unit: column.Unit}
		for b, bin := range d.bins {
			rows := float64(d.rowsInBin)
			if b == len(d.bins)-1 {
				rows = float64(d.filled)
			}
			// A loop that runs away can overflow its squares.
			finite := func(value float64) float64 { return min(max(value/rows, -math.MaxFloat64), math.MaxFloat64) }
			digest.Min, digest.Max = append(digest.Min, bin[i].min), append(digest.Max, bin[i].max)
			digest.Mean, digest.MeanSquare = append(digest.Mean, finite(bin[i].sum)), append(digest.MeanSquare, finite(bin[i].squares))
		}
		digests[i] = digest
	}
	return digests
}
