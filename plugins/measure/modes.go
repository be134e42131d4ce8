package measure

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/measure/internal/poles"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

var modesInfo = sdk.Info{
	Name: "modes",
	Description: "The modes in a frequency response, in hammer records, in a swept sine or in a free decay. " +
		"A measured block puts them into a tool or a workpiece.",
	Example: `data "modes" "tip_x" {
  file  = "tap.csv"
  count = 1
  band  = [200, "3 kHz"]
}`,
}

const fewestLines = poles.FewestLines

type modes struct {
	timed
	MoreFiles []sdk.File `json:"more_files" doc:"Further records of the same test, to average."`
	Force     *string    `json:"force" doc:"The channel of the hammer or the shaker. Left out, it is told by its unit, its name or its shape."`
	Responses []string   `json:"responses" doc:"The channels of motion, or the frequency responses. The first gives the stiffness. Left out, it is all of them."`
	Count     *int       `json:"count" range:"[1,25]" doc:"How many of the lowest modes to keep. Left out, it is all."`
	Band      []float64  `json:"band" unit:"Hz" range:"[0,1e9]" doc:"The lowest and the highest frequency to search."`
	Weakest   float64    `json:"weakest" default:"0.02" range:"[0,1]" doc:"A mode is left out if its peak is under this share of the highest, as a receptance and as an accelerance alike."`

	Model  *equipment.Prism `json:"model" kind:"workpiece" types:"plate,block" doc:"A workpiece whose mode shapes the measured ones are compared with."`
	Points []string         `json:"points" doc:"The model's point for each response. A UFF file's nodes need none."`
}

type modesResults struct {
	Modes     []mode        `json:"modes" doc:"From the lowest."`
	FRAC      float64       `json:"frac" doc:"How alike the measurement and the fit are, from 0 to 1."`
	Hits      int           `json:"hits" doc:"How many were averaged."`
	Coherence schemas.Curve `json:"coherence" xunit:"Hz" doc:"The share of the first response that the force explains."`
	Real      schemas.Curve `json:"real" unit:"µm/N" xunit:"Hz" doc:"The real part of the first measured receptance, from half the lowest mode's frequency to 1.5 times the highest's."`
	Imaginary schemas.Curve `json:"imaginary" unit:"µm/N" xunit:"Hz" doc:"Its imaginary part."`
}

type mode struct {
	Frequency *float64  `json:"frequency" unit:"Hz" doc:"The natural frequency. Null if the file's times or frequencies have no unit."`
	Damping   *float64  `json:"damping" doc:"The damping ratio."`
	Stiffness *float64  `json:"stiffness" unit:"N/µm" doc:"The modal stiffness. Null without the units of force and motion. It is negative if the sensor moves against the struck point."`
	Mass      *float64  `json:"mass" unit:"kg" doc:"The modal mass."`
	Shape     []float64 `json:"shape" doc:"Its motion at each response, with 1 for the largest."`
	MAC       []float64 `json:"mac" doc:"The modal assurance criterion against each mode of the model."`
	ModelMode *int      `json:"model_mode" doc:"The number from 1 of the model's mode that is most like it."`
}

func (m modes) Evaluate(call *sdk.Call) (r modesResults, _ error) {
	if len(m.Band) > 0 && (len(m.Band) != 2 || m.Band[0] >= m.Band[1]) {
		return r, sdk.Invalid("band", "Invalid band", "Give two frequencies, the lower first, as in [200, 3000].")
	}
	d, err := m.open(call, m.File, "file")
	if err != nil {
		return r, err
	} else if len(d.Modes) > 0 && len(d.Channels) == 0 {
		return m.fromShapes(d)
	}
	t, err := m.measured(call, d)
	if err == nil {
		err = m.narrow(d, t)
	}
	if err != nil {
		return r, err
	}
	fit, found := m.identify(d, t)
	if len(found) == 0 {
		return r, d.fault("No modes", "no resonance stands clear of the noise and stays at every model order. Check the channels, the band, and that the sensor was fixed; average more hits.")
	}
	kept, err := lowest(d, m.Count, found)
	if err != nil {
		return r, err
	}
	r = modesResults{FRAC: tidy(fit.FRAC(t.Response)), Hits: t.hits}
	shapes := t.describe(d, &r, fit, kept, found)
	t.judge(d, &r, kept)
	call.Title("from " + t.method + " in " + d.name)
	if err := m.compare(d, r.Modes, shapes, t.channels); err != nil {
		return r, err
	}
	showModes(call, r.Modes)
	call.Show(sheet.Noted(sheet.Figure("frac", "fit", r.FRAC, ""), "FRAC between measurement and fit"))
	t.plot(call, fit, kept, r)
	return r, nil
}

