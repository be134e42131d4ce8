package milling

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/signal"
)

// Altintas, Manufacturing Automation, gives the mean forces for any entry and exit. They do not depend on the helix.
func TestMeanForcesHaveTheirClosedForm(t *testing.T) {
	const edgeT, edgeR, axial = 20.0, 30.0, 0.25
	for _, c := range []struct {
		immersion, helix float64
		hand             string
	}{{1, 0, "down"}, {1, 40, "down"}, {0.3, 30, "up"}, {0.3, 0, "down"}, {0.04, 45, "down"}} {
		m := cutOf("", c.immersion, c.hand)
		m.Depth, m.Tool.Helix, m.Tool.Teeth, m.Force.EdgeTangential, m.Force.EdgeRadial, m.Force.AxialRatio = 4, c.helix, 3, edgeT, edgeR, new(axial)
		from, to := 0.0, math.Acos(1-2*c.immersion)
		if c.hand == "down" {
			from, to = math.Pi-to, math.Pi
		}
		mean := func(f func(angle, sin, cos float64) float64) float64 {
			return 3 * m.Depth / (2 * math.Pi) * (f(to, math.Sin(to), math.Cos(to)) - f(from, math.Sin(from), math.Cos(from)))
		}
		r, feed := simulate(m), m.FeedPerTooth
		for axis, want := range []float64{
			mean(func(a, sin, cos float64) float64 { return -feed/2*(kt*sin*sin+kn*(a-sin*cos)) - edgeT*sin + edgeR*cos }),
			mean(func(a, sin, cos float64) float64 { return feed/2*(kt*(a-sin*cos)-kn*sin*sin) - edgeT*cos - edgeR*sin }),
			mean(func(_, _, cos float64) float64 { return axial * kt * feed * cos }),
		} {
			if math.Abs(r.MeanForces[axis]-want) > 0.004*math.Hypot(r.MeanForces[0], r.MeanForces[1]) {
				t.Errorf("%v: the force in %s is %v, want %v", c, directions[axis], r.MeanForces[axis], want)
			}
		}
		torque := 0.005 * mean(func(a, _, cos float64) float64 { return edgeT*a - kt*feed*cos })
		near(t, "the torque", r.MaxTorque, torque, 0.006)
		near(t, "the power", r.MaxPower, torque*10000*math.Pi/30/800, 0.006)
	}
}

// With a force that is linear in the chip, the power is kc times the volume removed, whatever the shape.
func TestEveryEndAndTiltRemovesItsGroove(t *testing.T) {
	const radius, depth = 5.0, 1.5
	segment := radius*radius*math.Acos(1-depth/radius) - (radius-depth)*math.Sqrt(2*radius*depth-depth*depth)
	// A flat end that is tilted by 30° is an ellipse half as high as wide.
	ellipse := (radius*radius*math.Acos(1-2*depth/radius) - (radius-2*depth)*math.Sqrt(4*radius*depth-4*depth*depth)) / 2
	// A step of 1 mm leaves a cusp.
	stepped := depth - (radius - math.Sqrt(radius*radius-0.25)/2 - radius*radius*math.Asin(0.5/radius))
	for _, c := range []struct{ corner, tilt, width, area float64 }{
		{5, 0, 10, segment}, {5, 25, 10, segment}, {5, -25, 10, segment}, {5, 55, 10, segment},
		{1, 0, 10, 10*depth - 2*(1-math.Pi/4)}, {0, 30, 10, ellipse}, {0, -30, 10, ellipse},
		{5, 0, 1, stepped}, {5, 20, 1, stepped}, {5, -20, 1, stepped},
	} {
		m := cutOf("", c.width/10, "down")
		m.Depth, m.Tool.CornerRadius, m.Tilt, m.Tool.Helix = depth, &c.corner, c.tilt, 30
		o, want := must(m.layOut(&sdk.Call{})), kt*c.area*2*m.FeedPerTooth/(2*math.Pi)/1000
		near(t, fmt.Sprint("the steady torque of ", c), o.job.Strokes[0].Steady(o.job.Depth).Torque, want, 0.004)
		near(t, fmt.Sprint("the simulated torque of ", c), simulate(m).MaxTorque, want, 0.02)
	}
}

