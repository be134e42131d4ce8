package core

import (
	"slices"
	"testing"

	"github.com/chipform/chipform/schemas"
)

func TestADigestKeepsEveryPeakInFewBins(t *testing.T) {
	const rows = 100_003
	var d digester
	for i := range rows {
		value := 2.0
		if i == 54_321 {
			value = 9
		}
		_ = d.sink(schemas.Samples{Columns: make([]schemas.Column, 2), Values: []float64{float64(i), value}})
	}
	time, value := d.digests()[0], d.digests()[1]
	if len(time.Mean) > mostBins || len(time.Mean) < mostBins/2 || slices.Max(time.Max) != rows-1 || slices.Max(value.Max) != 9 || value.MeanSquare[len(time.Mean)-1] != 4 {
		t.Errorf("%d bins, to %v, with a peak of %v", len(time.Mean), slices.Max(time.Max), slices.Max(value.Max))
	}
	for i, mean := range time.Mean {
		if mean != (time.Min[i]+time.Max[i])/2 || i > 0 && time.Min[i] != time.Max[i-1]+1 {
			t.Fatalf("bin %d runs from %v to %v, with a mean of %v", i, time.Min[i], time.Max[i], mean)
		}
	}
}
