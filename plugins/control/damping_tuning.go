package control

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

type firFilter struct {
	Taps    *int    `json:"taps" range:"[4,2000]" doc:"Its length. Left out, it spans one cycle of the mode. A longer one shuts out more, and allows less damping."`
	Phase   float64 `json:"phase" unit:"deg" default:"0" range:"[-180,180]" doc:"A lead on top of the tuned phase, to study a filter that is off."`
	Notches bool    `json:"notches" default:"true" doc:"Makes it deaf at the frequencies of the other modes."`
}

func (d *damper) tuneFilters() error {
	for _, m := range d.damped {
		if len(d.readers) == 0 {
			weights := []float64{si.MM / d.ownSize(m)}
			m.position = []estimate{{signal.Port{Name: d.nameOf(m), Unit: modal.Readings[0].Unit}, weights}}
			m.velocity = []estimate{{signal.Port{Name: d.nameOf(m) + modal.Readings[1].Suffix, Unit: modal.Readings[1].Unit}, weights}}
			continue
		}
		blend, deaf := d.separate(m)
		if blend == nil {
			return sdk.Invalid("sensors", "Mode out of sight", "No sensor sees %s: each is at a node of it, across it, or on the other body. Move one, or list other modes.", d.nameOf(m))
		}
		given, s := optional.Or(d.Filter, firFilter{Notches: true}), complex(0, m.omega)
		// The filter makes up for all that lags between the mode's motion and the force on it.
		var onward complex128
		for j, h := range d.pushers {
			onward += complex(m.pushes[j], 0) * d.drivenAt(m, h.point) * h.drive.At(s) * cmplx.Exp(-s*complex(d.period/2, 0))
		}
		lead := cmplx.Rect(1, given.Phase*si.Degree-cmplx.Phase(onward))
		taps := optional.Or(given.Taps, min(int(math.Round(2*math.Pi/m.omega/d.period)), 2000))
		if !given.Notches {
			deaf = nil
		}
		for i, h := range d.readers {
			sensed := h.paths[0].Transfer.At(s) * cmplx.Pow(s, complex(float64(h.derivative), 0)) / complex(modal.Readings[h.derivative].Scale, 0)
			wanted := complex(blend[i], 0) * lead / sensed
			m.velocity = append(m.velocity, estimate{h.measured, designFIR(taps, m.omega*d.period, wanted*s, deaf)})
			m.position = append(m.position, estimate{h.measured, designFIR(taps, m.omega*d.period, wanted, deaf)})
		}
	}
	return nil
}

