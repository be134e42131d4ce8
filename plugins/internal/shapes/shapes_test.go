package shapes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/chipform/chipform/plugins/internal/modal"
)

const clean = `mode,frequency [Hz],damping,mass [kg],x [mm],y [mm],uz
1,1250.5,0.02,0.25,0,0,0
1,1250.5,0.02,0.25,12.5,0,0.5
2,310,0.015,1,0,0,0
2,310,0.015,1,12.5,0,-1.5
`

func TestATableReadsAlikeHoweverItIsSaved(t *testing.T) {
	german := strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	for name, text := range map[string]string{
		"clean": clean, "semicolons": german, "UTF-16 with tabs": wide, "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"grouped":        strings.ReplaceAll(german, "1250,5", "1.250,5"),
		"titled":         "\ufeffsep=,\nModes by frequency, rig 2\n\n" + strings.ReplaceAll(clean, "\n", ",,\r\n,,,\r\n"),
		"spaces":         "# " + strings.ReplaceAll(clean, ",", "   "),
		"quoted":         `"` + strings.NewReplacer(";", `","`, "\n", "\"\n\"").Replace(strings.TrimSpace(german)) + `"`,
		"Fortran, minus": strings.NewReplacer("12.5", "1.25D+01", "-1.5", "−1.5").Replace(clean),
		"a row of units": "Node;UZ;Y;X;Mass;Damping;Frequency\n;-;in;m;g;%;kHz\n7;0;0;0;250;2;1.2505\n8;0.5;0;0.0125;;;\n7;0;0;0;1000;1.5;0.31\n8;-1.5;0;0.0125\n",
	} {
		modes, err := Read([]byte(text))
		if err != nil || len(modes) != 2 {
			t.Errorf("%s: %v, %v", name, modes, err)
			continue
		}
		low, high := modes[0], modes[1]
		got := fmt.Sprintf("%.6g %.6g %.6g %.6g %.6g %.6g %.6g", low.Omega/2/math.Pi, low.Damping, low.Shapes, high.Omega/2/math.Pi, high.Damping, high.Places, high.Shapes)
		if want := "310 0.015 [[0 0 0] [0 0 -1.5]] 1250.5 0.02 [[0 0 0] [0.0125 0 0]] [[0 0 0] [0 0 1]]"; got != want {
			t.Errorf("%s reads as %s", name, got)
		}
	}
}

func TestAFaultyTableSaysWhereAndWhy(t *testing.T) {
	for want, text := range map[string]string{
		"x has no unit":            strings.Replace(clean, "x [mm]", "x", 1),
		"have no scale":            strings.Replace(clean, "mass", "weight", 1),
		"line 3: \"n/a\"":          strings.Replace(clean, "0,0.5", "0,n/a", 1),
		"line 3 has 8 cells":       strings.Replace(clean, "12.5", "12,5", 1),
		"line 5 has no usable uz":  strings.TrimSuffix(clean, "-1.5\n"),
		"damping [%]":              strings.ReplaceAll(clean, "0.02", "2"),
		"another damping":          strings.Replace(clean, "0.02", "0.03", 1),
		"two columns named x":      strings.Replace(clean, "y [mm]", "X (mm)", 1),
		`no column "frequency`:     "1,2,3\n",
		"line 4 needs a frequency": strings.Replace(clean, "2,310", "2,", 1),
		"no rows":                  clean[:strings.Index(clean, "\n")],
		"groups thousands":         "frequency [Hz];damping [%];mass [kg];x [mm];uz\n1,250;2;1;0;1\n",
		"a shape is a bare number": strings.Replace(clean, "uz", "uz [mm]", 1),
	} {
		if _, err := Read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestScatteredNodesGiveTheFieldBetweenThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	field := func(p modal.Vector) modal.Vector {
		return modal.Vector{2 + 30*p[0] - 10*p[1], 0, math.Sin(30*p[0]) * math.Cos(20*p[1])}
	}
	m := Mode{given: [3]bool{true, true, true}}
	for range 2000 {
		place := modal.Vector{0.1 * random.Float64(), 0.1 * random.Float64(), 0.02}
		m.Places, m.Shapes = append(m.Places, place), append(m.Shapes, field(place))
	}
	for range 200 {
		place := modal.Vector{0.01 + 0.08*random.Float64(), 0.01 + 0.08*random.Float64(), 0.02}
		if got, want := m.At(place), field(place); math.Abs(got[0]-want[0]) > 1e-5 || math.Abs(got[2]-want[2]) > 0.006 || !m.Covers(place) {
			t.Errorf("at %v it is %v, want %v", place, got, want)
		}
	}
	if m.Covers(modal.Vector{0.12, 0.05, 0.02}) || m.Covers(modal.Vector{0.05, 0.05, 0}) {
		t.Error("it covers places that have no node")
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("frequency;damping;mass;x;ux\nHz;%;g;mm;\n\"1.250,5\";2;1;0;1\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		modes, _ := Read(data)
		for _, mode := range modes {
			if size := modal.Length(mode.At(modal.Vector{0.001})) + mode.Omega + mode.Damping; math.IsNaN(size - size) {
				t.Errorf("%q gives %+v", data, mode)
			}
		}
	})
}
