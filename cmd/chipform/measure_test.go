package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/schemas/formats"
)

// measuring plans a spec beside one file, named "file", and gives the results of the block at an address as those of a trial.
func measuring(t *testing.T, spec, file, address string) *trial {
	t.Helper()
	r := &trial{t: t, dir: folderWith(t, spec)}
	write(t, r.dir+"/file", file)
	printed, _ := exec.Command("chipform", "-chdir="+r.dir, "plan", "-json", "-report=page.html").Output()
	if r.Plan = planOf(t, printed); formats.HasErrors(r.Diagnostics) {
		t.Fatalf("%+v", r.Diagnostics)
	}
	for i, b := range r.Blocks {
		switch b.Address {
		case address:
			r.Blocks[i].Address = "process.p"
		case "process.p":
			r.Blocks[i].Address = "process.other"
		}
	}
	return r
}

func (r *trial) numbers(path string) (values []float64) {
	list, _ := r.value(path).([]any)
	for _, value := range list {
		values = append(values, value.(float64))
	}
	return values
}

func (r *trial) found(index int, name string) any {
	return r.value("modes").([]any)[index].(map[string]any)[name]
}

const millShop = `
machine "mill" "m" {}
workpiece "block" "w" {
  material = "7075"
  length   = 60
  # WORKPIECE
}
tool "end_mill" "t" {
  diameter = 12
  teeth    = 3
  runout   = 0.005
  # TOOL
}
`

func onTheMill(lines string) string {
	return millShop + block(`process "milling" "p"`, "machine = machine.m; workpiece = workpiece.w; tool = tool.t;"+lines)
}

func toolModes(lines string) string {
	return block("mode", `direction = "x";`+lines) + block("mode", `direction = "y";`+lines)
}

func TestSimulatedCutsOnEitherSideOfTheLimitAreToldApart(t *testing.T) {
	t.Parallel()
	for _, rpm := range []float64{7000, 11000, 13500} {
		spec := with(onTheMill(fmt.Sprintf(`speed = %g; feed_per_tooth = 0.05; width = 6; direction = "down"; depth = DEPTH`, rpm)), "# TOOL", toolModes("frequency = 920; damping = 0.03; stiffness = 8"))
		limit := try(t, with(spec, "DEPTH", "0.1"))
		for share, want := range map[float64]bool{0.85: false, 1.25: true} {
			cut := try(t, with(spec, "DEPTH", fmt.Sprint(share*limit.number("critical_depth"))))
			heard := measuring(t, block(`data "chatter" "d"`, fmt.Sprintf(`file = "file"; channel = "vibration_y"; teeth = 3; speed = %g`, 0.99*rpm)), string(chipform(t, cut.dir, "export", "p")), "data.d")
			near(t, "the speed", heard.number("measured_speed"), rpm, 0.001*rpm)
			if heard.value("chatter") != want {
				t.Errorf("at %g rpm and %g of the limit, chatter is %v", rpm, share, heard.value("chatter"))
			} else if want {
				near(t, "the frequency", heard.number("frequency"), limit.number("chatter_frequency"), 12)
				near(t, "a speed to try", heard.numbers("speeds_to_try")[1], limit.numbers("speeds_to_try")[1], 0.015*rpm)
			}
		}
	}
}

func TestSimulatedMeanForcesGiveBackTheirConstants(t *testing.T) {
	t.Parallel()
	want := map[string]float64{"kc": 800, "mc": 0, "radial_ratio": 0.3, "axial_ratio": 0.25, "edge_tangential": 20, "edge_radial": 30, "edge_axial": 5}
	law := ""
	for name, value := range want {
		law += fmt.Sprintf("%s = %g;", name, value)
	}
	for _, engagement := range []string{"", `width = 4; direction = "up"`, `width = 8; direction = "down"`} {
		table := "fz [µm/tooth];Fx [N];Fy [N];Fz [N]\n"
		for _, feed := range []float64{0.05, 0.1, 0.15} {
			cut := try(t, with(onTheMill(fmt.Sprintf("speed = 6000; depth = 2; feed_per_tooth = %g;%s;%s", feed, engagement, block("force", law))), "runout   = 0.005", ""))
			mean := cut.numbers("mean_forces")
			table += fmt.Sprintf("%g;%g;%g;%g\n", 1000*feed, -mean[0], -mean[1], -mean[2])
		}
		r := measuring(t, millShop+block(`data "force_law" "d"`, `file = "file"; tool = tool.t; depth = 2; forces_on = "workpiece";`+engagement), table, "data.d")
		for name, value := range want {
			near(t, name+" with "+engagement, r.number(name), value, 0.02*value)
		}
	}
}