func (m modes) narrow(d *data, t *test) error {
	if len(m.Band) > 0 && t.untimed {
		return sdk.Invalid("band", "Frequencies have no unit", "Those of %s are in no known unit, so a band cannot be found. Give their unit in a column block, or sample_rate.", d.name)
	}
	whole := t.Omega
	if len(m.Band) > 0 {
		t.Response = t.Within(m.Band[0]*si.Hertz, m.Band[1]*si.Hertz)
	}
	if len(t.Omega) < fewestLines {
		return d.fault("Too few frequencies", "the test covers %s to %s Hz, with %d frequencies in the band, and finding modes takes %d. Widen the band, or record for longer.",
			units.Format(whole[0]/si.Hertz), units.Format(whole[len(whole)-1]/si.Hertz), len(t.Omega), fewestLines)
	}
	return nil
}

func lowest[M any](d *data, count *int, found []M) ([]M, error) {
	if wanted := optional.Or(count, len(found)); wanted <= len(found) {
		return found[:wanted], nil
	}
	return nil, sdk.Invalid("count", "Too few modes", "%s has only %s. Lower count; or widen band, lower weakest, or average more hits.", d.name, sheet.Count(len(found), "clear mode", "clear modes"))
}

// identify returns the fit, and those of its poles that are modes of the structure.
func (m modes) identify(d *data, t *test) (*poles.Model, []poles.Mode) {
	fit := poles.Find(t.Response)
	if found := t.structural(fit, m.Weakest); t.Drive != nil || len(found) > 0 && fit.FRAC(t.Response) > 0.8 {
		return fit, found
	}
	// Some programs let time run as exp(−iωt).
	conjugate := func() {
		for _, h := range t.H {
			for i := range h {
				h[i] = cmplx.Conj(h[i])
			}
		}
	}
	frac := fit.FRAC(t.Response)
	conjugate()
	if other := poles.Find(t.Response); other.FRAC(t.Response) > max(frac, 0.9) && len(other.Modes) > 0 {
		d.warn("Phase runs backward", "the phase rises through each resonance, so the imaginary part is taken with the other sign. Check the analyser's convention.")
		return other, t.structural(other, m.Weakest)
	}
	conjugate()
	return fit, t.structural(fit, m.Weakest)
}

// structural leaves out tones that do not decay, poles that only bend the baseline, and faint modes.
func (t *test) structural(fit *poles.Model, weakest float64) []poles.Mode {
	found := slices.DeleteFunc(slices.Clone(fit.Modes), func(m poles.Mode) bool {
		hertz := m.Omega() / si.Hertz
		hum := !t.untimed && m.Damping() < 5e-4 && hertz < 400 && min(math.Abs(math.Remainder(hertz, 50)), math.Abs(math.Remainder(hertz, 60))) < 0.003*hertz
		return hum || m.Damping() < 2e-5 || m.Damping() > 0.3 || m.Prominence < 0.3 || imag(m.Pole) < t.Omega[1] || imag(m.Pole) > t.Omega[len(t.Omega)-2]
	})
	powers := []float64{-2, 0, 2}
	if order := float64(t.orders[0]); order >= 0 {
		powers = []float64{-order, 2 - order}
	}
	all := slices.Clone(found)
	return slices.DeleteFunc(found, func(m poles.Mode) bool {
		return !slices.ContainsFunc(powers, func(power float64) bool {
			return !slices.ContainsFunc(all, func(other poles.Mode) bool {
				return m.Height*math.Pow(m.Omega()/other.Omega(), power) < weakest*other.Height
			})
		})
	})
}

// residue is that of the receptance.
func (t *test) residue(m poles.Mode, function int) complex128 {
	return m.Residues[function] / cmplx.Pow(m.Pole, complex(float64(max(t.orders[function], 0)), 0))
}

