package table

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// told writes each channel as name[unit]@rate, and then its values.
func told(data []byte, options Options) string {
	f, err := Parse(data, options)
	if err != nil {
		return "error: " + err.Error()
	}
	var lines []string
	for _, c := range f.Channels {
		values, _ := c.Values()
		line := fmt.Sprintf("%s[%s]@%.5g %.6g", c.Name, c.Unit, c.Rate(), values)
		if c.Text {
			line = fmt.Sprintf("%s %q", c.Name, c.Cells)
		} else if c.Imaginary != nil {
			values, _ = c.Imaginary.Values()
			line += fmt.Sprintf("+i%.6g", values)
		}
		lines = append(lines, line)
	}
	for _, warning := range f.Warnings {
		lines = append(lines, "warning: "+warning)
	}
	return strings.Join(lines, "; ")
}

const clean = "time [s],force [N],gap [µm]\n0,1250.5,0.5\n0.5,-3,0.9055\n1,0,12\n"

func TestATableReadsAlikeHoweverItIsSaved(t *testing.T) {
	const want = "time[s]@2 [0 0.5 1]; force[N]@2 [1250.5 -3 0]; gap[µm]@2 [0.5 0.9055 12]"
	german, body := strings.NewReplacer(",", ";", ".", ",").Replace(clean), clean[strings.Index(clean, "\n"):]
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(german, ";", "\t"))
	windows, _ := charmap.Windows1250.NewEncoder().String("Pomiar siły\r\n" + german)
	timed := func(times ...string) string {
		return strings.NewReplacer("time [s]", "time", "\n0,", "\n"+times[0]+",", "\n0.5,", "\n"+times[1]+",", "\n1,", "\n"+times[2]+",").Replace(clean)
	}
	for name, text := range map[string]string{
		"clean": clean, "semicolons": german, "UTF-16": wide, "a code page": windows, "CR": strings.ReplaceAll(clean, "\n", "\r"), "no last line end": strings.TrimSpace(clean),
		"bars":              strings.ReplaceAll(clean, ",", " | "),
		"spaces":            "% " + strings.ReplaceAll(clean, ",", "   "),
		"spaces and commas": strings.ReplaceAll(german, ";", " "),
		"grouped":           strings.ReplaceAll(german, "1250,5", "1.250,5"),
		"grouped by spaces": strings.ReplaceAll(german, "1250,5", "1\u00a0250,5"),
		"quoted":            `"` + strings.NewReplacer(";", `","`, "\n", "\"\n\"").Replace(strings.TrimSpace(german)) + `"`,
		"a preamble":        "\ufeffsep=,\nRig 2, 3 channels\nPoints,3\n3,1,7\n\n" + strings.ReplaceAll(clean, "\n", ",,\r\n,,,\r\n") + "\x1a",
		"a row of units":    "time,force,gap\ns,[N],(µm)\n---,---,---" + body,
		"other brackets":    "time (s),\"force, N\",\"gap\n[µm]\"" + body,
		"prefixes":          strings.NewReplacer("1250.5", "1.2505k", "0.5,-", "500m,-").Replace(clean),
		"units in cells":    "time [s],force,gap\n0,1250.5 N,0.5 µm\n0.5,−0.003 kN,0.9055µm\n1,0 N,1.2D+01 µm\n",
		"a repeated header": strings.Replace(clean, "\n1,", "\nPage 2\n"+clean[:strings.Index(clean, "\n")]+"\n# remark\n1,", 1),
		"midnight":          timed("23:59:59.5", "00:00:00", "0:00:00.500"),
		"dates":             timed("2025-12-31T23:59:59.5Z", "2026-01-01T00:00:00Z", "2026-01-01T01:00:00.5+01:00"),
		"American dates":    timed("3/1/2025 11:59:59.5 PM", "3/2/2025 12:00:00 AM", "3/2/2025 12:00:00.5 AM"),
		"minutes":           timed("59:59.5", "00:00.0", "00:00.5"),
	} {
		if got := told([]byte(text), Options{}); got != want {
			t.Errorf("%s reads as %s", name, got)
		}
	}
}