// separate returns the least-squares blend of the readers that gives one mode. It
// shuts out as many other modes as their shapes allow, the nearest first, and
// returns the frequencies of the rest, in radians a sample.
func (d *damper) separate(m *dampedMode) (blend, rest []float64) {
	const apart = 0.2 // the least share of a mode's frequency at which a notch leaves it alone
	shapeOf := func(root modal.Root) []float64 {
		moves := make([]complex128, len(d.readers))
		for i, h := range d.readers {
			moves[i] = d.structure.Moves(root, h.point)
		}
		greatest := slices.MaxFunc(moves, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		return mapped(moves, func(move complex128) float64 { return real(move * cmplx.Rect(1, -cmplx.Phase(greatest))) })
	}
	own := mapped(d.readers, func(h hookup) float64 { return real(d.seenAt(m, h.point)) })
	if blend = slices.Clone(own); floats.Norm(own, 2) < 1e-4*d.ownSize(m) {
		return nil, nil
	}
	distance := func(r modal.Root) float64 { return math.Abs(imag(r.P)/m.omega - 1) }
	var shut [][]float64
	for _, root := range slices.SortedStableFunc(slices.Values(d.passive.Roots), func(a, b modal.Root) int { return cmp.Compare(distance(a), distance(b)) }) {
		other := shapeOf(root)
		size := floats.Norm(other, 2)
		if root.P == m.root.P && slices.Equal(root.Shares, m.root.Shares) || size < 1e-9*cmplxs.Norm(root.Out, 2) {
			continue
		}
		for _, known := range shut {
			floats.AddScaled(other, -floats.Dot(other, known), known)
		}
		left := floats.Norm(other, 2)
		if left < 1e-6*size {
			continue
		}
		floats.Scale(1/left, other)
		// A blend that all but cancels its own mode would amplify every error in the shapes.
		if trial := floats.AddScaledTo(make([]float64, len(blend)), blend, -floats.Dot(blend, other), other); floats.Norm(trial, 2) > 0.3*floats.Norm(own, 2) {
			blend, shut = trial, append(shut, other)
		} else if angle := imag(root.P) * d.period; distance(root) > apart && angle > 0 && angle < 0.9*math.Pi {
			rest = append(rest, angle)
		}
	}
	floats.Scale(1/floats.Dot(blend, own), blend)
	return blend, rest
}

// designFIR gives the wanted response at one frequency, and none to a constant or at
// the first of the deaf ones. Of all such filters, it takes the least under a Hann window.
func designFIR(taps int, angle float64, wanted complex128, deaf []float64) []float64 {
	angles := append([]float64{0, angle}, deaf[:min(len(deaf), max(taps/6-1, 0))]...)
	roots := make([]float64, taps)
	conditions, values := mat.NewDense(2*len(angles), taps, nil), mat.NewVecDense(2*len(angles), nil)
	for k := range roots {
		roots[k] = math.Sin(math.Pi * float64(k+1) / float64(taps+1))
		for i, at := range angles {
			sin, cos := math.Sincos(at * float64(k))
			conditions.Set(2*i, k, roots[k]*cos)
			conditions.Set(2*i+1, k, -roots[k]*sin)
		}
	}
	values.SetVec(2, real(wanted))
	values.SetVec(3, imag(wanted))
	var factors mat.SVD
	var weights mat.VecDense
	factors.Factorize(conditions, mat.SVDThin)
	factors.SolveVecTo(&weights, values, factors.Rank(1e-9))
	return floats.MulTo(roots, roots, weights.RawVector().Data)
}

func (d *damper) formFactor() float64 {
	if d.Form == "half_wave" {
		return halfWaveWeakest
	}
	return constantForm
}

// responses are the controller's linear equivalent, with its gains times a factor.
func (d *damper) responses(factor float64) (responses []signal.Response) {
	for j, h := range d.pushers {
		var readings []string
		filters := map[string][]float64{}
		add := func(estimates []estimate, gain float64) {
			for _, e := range estimates {
				filter, known := filters[e.reading.Name]
				if !known {
					readings = append(readings, e.reading.Name)
				}
				filter = append(filter, make([]float64, max(len(e.weights)-len(filter), 0))...)
				floats.AddScaled(filter[:len(e.weights)], gain, e.weights)
				filters[e.reading.Name] = filter
			}
		}
		for _, m := range d.damped {
			if add(m.velocity, -m.pushes[j]*factor*m.gain*d.formFactor()/m.omega); d.PositionGain > 0 {
				add(m.position, -m.pushes[j]*factor*d.PositionGain/(m.omega*m.omega))
			}
		}
		for _, reading := range readings {
			// A command that is held over a sample acts half of it late.
			responses = append(responses, signal.Response{Input: reading, Output: h.command.Name, Transfer: sampledFilter(filters[reading], d.period, d.period/2)})
		}
	}
	return responses
}

// close gives the structure under this controller alone.
func (d *damper) close(factor float64) (modal.Dynamics, error) {
	responses := d.responses(factor)
	for _, design := range d.Designs {
		if schemas.KindOf(design.Address) != schemas.Controller {
			responses = append(responses, design.Linear...)
		}
	}
	dynamics, err := coupling.Close(d.structure, responses)
	return dynamics, cmp.Or(err, d.call.Progress(0, "tuning"))
}

// tuneGains starts from the ideal loop, and corrects by the closed loop's own roots. Where
// the damping is out of reach, it keeps the gains that came nearest.
func (d *damper) tuneGains() error {
	const rounds, tolerance = 10, 2e-3
	for _, m := range d.damped {
		if m.gain = optional.Or(d.Gain, 0); d.Damping != nil {
			m.gain = 2 * (*d.Damping - m.root.Damping()) * m.omega * m.omega / (d.formFactor() * floats.Dot(m.pushes, m.pushes))
		}
	}
	best, least := mapped(d.damped, func(m *dampedMode) float64 { return m.gain }), math.Inf(1)
	for round := 0; round < rounds && d.Damping != nil && least > tolerance; round++ {
		closed, err := d.close(1)
		if err != nil {
			return err
		}
		gains, miss := make([]float64, len(d.damped)), 0.0
		for i, m := range d.damped {
			reached := closed.Of(m.index).Damping()
			gains[i], miss = m.gain, max(miss, math.Abs(reached / *d.Damping - 1))
			m.gain /= min(max((reached-m.root.Damping())/(*d.Damping-m.root.Damping()), 0.5), 2)
		}
		if miss >= least {
			break
		}
		best, least = gains, miss
	}
	for i, m := range d.damped {
		m.gain = best[i]
	}
	return nil
}