func TestRunoutAndPitchShareTheFeedOutUnevenly(t *testing.T) {
	peak := func(chip float64) float64 { return math.Hypot(kt, kn) * 2 * chip }
	m := cutOf("", 1, "down")
	m.Depth, m.Tool.Runout = 2, 0.01
	near(t, "the peak with runout", simulate(m).MaxCuttingForce, peak(0.12), 0.001)
	near(t, "the slot's oversize", simulate(m).SurfaceLocationError, -0.01, 0.001)
	m.Tool.Runout, m.Tool.ToothRunout = 0, []float64{0, 0.3}
	near(t, "the peak of one tooth alone", simulate(m).MaxCuttingForce, peak(0.2), 0.001)
	m.Tool.ToothRunout, m.Tool.Pitch, m.Width = nil, []float64{150, 210}, new(6.0)
	near(t, "the peak with uneven pitch", simulate(m).MaxCuttingForce, peak(0.2*210/360), 0.001)
	m.Tool.Pitch, m.Force.MC = nil, new(0.3)
	near(t, "Kienzle's peak", simulate(m).MaxCuttingForce, peak(math.Pow(0.1, 0.7)), 0.001)
}

func receptance(hertz, frequency, damping, stiffness float64) complex128 {
	ratio := hertz / frequency
	return 1e-3 / complex(stiffness*(1-ratio*ratio), stiffness*2*damping*ratio)
}

// In a slot of two teeth, the force in y is a constant and one sine.
func TestForcedVibrationAndTheWallFollowTheReceptance(t *testing.T) {
	for _, rpm := range []float64{9000, 14500, 15000, 20000} {
		for _, hand := range []string{"tool", "workpiece"} {
			m := cutOf("", 1, "down")
			m.Speed, m.Depth, m.Workpiece.Size[0] = &rpm, 0.3, 150
			if added := []equipment.Mode{mode("y", 500, 0.08, 4)}; hand == "tool" {
				m.Tool.Modes = added
			} else {
				m.Workpiece.Modes = added
			}
			r, half := simulate(m), m.Depth*m.FeedPerTooth/2
			mean, wave := half*kt/4e3, complex(-half*kt, half*kn)*receptance(rpm/30, 500, 0.08, 4)
			near(t, "the RMS", r.VibrationRMS, cmplx.Abs(wave)/math.Sqrt2, 0.005)
			near(t, "the RMS with the mean", r.VibrationRMSWithMean, math.Hypot(mean, cmplx.Abs(wave)/math.Sqrt2), 0.005)
			highest := slices.Max(r.Spectrum.Y)
			near(t, "the spectrum's line", highest, cmplx.Abs(wave), 0.01)
			near(t, "its frequency", r.Spectrum.X[slices.Index(r.Spectrum.Y, highest)], rpm/30, 0.015)
			// Both walls are made when a tooth is at 0°.
			wall, sample := math.Abs(r.WallError.Y[len(r.WallError.Y)/2]), r.ToothSamples.Y[len(r.ToothSamples.Y)/2]
			if want := mean + real(wave); math.Abs(wall-math.Abs(want)) > 0.01*cmplx.Abs(wave) || math.Abs(sample-want) > 0.01*cmplx.Abs(wave) {
				t.Errorf("at %v rpm the wall is off by %v and the sample is %v, want %v", rpm, wall, sample, want)
			}
			if (r.WorkpieceRMS == r.VibrationRMS) != (hand == "workpiece") || r.AperiodicVibration > 1e-8 {
				t.Errorf("the %s vibrates, the workpiece by %v, and %v does not repeat", hand, r.WorkpieceRMS, r.AperiodicVibration)
			}
		}
	}
}

func TestDownMillingLeavesMetalOnTheWallAndUpMillingDigsIn(t *testing.T) {
	for hand, sign := range map[string]float64{"down": 1, "up": -1} {
		m := cutOf("", 0.5, hand)
		m.Speed, m.Depth, m.Tool.Helix, m.Tool.Teeth, m.Tool.Modes = new(30000.0), 1, 30, 4, []equipment.Mode{mode("y", 100, 0.3, 5)}
		m.Workpiece.Size[0] = 300
		// So slow a mode feels only the mean force.
		r := simulate(m)
		near(t, hand, r.WallError.Y[len(r.WallError.Y)-1], sign*r.MeanForces[1]/5e3, 0.01)
	}
}