func TestTheIntervalsOfATurningLawHoldTheTruthNineteenTimesInTwenty(t *testing.T) {
	t.Parallel()
	const tables = 200
	random, dir, inside := rand.New(rand.NewPCG(1, 1)), folderWith(t, block(`data "force_law" "d"`, fmt.Sprintf(`for_each = toset([for i in range(%d) : "${i}"]); file = each.key; entering_angle = 45`, tables))), map[string]float64{}
	for i := range tables {
		table := "f [in/rev],ap [mm],Fc [kN],Fp [N]\n"
		for _, feed := range []float64{0.1, 0.15, 0.2, 0.3, 0.4} {
			force := 1900 * 2 * math.Sqrt2 * math.Pow(feed/math.Sqrt2, 0.75) * math.Exp(0.03*random.NormFloat64())
			table += fmt.Sprintf("%g,2,%g,%g\n", feed/25.4, force/1000, force*(0.4+0.01*random.NormFloat64()))
		}
		write(t, fmt.Sprint(dir, "/", i), table)
	}
	truth := map[string]float64{"kc": 1900, "mc": 0.25, "radial_ratio": 0.4}
	for _, b := range planOf(t, chipform(t, dir, "plan", "-json")).Blocks {
		for name, want := range truth {
			if ends := b.Outcome.Results["intervals"].(map[string]any)[name].([]any); ends[0].(float64) < want && want < ends[1].(float64) {
				inside[name] += 1.0 / tables
			}
		}
	}
	for name := range truth {
		near(t, "the share of intervals that hold "+name, inside[name], 0.95, 0.04)
	}
}

func responseTable(modes ...[3]float64) string {
	table := "f [Hz],Real [µm/N],Imag [µm/N]\n"
	for hertz := 100.0; hertz < 3000; hertz += 2 {
		var g complex128
		for _, m := range modes {
			g += 1 / complex(m[2]*(1-hertz*hertz/m[0]/m[0]), m[2]*2*m[1]*hertz/m[0])
		}
		table += fmt.Sprintf("%g,%g,%g\n", hertz, real(g), imag(g))
	}
	return table
}

func TestATapTestDropsIntoAToolOrAWorkpieceAndItsResponseGivesTheZeroOrderLobes(t *testing.T) {
	t.Parallel()
	file, tap := responseTable([3]float64{640, 0.03, 20}, [3]float64{1310, 0.02, 6}), block(`data "modes" "d"`, `file = "file"; count = COUNT`)
	given := block("mode", `direction = "y"; frequency = 640; damping = 0.03; stiffness = 20`) + block("mode", `direction = "y"; frequency = 1310; damping = 0.02; stiffness = 6`)
	spec := onTheMill(`speed = 9000; feed_per_tooth = 0.05; depth = 0.2; from = [0, 0]; to = [10, 5];` + block("chart", "points = 40"))
	for _, place := range []string{"# TOOL", "# WORKPIECE"} {
		want, measured := try(t, with(spec, place, given)), with(spec, place, block("measured", `data = data.d; direction = "y"`))
		both, one := measuring(t, measured+with(tap, "COUNT", "2"), file, "process.p"), measuring(t, measured+with(tap, "COUNT", "1"), file, "process.p")
		near(t, "the limit", both.number("critical_depth"), want.number("critical_depth"), 0.005*want.number("critical_depth"))
		// The mode that count drops is still in the response.
		below(t, "the limit with both modes", 1.5*want.number("critical_depth"), one.number("critical_depth"))
		for i, depth := range want.numbers("zero_order_lobes.y") {
			near(t, "a zero-order limit", one.numbers("zero_order_lobes.y")[i], depth, 0.02*depth)
		}
	}
	lathe := with(rig(), "  nose_radius", "MODES\nnose_radius", "entering_angle = 90", "entering_angle = 45")
	want := try(t, with(lathe, "MODES", strings.ReplaceAll(given, `"y"`, `"radial"`))).number("critical_depth")
	near(t, "the limit in turning", measuring(t, with(lathe, "MODES", block("measured", `data = data.d; direction = "radial"`))+with(tap, "COUNT", "2"), file, "process.p").number("critical_depth"), want, 0.005*want)
}