func TestWhatATextMeans(t *testing.T) {
	for text, want := range map[string]string{
		"U [V]\n905.5m\n-2u\n1,5\n":                "error: line 4",
		"U [V]\n905.5m\n-2u\n":                     "U[V]@0 [0.9055 -2e-06]",
		"x [m]\n905.5m\n2\n":                       "metres or thousandths",
		"Force\n1,5\n2,25\n":                       "Force[]@0 [1.5 2.25]",
		"a,b\n1,5\n2,25\n":                         "a[]@0 [1 2]; b[]@0 [5 25]",
		"1,5\n2,25\n":                              "could part two columns",
		"1 2.5\n3 4\n":                             "column 1[]@0 [1 3]; column 2[]@0 [2.5 4]",
		"d\tn\n24,951\t1\n":                        "decimals or thousands",
		"d;n\n24,951;1\n":                          "d[]@0 [24.951]; n[]@0 [1]; warning: the comma",
		"Fs = 5 kHz\nF [N]\n1\n2\n":                "F[N]@5000 [1 2]",
		"time,F [N]\n0,1\n1,2\n":                   "F[N]@0",
		"t [ms],F\n0,1\n1,2\n3,2\n4,1\n":           "F[]@0",
		"material,feed\nC45,0.1\nmild steel,0.2\n": `material ["C45" "mild steel"]; feed[]@0 [0.1 0.2]`,
		"a,b,c\n1,,3\n4,n/a,6\n7,8\n":              "b[]@0 [NaN NaN 8]; c[]@0 [3 6 NaN]",
		clean + "Mean,4,5\nEnd\n":                  "warning: the text from line 5",
		clean + "1.5,abc,2\n":                      `line 5: "abc" in the column force`,
		"a,b,c\nx1,2,3\n4,5,6\n7,8,9\n":            `line 2: "x1"`,
		"a,b\ns,N\n2,x\n4,5\n7,8\n":                `line 3: "x"`,
		"time,1,2\n4,5,6\n":                        "time[]@0 [4]; 1[]@0 [5]",
		clean + "1.5,2,5,2\n":                      "line 5 has 4 cells",
		clean + "other,table,here\n1,2,3\n":        "error: line 5",
		clean + "1.5,2":                            "middle of line 5",
		clean + "1.5,2,3e-":                        "middle of line 5",
		"a,b\n1,1e-3\n2,2e-3\n3,3e-3\n4,4.":        "middle of line 5",
		"a;b\n1,5;2,5\n3,5;2.5\n":                  "another decimal mark",
		"a,b\n":                                    "no rows",
		"":                                         "no rows",
		"\x00\x01\x02binary":                       "binary data",
		"0\t1\t2\tFreq\tHz\tReal\tm/N\tImag\tReal\t\n5\t3\t4\t\n": "Freq[Hz]@0 [0 5]; Real[m/N]@0 [1 3]; Imag[m/N]@0 [2 4]",
		"0 1 2 Freq(Hz) Real(g/N) Imag(g/N)\n5 3 4\n":             "Freq[Hz]@0 [0 5]; Real[g/N]@0 [1 3]; Imag[g/N]@0 [2 4]",
	} {
		if got := told([]byte(text), Options{}); !strings.Contains(got, want) {
			t.Errorf("%q reads as %s, want %s", text, got, want)
		}
	}
	if got := told([]byte("d\tn\n24,951\t1\n"), Options{DecimalMark: "comma"}); !strings.Contains(got, "24.951") {
		t.Error(got)
	}
}

func TestRoundedTimesAreEvenAndALostSampleIsNot(t *testing.T) {
	for format, want := range map[string]float64{"%.3f": 2560, "%.4f": 2560, "%.5g": 2560, "%.9f lost": 0} {
		text := "t [s],a\n"
		for i := range 3000 {
			if number, lost := strings.CutSuffix(format, " lost"); !lost || i != 1000 {
				text += fmt.Sprintf(number+",1\n", float64(i)/2560)
			}
		}
		if f, err := Parse([]byte(text), Options{}); err != nil || math.Abs(f.Channels[1].Rate()-want) > 1.5 {
			t.Errorf("times as %s give %v Hz, %v", format, f.Channels[1].Rate(), err)
		}
	}
}