func TestUnbalanceWhirlsTheTool(t *testing.T) {
	m := cutOf("", 1, "down")
	m.Depth, m.Tool.Unbalance, m.Tool.Modes = 0.001, 500, []equipment.Mode{mode("x", 300, 0.05, 3), mode("y", 300, 0.05, 3)}
	force := 500e-6 * math.Pow(10000*math.Pi/30, 2)
	near(t, "the whirl's radius", simulate(m).VibrationRMS, force*cmplx.Abs(receptance(10000.0/60, 300, 0.05, 3)), 0.005)
}

func TestAStrokeInYSwapsTheModesAndTheForces(t *testing.T) {
	along, across := cutOf("x", 0.3, "up"), cutOf("y", 0.3, "up")
	across.Workpiece.Size, across.From, across.To = []float64{40, 40, 0}, []float64{20, 0}, []float64{20, 40}
	a, b := simulate(along), simulate(across)
	near(t, "the limit", b.CriticalDepth, a.CriticalDepth, 1e-4)
	near(t, "the force along the feed", b.MeanForces[1], a.MeanForces[0], 1e-3)
	near(t, "the force across it", b.MeanForces[0], -a.MeanForces[1], 1e-3)
	near(t, "the vibration", b.VibrationRMS, a.VibrationRMS, 1e-2)
}

func TestAZigzagCoversItsAreaInBothHands(t *testing.T) {
	for path, count := range map[string]int{"parallel": 11, "crosswise": 21, "diagonal": 21} {
		m := cutOf("x", 0.2, "")
		m.Path, m.Direction, m.Workpiece.Size, m.From, m.To = path, nil, []float64{40, 20, 0}, []float64{40, 0}, []float64{0, 20}
		lines, length := must(must(m.layOut(&sdk.Call{})).lines()), 0.0
		for i, l := range lines {
			if length += l.length; i > 0 && l.down == lines[i-1].down {
				t.Errorf("%s: stroke %d is of the same hand", path, i)
			}
			// The next stroke lies to the right of one that climbs.
			if next := lines[min(i+1, len(lines)-1)]; i+1 < len(lines) && l.down != (math.Cos(l.heading)*(next.y-l.y)-math.Sin(l.heading)*(next.x-l.x) < 0) {
				t.Errorf("%s: stroke %d is of the wrong hand", path, i)
			}
		}
		if near(t, path, length*2, 800, 0.11); len(lines) != count {
			t.Errorf("%s has %d strokes", path, len(lines))
		}
		r := simulate(m)
		if least := length / 2000 * 60; r.CycleTime < least || r.CycleTime > 1.7*least {
			t.Errorf("%s takes %v s", path, r.CycleTime)
		}
		if path == "parallel" {
			near(t, "the limit", r.CriticalDepth, min(judge(cutOf("x", 0.2, "up")).CriticalDepth, judge(cutOf("x", 0.2, "down")).CriticalDepth), 1e-4)
		}
	}
}

// The table's one mode is x/100 in y, so the cut at each place is that of a mode block.
func TestAShapeFromATableMeetsTheToolAtTheMovingContact(t *testing.T) {
	const mass = 0.2
	table := "frequency [Hz],damping,mass [kg],x [mm],uy\n"
	for x := 0; x <= 100; x += 10 {
		table += fmt.Sprintf("600,0.05,%v,%d,%v\n", mass, x, float64(x)/100)
	}
	file := filepath.Join(t.TempDir(), "shapes.csv")
	if err := os.WriteFile(file, []byte(table), 0o644); err != nil {
		t.Fatal(err)
	}
	m := cutOf("", 0.02, "down")
	m.Workpiece.Size[0] = 100
	local := m
	m.Workpiece.ModeShapes = new(sdk.File(file))
	r := simulate(m)
	for _, x := range []float64{50, 75, 100} {
		local.Workpiece.Modes = []equipment.Mode{{Direction: "y", Resonance: equipment.Resonance{Frequency: 600, Damping: 0.05, Mass: new(mass * 1e4 / (x * x))}}}
		want := simulate(local)
		near(t, "the limit", signal.Interpolate(r.CriticalDepthProfile.X, r.CriticalDepthProfile.Y, x), want.CriticalDepth, 0.002)
		if x < 100 { // the edges cut 0.7 mm ahead of the centre
			near(t, "the vibration", signal.Interpolate(r.VibrationProfile.X, r.VibrationProfile.Y, x-0.7), want.VibrationRMS, 0.01)
		}
	}
	if m.Workpiece.Size[0] = 200; r.ChatterPosition != 100 {
		t.Errorf("the worst place is %v", r.ChatterPosition)
	}
	if _, err := m.Model(&sdk.Call{}, false); err == nil || !strings.Contains(err.Error(), "no node near") {
		t.Errorf("a path beyond the table gives %v", err)
	}
}