const strip = `
workpiece "plate" "w" {
  material  = "C45"
  length    = 200
  width     = 20
  thickness = 2
  dynamic "point" {
    for_each = [50, 100, 150, 200]
    content {
      name = "at${point.value}"
      x    = point.value
      y    = 10
    }
  }
}
`

// cantilever is the shape of Euler and Bernoulli's beam.
func cantilever(mode int, share float64) float64 {
	root := []float64{1.8751, 4.6941}[mode]
	x := root * share
	return math.Cosh(x) - math.Cos(x) - (math.Cosh(root)+math.Cos(root))/(math.Sinh(root)+math.Sin(root))*(math.Sinh(x)-math.Sin(x))
}

func TestMeasuredShapesAreMatchedWithTheModels(t *testing.T) {
	t.Parallel()
	places, hertz := []float64{200, 150, 100, 50}, []float64{42, 263}
	table, universal := "f [Hz]"+strings.Repeat(",Re [m/N],Im [m/N]", 4), "    -1\n   164\n         1\n 1000.0 1.0 1.0\n 273.15\n    -1\n    -1\n    15\n"
	for f := 5.0; f < 400; f += 0.25 {
		table += fmt.Sprint("\n", f)
		for _, x := range places {
			var g complex128
			for mode, own := range hertz {
				g += complex(cantilever(mode, 1)*cantilever(mode, x/200), 0) / complex(own*own-f*f, 0.02*own*f)
			}
			table += fmt.Sprintf(",%g,%g", real(g), imag(g))
		}
	}
	for i, x := range places {
		universal += fmt.Sprintf("%d 0 0 8 %g 10.0 0.0\n", i+1, x)
	}
	for mode, own := range hertz {
		universal += fmt.Sprintf("    -1\n    -1\n    55\na\nb\nc\nd\ne\n 1 2 2 8 2 3\n 2 4 1 1\n %g 6.3e-5 0.01 0\n", own)
		for i, x := range places {
			universal += fmt.Sprintf("%d\n 0 0 %g\n", i+1, cantilever(mode, x/200))
		}
	}
	universal += "    -1\n"
	for file, points := range map[string]string{table: `points = ["at200", "at150", "at100", "at50"]`, universal: ""} {
		r := measuring(t, strip+block(`data "modes" "d"`, `file = "file"; model = workpiece.w;`+points), file, "data.d")
		for mode := range hertz {
			mac := r.found(mode, "mac").([]any)
			near(t, "the MAC with its own mode", mac[mode].(float64), 1, 0.001)
			below(t, "the MAC with the other", mac[1-mode].(float64), 0.2)
			near(t, "the shape at midspan", r.found(mode, "shape").([]any)[2].(float64), cantilever(mode, 0.5)/cantilever(mode, 1), 0.001)
		}
	}
	if r := measuring(t, block(`workpiece "block" "w"`, `material = "C45"; length = 200; mode_shapes = "file"`), universal, "workpiece.w"); !slices.Equal(r.numbers("natural_frequencies"), hertz) {
		t.Errorf("as mode shapes, the file gives %v", r.value("natural_frequencies"))
	}
}