func sample(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// The files in testdata were written by SoX, SciPy and openpyxl.
func TestFilesThatOtherProgramsWrote(t *testing.T) {
	const a, b = " [0 0.5 -0.25 0.125 -1]", " [0.75 0 0 -0.5 0.25]"
	const sound = "channel 1[]@8000" + a + "; channel 2[]@8000" + b
	const arrays = "both(1)[]@1000" + a + "; both(2)[]@1000" + b + "; wide(1)[]@1000" + a + "; wide(2)[]@1000" + b + "; counts[]@0 [-3 200 5]; H[]@0 [1 3]+i[2 -4]; run.force[]@1000" + a + "; run.cells(1)[]@1000" + b
	for name, want := range map[string]string{
		"8.wav": sound, "16.wav": sound, "24.wav": sound, "32.wav": sound, "float.wav": sound, "double.wav": sound, "plain.mat": arrays, "packed.mat": arrays,
		"alaw.wav":  "error: the sound is compressed (coding 6); save it as PCM or floating-point WAV",
		"book.xlsx": "Clock[s]@2 [0 0.5 1 1.5 2]; Force[kN]@2 [1e-07 0.5 -0.25 0.125 -1]; Share[]@2" + b + `; warning: the sheet "More" has numbers too, and is left out; name the sheet that you want`,
	} {
		data := sample(t, name)
		if got := told(data, Options{}); got != want {
			t.Errorf("%s reads as %s", name, got)
		}
		if got := told(data[:len(data)-5], Options{}); name != "alaw.wav" && !strings.Contains(got, "cut short") {
			t.Errorf("%s, cut short, reads as %s", name, got)
		}
	}
	if got := told(sample(t, "book.xlsx"), Options{Sheet: "more"}); got != "x[mm]@0 [7 8]" {
		t.Error(got)
	}
}

const segment = "Channels\t2\t\t\nSamples\t2\t2\t\nY_Unit_Label\tNewtons\tg\t\nX_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t3,90625E-5\t3,90625E-5\t\n***End_of_Header***\t\t\t\nX_Value\tF\ta\tComment\n"
const labVIEW = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\t\n\t\n" + segment + "\t1,5\t-2\tfirst\n\t905,5m\t4\n\t\n" + segment + "\t5\t6\n\t7\t8\n"

func TestLabVIEWSegmentsAreJoined(t *testing.T) {
	const want = "F[Newtons]@25600 [1.5 0.9055 5 7]; a[g]@25600 [-2 4 6 8]"
	for _, text := range []string{labVIEW, strings.NewReplacer(",", ".", "\t", ",", "Tab", "Comma").Replace(labVIEW)} {
		if got := told([]byte(text), Options{}); got != want {
			t.Error(got)
		}
	}
	for _, cut := range []int{3, 5, 20} {
		if got := told([]byte(labVIEW[:len(labVIEW)-cut]), Options{}); !strings.Contains(got, "cut short") {
			t.Errorf("less %d bytes, it reads as %s", cut, got)
		}
	}
}

func function(head string, kind int, form, above, below, data string) string {
	axis := func(text string) string {
		code, unit, _ := strings.Cut(text, " ")
		return fmt.Sprintf("%10s%5d%5d%5d %-20s %-20s\n", code, 0, 0, 0, "NONE", unit)
	}
	return "    -1\n    " + head + "\ntip\n    -1\nNONE\nNONE\nNONE\n" + fmt.Sprintf("%5d%10d%5d%10d %-10s%10d%4d %-10s%10d%4d\n", kind, 0, 0, 0, "NONE", 7, -2, "NONE", 7, 2) +
		form + "\n" + axis(map[int]string{1: "17 s", 4: "18 Hz"}[kind]) + axis(above) + axis(below) + axis("0 NONE") + data + "    -1\n"
}

const (
	millimetres = "    -1\n   164\n         5mm (milli newton)            2\n  1.00000000000000000D+03  1.00000000000000000D+03  1.00000000000000000D+00\n  2.73150000000000000D+02\n    -1\n"
	geometry    = "    -1\n    15\n         7         0         0         8-1.00000E+01-2.50000E+01 3.00000E+00\n    -1\n"
	shape       = "    -1\n    55\na\nb\nc\nd\ne\n         1         2         2         8         2         3\n         2         4         1         1\n 6.40000E+02 5.00000E-01 3.00000E-02 0.00000E+00\n         7\n 1.00000E+00-2.00000E+00 0.00000E+00\n    -1\n"
)

func TestUniversalFiles(t *testing.T) {
	const three, pair = "         2         3         1 0.00000E+00 1.00000E-03 0.00000E+00", "         6         2         0 0.00000E+00 0.00000E+00 0.00000E+00"
	packed := func(order binary.ByteOrder, values ...any) string {
		var data bytes.Buffer
		for _, value := range values {
			_ = binary.Write(&data, order, value)
		}
		return data.String()
	}
	floats := packed(binary.LittleEndian, []float32{math.Float32frombits(0x3F80000A), -2, 3})
	for want, text := range map[string]string{
		"tip 7-y[g]@1000 [1 -2 3]":             function("58", 1, three, "12 g", "0 NONE", " 1.00000D+00-2.00000D+003.00000E+00 0.00000E+00\n\x00\x00"),
		"tip 7-y[N]@1000 [1e-100 -2 3]":        function("58", 1, three, "13 N", "0 NONE", " 1.00000-100\n-2.00000E+000 3\n"),
		"tip 7-y[Pa]@1000 [1 -2 3]":            function("58b     1     2          11          12     0     0           0           0", 1, three, "21 Pa", "0 NONE", floats+"\x00\n\xff\xfe"),
		"tip 7-y[(m/s²)/N]@0 [1 3]+i[2 4]":     function("58b     2     2          11          40     0     0           0           0", 4, pair, "12 m/s\xb2", "13 N", packed(binary.BigEndian, float32(5), 1.0, 2.0, float32(7), 3.0, 4.0)),
		"tip 7-y[m/N]@0 [1 3]+i[2 4]":          millimetres + function("58", 4, pair, "8 NONE", "13 NONE", "5 1 2 7 3 4\n"),
		"tip 7-y[]@0 [1 3]+i[2 4]":             function("58", 4, pair, "8 NONE", "13 NONE", "5 1 2 7 3 4\n"),
		"after 2 of its 3 points, at line 15":  function("58", 1, three, "12 g", "0 NONE", " 1 2\n"),
		"after 1 of its 3 points, at line 13":  strings.TrimSuffix(function("58b 1 2 11 12", 1, three, "12 g", "0 NONE", floats[:6]), "    -1\n"),
		"without its closing -1, at line 3":    strings.TrimSuffix(geometry, "    -1\n"),
		"starts in line 2 ends in its header,": function("58", 1, three, "12 g", "0 NONE", "")[:60],
	} {
		if got := told([]byte(text), Options{}); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	f, err := Parse([]byte(strings.ReplaceAll(millimetres+geometry+shape, "\n", "\r\n")), Options{})
	if got := fmt.Sprint(f.Nodes, f.Modes); err != nil || got != "[{7 [-0.01 -0.025 0.003] m false}] [{640 0.03 0.5 map[7:[(1+0i) (-2+0i) (0+0i)]]}]" {
		t.Error(got, err)
	}
}

func TestALongRecordIsReadAgainAndNotKept(t *testing.T) {
	const rows = keptValues / 2
	path := filepath.Join(t.TempDir(), "long.csv")
	file, _ := os.Create(path)
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, "t [ms];F [N]")
	for i := range rows {
		fmt.Fprintf(w, "%d;%d,5\n", i, 1e6+i%2)
	}
	if err := w.Flush(); err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	f, err := Open(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	c := f.Channels[1]
	values, err := c.Values()
	if err != nil || c.values != nil || len(values) != rows || values[rows-1] != 1e6+1.5 || c.Mean != 1e6+1 || c.Deviation != 0.5 || c.Rate() != 1000 {
		t.Errorf("%d values with a mean of %v ± %v at %v Hz, %v", len(values), c.Mean, c.Deviation, c.Rate(), err)
	}
	stopped, stop := context.WithCancel(t.Context())
	if stop(); !errors.Is(second(Open(stopped, path, Options{})), context.Canceled) {
		t.Error("it cannot be stopped")
	}
}

func second(_ *File, err error) error { return err }

func fuzz(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse(data, Options{})
		for i := 0; err == nil && i < len(file.Channels); i++ {
			c := file.Channels[i]
			values, _ := c.Values()
			sum := c.Mean + c.Deviation + c.Rate()
			if c.Axis != nil {
				sum += c.Axis.Start + c.Axis.Step
			}
			if math.IsNaN(sum-sum) || len(values) != c.Points || slices.ContainsFunc(values, func(value float64) bool { return value < c.Min || value > c.Max }) {
				t.Errorf("%q gives %+v", data, c)
			}
		}
	})
}

func FuzzText(f *testing.F) {
	fuzz(f, []byte(clean), []byte("Fs: 5 Hz\n#a;b\ns;V\n1.2.2025 1:02:03;\"1.250,5m\"\n"), []byte("0 1 2 f Hz Re m/N Im m/N\n1 2 3\n"))
}
func FuzzLVM(f *testing.F)      { fuzz(f, []byte(labVIEW)) }
func FuzzWAV(f *testing.F)      { fuzz(f, sample(f, "24.wav"), sample(f, "float.wav")) }
func FuzzMAT(f *testing.F)      { fuzz(f, sample(f, "plain.mat"), sample(f, "packed.mat")) }
func FuzzWorkbook(f *testing.F) { fuzz(f, sample(f, "book.xlsx")) }
func FuzzUFF(f *testing.F) {
	fuzz(f, []byte(millimetres+geometry+shape+function("58", 4, "6 1 0 0 0 0", "8 NONE", "13 N", "5 1 2\n")), []byte(function("58b 1 2 11 4", 1, "2 1 1 0 1 0", "12 g", "0 NONE", "abcd")))
}