func TestAToolAsABeamHasTheCantileversFrequencyAndStiffness(t *testing.T) {
	tool := equipment.EndMill{Diameter: 10, Beam: &equipment.Shank{Overhang: 80, Modulus: 600e3, Density: 14500}}
	first, rigidity := tool.Body()[0], 600e9*math.Pi*1e-8/64
	near(t, "the frequency", first.Omega, 1.875104*1.875104*math.Sqrt(rigidity/(14500*math.Pi*1e-4/4))/0.0064, 1e-5)
	near(t, "the modal stiffness", math.Pow(first.Omega/modal.Length(first.At(modal.Vector{})), 2), math.Pow(1.875104, 4)/4*rigidity/(0.08*0.08*0.08), 1e-4)
}

func TestTheBestSpeedsKeepToTheMachine(t *testing.T) {
	m := charted(cutOf("x", 1, "down"), 5000, 25000, 400, 10)
	m.Machine.MaxSpeed, m.Machine.Power = new(22000.0), new(0.45)
	r := judge(m)
	reasons := map[string]bool{}
	for _, best := range r.BestSpeeds {
		cut := m
		cut.Chart, cut.Speed, cut.Depth = nil, &best.Speed, best.Depth
		// The power of a cut that has settled is kc times the volume.
		if power := kt * best.Depth * 10 * 0.2 * best.Speed / 60e6 / 0.8; best.Speed > 22000 || power > 0.451 || best.LimitedBy == "power" && power < 0.449 || judge(cut).Chatter {
			t.Errorf("%+v takes %v kW, or chatters", best, power)
		}
		reasons[best.LimitedBy] = true
	}
	if !reasons["power"] || !reasons["chatter"] {
		t.Errorf("the best speeds are %+v", r.BestSpeeds)
	}
	for extra, speeds := range map[float64][]float64{0: r.SpeedsToTry, 0.25: r.LiaoYoungSpeeds} {
		for i, rpm := range speeds {
			near(t, "the waves between two teeth", 60*r.ChatterFrequency/(2*rpm), float64(i+2)+extra, 1e-4)
		}
		if len(speeds) != 5 {
			t.Errorf("the speeds are %v", speeds)
		}
	}
}

// At this point the period doubles, so the chatter is at an odd multiple of half the tooth frequency.
func TestALowImmersionHasIslandsAndADoubledPeriod(t *testing.T) {
	m := charted(cutOf("x", 0.05, "down"), 17000, 19000, 100, 10)
	m.Speed, m.Depth = new(18200.0), 1.5
	r := simulate(m)
	near(t, "the frequency", r.ChatterFrequency, 1.5*18200/30, 1e-4)
	last := r.ToothSamples.Y[len(r.ToothSamples.Y)-3:]
	if !r.Chatter || len(r.Islands) != 1 || r.ZeroOrderDepth < 2*r.CriticalDepth || math.Abs(last[2]-last[0]) > 0.02*math.Abs(last[2]-last[1]) {
		t.Errorf("islands %v, limits %v and %v, samples %v", r.Islands, r.CriticalDepth, r.ZeroOrderDepth, last)
	}
	island, equation := r.Islands[0], downMilling("x", 0.05)
	if m.Depth = 7; judge(m).Chatter || !equation.stable(18200, 7) || island.FromSpeed > 18200 || island.ToSpeed < 18200 {
		t.Errorf("the cut above %+v must be stable", island)
	}
}