func TestASignalGivesStatisticsAProfileAndAMisfit(t *testing.T) {
	t.Parallel()
	record := "t [ms],F [kN],raw\n"
	for i := range 10_000 {
		record += fmt.Sprintf("%d,%g,1\n", i, float64(i/5000)*(0.5+0.1*math.Sin(math.Pi*float64(i)/10)))
	}
	r := measuring(t, block(`data "signal" "d"`, `file = "file"; from = 5; to = "9000 ms"; y = "F"`), record, "data.d")
	for name, want := range map[string]float64{"channel.F.mean": 500, "channel.F.max": 600, "channel.F.deviation": 100 / math.Sqrt2, "channel.F.points": 4000, "sample_rate": 1000, "duration": 4} {
		near(t, name, r.number(name), want, 1e-6)
	}
	near(t, "the curve's mean", stat.Mean(r.numbers("curve.y"), nil), 500, 1e-6)
	if r.value("channel.raw.mean") != nil || !strings.Contains(r.complaints(), "no unit for raw") {
		t.Errorf("a channel with no unit gives %v and %s", r.value("channel.raw"), r.complaints())
	}

	// A blank that is measured 1 mm over in diameter has 0.5 mm more to cut.
	gauged := block(`data "signal" "d"`, `file = "file"; workpiece = workpiece.w`)
	thick := measuring(t, rig(block(`disturbance "profile" "a"`, `quantity = "allowance"; curve = data.d.allowance`))+gauged, "z [cm];Ø [mm]\n4;61,1\n0;61\n4;60,9\n", "process.p")
	plain := try(t, with(rig(), "depth     = 2", "depth = 2.5"))
	near(t, "the force", thick.number("max_cutting_force"), plain.number("max_cutting_force"), 0.01*plain.number("max_cutting_force"))

	made := try(t, rig())
	r = measuring(t, rig()+with(gauged, "workpiece.w", "process.p.part"), fmt.Sprintf("position [mm],diameter [mm]\n10,%g\n30,%g\n", 56.004+made.errorAt(10), 55.998+made.errorAt(30)), "data.d")
	near(t, "the mean misfit", r.number("mean_misfit"), 0.001, 1e-5)
	near(t, "the RMS misfit", r.number("rms_misfit"), math.Sqrt(10)/1000, 1e-5)
}

func TestTheExamplesFindWhatTheirFilesWereMadeFrom(t *testing.T) {
	t.Parallel()
	response, _ := responseOf(t, copyOf(t, root+"/examples/calibrate-lathe"), "fit", "-data=diameters.csv", "-fit=headstock,tailstock,carriage")
	for name, want := range map[string]float64{"headstock": 45, "tailstock": 18, "carriage": 30} {
		if e := response.Fit.Intervals[name]; e.Low > want || e.High < want || math.Abs(response.Variables[name].Value.(float64)/want-1) > 0.03 {
			t.Errorf("%s is %+v", name, e)
		}
	}
	dir := copyOf(t, root+"/examples/tap-test")
	best := planOf(t, chipform(t, dir, "plan", "-json")).Outputs["best_speed"].Value
	for _, b := range planOf(t, chipform(t, dir, "plan", "-json", fmt.Sprint("-var=speed=", best))).Blocks {
		if b.Address == "data.x" {
			near(t, "a stiffness", b.Outcome.Results["modes"].([]any)[1].(map[string]any)["stiffness"].(float64), 7, 0.1)
		} else if b.Outcome.Results["chatter"] == true {
			t.Errorf("it chatters at the best speed, %v", best)
		}
	}
}

// CHIPFORM_PUBLIC_DATA names a folder with the sample files of pyuff in uff/, and vibration_toolbox's case1.mat in hammer/.
func TestPublicMeasurements(t *testing.T) {
	t.Parallel()
	dir := os.Getenv("CHIPFORM_PUBLIC_DATA")
	if dir == "" {
		t.Skip("CHIPFORM_PUBLIC_DATA is not set")
	}
	for name, want := range map[string]string{
		"Sample_UFF58b_bin": `"unit":"Pa","points":79292`, "binary8byte": `"sample_rate":100,`, "non_ascii_header": `"unit":"(1/N)*(m/s²)","points":6`,
		"time-history-not-all-columns-filled": `"points":13`, "sample_dataset58_psd": `"points":3201`, "uff55_translation": `"frequency":13`, "TestLab_161_164_18_15_82": `"nodes":36`,
	} {
		response, _ := responseOf(t, dir, "inspect", "uff/"+name+".uff")
		if got, _ := json.Marshal(response); !strings.Contains(string(got), want) {
			t.Errorf("%s gives %s", name, got)
		}
	}
	r := measuring(t, block(`data "modes" "d"`, `file = "file"`), read(t, dir+"/hammer/case1.mat"), "data.d")
	for i, want := range []float64{34.1, 212.1, 579} {
		near(t, "a frequency", r.found(i, "frequency").(float64), want, 0.002*want)
	}
}
