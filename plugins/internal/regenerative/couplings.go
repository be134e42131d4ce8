package regenerative

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// Reduction says how simple a model of a cut may be.
type Reduction struct {
	Couplings     []coupling `json:"couplings" doc:"The ways in which deflection acts back on the linear cut at its weakest place, from the strongest."`
	SimplestModel simplest   `json:"simplest_model" doc:"The simplest linear model that is within 5 % of the whole one."`
}

type coupling struct {
	Name    string  `json:"name" doc:"Such as \"axial regeneration\", \"tangential deflection\" or \"cross compliance\"."`
	Cost    float64 `json:"cost" doc:"The error of dropping it alone: the largest change in a response up to a quarter of the spindle frequency, over that response's peak."`
	Matters bool    `json:"matters" doc:"Whether the simplest model keeps it."`
}

type simplest struct {
	Form  string  `json:"form" doc:"\"pade_1\", \"pade_2\" or \"exact\"."`
	Error float64 `json:"error" doc:"Its error, measured as a coupling's cost is."`
}

const goodEnough = 0.05

// link is a coupling, and how to cut it.
type link struct {
	name string
	drop func(*Cut)
}

func (c Cut) links() []link {
	tangential := link{"tangential deflection", func(c *Cut) { c.Along.Cutting, c.Across.Cutting = 0, 0 }}
	lag := link{"chip lag", func(c *Cut) { c.Lag = 0 }}
	// The radial deflection is an output, so its hold on the depth is cut in the force law.
	depth := link{"loss of depth", func(c *Cut) { c.ByDepth = forcelaw.Force{} }}
	if c.Plunge {
		return []link{{"radial regeneration", func(c *Cut) { c.Along = forcelaw.Force{} }}, depth, tangential, lag}
	}
	return []link{
		{"axial regeneration", func(c *Cut) { c.Along = forcelaw.Force{} }}, {"radial regeneration", func(c *Cut) { c.Lean = 0 }},
		depth, tangential, {"cross compliance", func(c *Cut) { c.Across.Feed = 0 }}, lag,
	}
}

// probes are the responses by which a model is judged: the force to the feed, and the deflection to the feed and to a push.
func (c Cut) probes(order int, band []complex128) (probes [][]complex128) {
	c.ByEndMoment = 1
	feed, push := c.Respond("feed_rate"), c.Respond("end_moment")
	for _, r := range []Ratio{{feed.Cutting, feed.Denominator}, {feed.Deflection, feed.Denominator}, {push.Deflection, push.Denominator}} {
		transfer := r.Form(order, c.Period)
		probes = append(probes, make([]complex128, len(band)))
		for i, s := range band {
			probes[len(probes)-1][i] = transfer.At(s)
		}
	}
	return probes
}

func miss(probes, whole [][]complex128) (worst float64) {
	for p, values := range whole {
		peak, off := 0.0, 0.0
		for i, value := range values {
			peak, off = max(peak, cmplx.Abs(value)), max(off, cmplx.Abs(probes[p][i]-value))
		}
		if peak > 0 {
			worst = max(worst, off/peak)
		}
	}
	return units.Round(math.Round(worst*1e9)/1e9, 3)
}

// band reaches from well under the slow time constant to a quarter of the spindle frequency, where a feed loop works.
func (c Cut) band() (band []complex128) {
	for omega := math.Pi / 2 / c.Period; omega*c.Period*(1+math.Abs(c.RelativeStiffness())) > 0.02; omega /= 1.3 {
		band = append(band, complex(0, omega))
	}
	return band
}

var forms = map[int]struct{ name, words string }{0: {"exact", "the exact delay"}, 1: {"pade_1", "first-order Padé"}, 2: {"pade_2", "second-order Padé"}}

// Reduce drops the cheapest couplings, and then the delay, for as long as the model stays good enough. It adds both to the plan.
func (c Cut) Reduce(call *sdk.Call) (r Reduction) {
	band := c.band()
	whole, kept := c.probes(0, band), c
	drops := map[string]func(*Cut){}
	for _, l := range c.links() {
		without := c
		if l.drop(&without); without != c {
			r.Couplings, drops[l.name] = append(r.Couplings, coupling{Name: l.name, Cost: miss(without.probes(0, band), whole)}), l.drop
		}
	}
	slices.SortStableFunc(r.Couplings, func(a, b coupling) int { return cmp.Compare(b.Cost, a.Cost) })
	for i := range slices.Backward(r.Couplings) {
		without := kept
		drops[r.Couplings[i].Name](&without)
		if r.Couplings[i].Matters = miss(without.probes(0, band), whole) > goodEnough; !r.Couplings[i].Matters {
			kept = without
		}
	}
	for _, order := range []int{1, 2, 0} {
		if r.SimplestModel = (simplest{forms[order].name, miss(kept.probes(order, band), whole)}); r.SimplestModel.Error <= goodEnough {
			r.show(call, forms[order].words)
			break
		}
	}
	return r
}

func percent(share float64) string {
	if share < 1e-4 {
		return "under 0.01 %"
	}
	return si.Text(units.Round(100*share, 2), "%")
}

func (r Reduction) show(call *sdk.Call, form string) {
	lists := map[bool][]string{}
	for _, c := range r.Couplings {
		lists[c.Matters] = append(lists[c.Matters], c.Name+" "+percent(c.Cost))
	}
	model := schemas.Figure{Name: "simplest_model", Label: "simplest model", Note: form + ", off by " + percent(r.SimplestModel.Error)}
	if lists[true] != nil {
		model.Note += "; keeps " + strings.Join(lists[true], ", ")
	}
	if call.Show(model); lists[false] != nil {
		call.Show(schemas.Figure{Name: "dropped_couplings", Label: "it drops", Note: strings.Join(lists[false], ", ")})
	}
}