// describe fills in the modes and the receptance, and returns the complex shapes.
func (t *test) describe(d *data, r *modesResults, fit *poles.Model, kept, found []poles.Mode) (shapes [][]complex128) {
	scaled, sign := t.unscaled == "" && !t.untimed && !t.decay, 1.0
	// Where the force acts, every mode has a residue of −i/(2·m·ω).
	if scaled && !slices.ContainsFunc(found, func(m poles.Mode) bool { return imag(t.residue(m, 0)) < 0 }) {
		sign = -1
		d.warn("Sensor reversed", "every mode moves against the force, so the sensor is taken to face the other way. Give its column scale = -1.")
	}
	for _, m := range kept {
		one, shape := mode{Damping: new(tidy(m.Damping()))}, make([]complex128, len(t.H))
		for function := range shape {
			shape[function] = t.residue(m, function)
		}
		if one.Shape, shapes = realShape(shape), append(shapes, shape); !t.untimed {
			one.Frequency = new(tidy(m.Omega() / si.Hertz))
		}
		if scaled && shape[0] != 0 {
			mass := math.Copysign(1/(2*imag(m.Pole)*cmplx.Abs(shape[0])), -sign*imag(shape[0]))
			one.Mass, one.Stiffness = new(tidy(mass)), new(tidy(mass*m.Omega()*m.Omega()/si.NewtonPerUm))
		}
		r.Modes = append(r.Modes, one)
	}
	reason := t.unscaled
	switch {
	case t.untimed:
		reason = "its times or frequencies have no unit; give that in a column block, or give sample_rate"
		d.warn("Frequency unknown", "%s. Until then, frequency and stiffness are null.", reason)
	case t.decay:
		reason = "a free decay has no force, and so no stiffness"
	case !scaled:
		d.warn("Stiffness unknown", "%s. Until then, the stiffness is null.", reason)
	default:
		r.Real, r.Imaginary = t.receptance(fit, found, sign)
	}
	if len(r.Real.X) < 2 {
		d.call.Unknown(cmp.Or(reason, "there are too few frequencies about the modes"), "real", "imaginary")
	}
	return shapes
}

// receptance takes the window out of the measurement, and averages it wherever no mode is near.
func (t *test) receptance(fit *poles.Model, found []poles.Mode, sign float64) (re, im schemas.Curve) {
	const mostPoints = 2000
	part := t.Within(found[0].Omega()/2, 1.5*found[len(found)-1].Omega())
	asReceptance := func(h, s complex128) complex128 { return h / cmplx.Pow(s, complex(float64(t.orders[0]), 0)) }
	for from, to := 0, 0; from < len(part.Omega); from = to {
		nearest := part.Omega[from] / 10
		for _, m := range fit.Modes {
			nearest = min(nearest, cmplx.Abs(complex(0, part.Omega[from])-m.Pole))
		}
		var omega float64
		var misfit complex128
		for ; to < len(part.Omega) && part.Omega[to] <= part.Omega[from]+0.05*nearest*max(float64(len(re.X))/(mostPoints/2), 1); to++ {
			s := complex(t.Decay, part.Omega[to])
			omega, misfit = omega+imag(s), misfit+asReceptance(part.H[0][to]-fit.At(0, s), s)
		}
		count := float64(to - from)
		s := complex(0, omega/count)
		g := (asReceptance(fit.At(0, s), s) + misfit/complex(count, 0)) * complex(sign/si.Micron, 0)
		re.X, re.Y, im.Y = append(re.X, units.Round(imag(s)/si.Hertz, 9)), append(re.Y, tidy(real(g))), append(im.Y, tidy(imag(g)))
	}
	im.X = re.X
	return re, im
}

// judge warns of a test that should be repeated.
func (t *test) judge(d *data, r *modesResults, kept []poles.Mode) {
	if t.hits == 0 {
		d.call.Unknown("it is not a record of a hammer", "hits")
	}
	if r.FRAC < 0.9 {
		d.warn("Poor fit", "the fit explains only %.0f %% of the measurement. Look at it in the report; narrow the band, or average more hits.", 100*r.FRAC)
	}
	if t.Coherence == nil || t.untimed {
		d.call.Unknown("it takes several hits, at a known sample rate", "coherence")
		return
	}
	r.Coherence = thinned(t.hertz(), t.Coherence)
	for _, m := range kept {
		if coherence := signal.Interpolate(t.Omega, t.Coherence, imag(m.Pole)); coherence < 0.8 {
			d.warn("Low coherence", "the coherence is %.2f at the mode of %s Hz, so its stiffness is doubtful. Strike one spot in one direction, and check the sensor's fixing.", coherence, units.Format(m.Omega()/si.Hertz))
		}
	}
}

func showModes(call *sdk.Call, modes []mode) {
	for i, m := range modes {
		figure := schemas.Figure{Name: fmt.Sprint("mode_", i+1), Label: fmt.Sprint("mode ", i+1), Value: m.Frequency, Unit: "Hz"}
		var notes []string
		if m.Damping != nil {
			notes = append(notes, "damping "+units.Format(si.Rounded(*m.Damping)))
		}
		if m.Stiffness != nil {
			notes = append(notes, "stiffness "+si.Text(si.Rounded(*m.Stiffness), "N/µm"))
		}
		if m.ModelMode != nil {
			notes = append(notes, fmt.Sprintf("MAC %.2f with the model's mode %d", m.MAC[*m.ModelMode-1], *m.ModelMode))
		}
		call.Show(sheet.Noted(figure, "%s", strings.Join(notes, ", ")))
	}
}
