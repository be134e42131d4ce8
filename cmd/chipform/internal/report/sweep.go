package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/table"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

//go:embed sweep.html
var sweepSource string

// WriteSweep draws heat maps of a sweep, or histograms of its samples. Its memory does not grow with the rows.
func WriteSweep(w io.Writer, name string, sweep table.Sweep, summary present.Summary) error {
	page := struct {
		present.Summary
		Name   string
		Style  template.CSS
		Charts []chart
		Groups []heatGroup
	}{Summary: summary, Name: name, Style: template.CSS(styleSheet)}
	layout, err := layoutFor(present.Metric)
	if err == nil {
		layout, err = layout.New("sweep").Parse(sweepSource)
	}
	if err == nil && sweep.Sampled {
		page.Charts, err = histograms(sweep)
	} else if err == nil {
		page.Groups, err = heatMaps(sweep)
	}
	if err != nil {
		return err
	}
	return layout.Execute(w, page)
}

// numberOf takes a truth as 0 or 1.
func numberOf(value any) (float64, bool) {
	if truth, isTruth := value.(bool); isTruth {
		return map[bool]float64{true: 1}[truth], true
	}
	number, isNumber := value.(float64)
	return number, isNumber
}

// histogram is that of an output, or of a value that has a limit.
type histogram struct {
	schemas.Column
	low, high float64
	limit     *float64
	counts    [30]float64
}

func histograms(sweep table.Sweep) (charts []chart, _ error) {
	const most = 40
	var all []*histogram
	each := func(do func(*histogram, float64)) error {
		visit := func(column schemas.Column, limit *float64, value float64) {
			at := slices.IndexFunc(all, func(h *histogram) bool { return h.Name == column.Name })
			if at < 0 {
				at, all = len(all), append(all, &histogram{Column: column, low: value, high: value, limit: limit})
			}
			do(all[at], value)
		}
		return sweep.Each(func(c formats.Combination) error {
			for _, output := range sweep.Outputs {
				if value, isNumber := numberOf(c.Outputs[output.Name].Value); isNumber {
					visit(output, nil, value)
				}
			}
			for _, l := range c.Limits {
				if l.Value != nil && (!l.Warning || l.ForbidsReal) {
					visit(schemas.Column{Name: l.Name, Unit: l.Unit}, &l.Limit, *l.Value)
				}
			}
			return nil
		})
	}
	if err := each(func(h *histogram, value float64) { h.low, h.high = min(h.low, value), max(h.high, value) }); err != nil {
		return nil, err
	}
	err := each(func(h *histogram, value float64) {
		h.counts[min(int((value-h.low)/max(h.high-h.low, 1e-300)*float64(len(h.counts))), len(h.counts)-1)]++
	})
	for _, h := range all {
		if h.high-h.low > 1e-9*math.Abs(h.high) && len(charts) < most {
			charts = append(charts, newChart(h.plot(), present.Metric))
		}
	}
	return charts, err
}

func (h *histogram) plot() schemas.Plot {
	bars := schemas.Series{Style: schemas.Solid, X: []float64{h.high, h.low}, Y: []float64{0, 0}}
	width := (h.high - h.low) / float64(len(h.counts))
	for i, count := range h.counts {
		bars.X, bars.Y = append(bars.X, h.low+float64(i)*width, h.low+float64(i+1)*width), append(bars.Y, count, count)
	}
	plot := schemas.Plot{Title: h.Name, X: schemas.Axis{Unit: h.Unit}, Y: schemas.Axis{Label: "samples"}, Series: []schemas.Series{bars}}
	// A limit that is far away would squeeze the bars into a line.
	if reach := 3 * (h.high - h.low); h.limit != nil && h.low-reach < *h.limit && *h.limit < h.high+reach {
		plot.Series = append(plot.Series, schemas.Series{Label: "limit", Style: schemas.Limit, X: []float64{*h.limit, *h.limit}, Y: []float64{0, slices.Max(bars.Y)}})
	}
	return plot
}
