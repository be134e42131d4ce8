//go:build peers

package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
)

// move is one that rs274 reports, in mm. On a lathe x is a radius. A dwell has no length.
type move struct {
	from, to [3]float64
	rapid    bool
	// feed is for a revolution if perTurn is set. With a cap, speed is in m/min.
	feed, speed, cap, dwell float64
	perTurn                 bool
}

func (m move) rpmAt(radius float64) float64 {
	if m.cap > 0 {
		return min(m.cap, 1000*m.speed/(2*math.Pi*radius))
	}
	return m.speed
}

func (m move) rateAt(radius float64) float64 {
	if m.perTurn {
		return m.feed * m.rpmAt(radius)
	}
	return m.feed
}

func (m move) at(share float64) (p [3]float64) {
	for axis := range p {
		p[axis] = m.from[axis] + share*(m.to[axis]-m.from[axis])
	}
	return p
}

func apart(a, b [3]float64) float64 { return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2]) }

func (m move) distanceTo(p [3]float64) float64 {
	along, length := 0.0, apart(m.from, m.to)
	for axis := range p {
		along += (p[axis] - m.from[axis]) * (m.to[axis] - m.from[axis])
	}
	return apart(p, m.at(min(max(along/max(length*length, 1e-18), 0), 1)))
}

var canonical = regexp.MustCompile(`(?m)N\.+ (\w+)\((.*)\)$`)

// interpret starts far from the work, where a tool change leaves the machine.
func interpret(t *testing.T, program string) (moves []move) {
	t.Helper()
	dir, tools := t.TempDir(), ""
	for number := 1; number < 10; number++ {
		tools += fmt.Sprintf("T%d P%[1]d Z0 ;\n", number)
	}
	write(t, dir+"/tools.tbl", tools)
	write(t, dir+"/program.ngc", program)
	command := exec.Command("rs274", "-g", "-t", "tools.tbl", "program.ngc")
	command.Dir, command.Env = dir, []string{"HOME=" + dir}
	printed, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(printed), "PROGRAM_END") {
		t.Fatalf("rs274, from Debian's linuxcnc-uspace: %v\n%s\n%s", err, printed[max(len(printed)-500, 0):], program)
	}
	now, scale, turning := move{}, 1.0, false
	for _, call := range canonical.FindAllStringSubmatch(string(printed), -1) {
		var values []float64
		for field := range strings.FieldsFuncSeq(call[2], func(r rune) bool { return r == ',' || r == ' ' }) {
			value, _ := strconv.ParseFloat(field, 64)
			values = append(values, value)
		}
		switch call[1] {
		case "USE_LENGTH_UNITS":
			scale = map[bool]float64{true: 25.4, false: 1}[call[2] == "CANON_UNITS_INCHES"]
		case "SET_FEED_MODE":
			now.perTurn = values[1] == 1
		case "SET_FEED_RATE":
			now.feed = scale * values[0]
		case "SET_SPINDLE_MODE":
			now.cap = values[1]
		case "SET_SPINDLE_SPEED":
			if now.speed = values[1]; now.cap > 0 && scale > 1 {
				now.speed *= 0.3048
			}
		case "START_SPINDLE_CLOCKWISE", "STOP_SPINDLE_TURNING":
			turning = call[1] == "START_SPINDLE_CLOCKWISE"
		case "DWELL":
			moves = append(moves, move{from: now.to, to: now.to, dwell: values[0], speed: now.speed, cap: now.cap})
		case "STRAIGHT_TRAVERSE", "STRAIGHT_FEED":
			now.from, now.to, now.rapid = now.to, [3]float64{scale * values[0], scale * values[1], scale * values[2]}, call[1] == "STRAIGHT_TRAVERSE"
			if moves = append(moves, now); !now.rapid && !turning {
				t.Errorf("it feeds with the spindle at rest: %+v", now)
			}
		}
	}
	// The first two moves come from wherever the machine stood.
	return moves[2:]
}

// asLinuxCNC puts LinuxCNC's words for those in which a Fanuc control differs.
func asLinuxCNC(program string) string {
	for _, rule := range [][2]string{
		{`O0001\n|(G91 )?G28 .*\n`, ""}, {`G98\n`, "G94 G90 G7\n"}, {`G99`, "G95"}, {`G50 S(\d+)\nG96`, "G96 D$1"}, {`T0(\d)0\d`, "T$1 M6"}, {`G4 P(\d+)`, "G4 P[$1/1000]"},
	} {
		program = regexp.MustCompile(rule[0]).ReplaceAllString(program, rule[1])
	}
	return program
}

// job is a process of an applied spec, and its program.
type job struct {
	*testing.T
	formats.Block
	plan  formats.Plan
	trace map[string][]float64
	moves []move
}

func (j job) argument(of, name string) float64 {
	b := j.plan.Blocks[slices.IndexFunc(j.plan.Blocks, func(b formats.Block) bool { return b.Address == j.Arguments[of] })]
	value, _ := b.Arguments[name].(float64)
	return value
}

func TestPeerRS274RunsEveryProgramAsPlanned(t *testing.T) {
	specs := map[string]string{
		"scheduled": with(example(t, "compensated-shaft"), "  compensate ", "feed_schedule = { x = [0, 200, 400], y = [0.2, 0.1, 0.2] }\nclearance = 3\ncompensate "),
		"stepped":   with(rigSpec, "length   = 40\n  diameter = 60", "section {\nlength = 20\ndiameter = 70\n}\nsection {\nlength = 20\ndiameter = 60\n}", "PROCESS", "passes = 2\nspring_passes = 1"),
		"zigzag":    with(example(t, "lobes"), `direction      = "down"`, `path = "diagonal"`+"\nfrom = [0, 0]\nto = [20, 10]", "var.depth", "1"),
	}
	paths, _ := filepath.Glob(root + "/examples/*/*.hcl")
	for _, path := range paths {
		specs[filepath.Base(filepath.Dir(path))] += read(t, path)
	}
	for name, spec := range specs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// A program has no controller, so it is held against the run without one.
			whole, bare := folderWith(t, spec), folderWith(t, regexp.MustCompile(`(?m)^ *controllers +=.*$|(?s)^output "\w+" \{\n.*?^\}`).ReplaceAllString(spec, ""))
			tables, _ := filepath.Glob(root + "/examples/" + name + "/*.csv")
			modules, _ := filepath.Glob(root + "/examples/" + name + "/*/*.hcl")
			for _, path := range append(tables, modules...) {
				for _, dir := range []string{whole, bare} {
					copied := filepath.Join(dir, strings.TrimPrefix(path, root+"/examples/"+name))
					_ = os.MkdirAll(filepath.Dir(copied), 0o755)
					write(t, copied, read(t, path))
				}
			}
			printed, _ := exec.Command("chipform", "-chdir="+bare, "apply", "-auto-approve", "-json", "-seed=1").Output()
			plan, count := planOf(t, printed), 0
			for _, b := range plan.Blocks {
				if b.Kind != schemas.Process {
					continue
				}
				export := func(flags ...string) string {
					return string(chipform(t, whole, append(flags, b.Address, "-format=gcode")...))
				}
				j := job{t, b, plan, traceOf(t, bare, b.Address), interpret(t, export("export"))}
				j.wantSame(interpret(t, asLinuxCNC(export("export", "-dialect=fanuc"))))
				j.wantSame(interpret(t, export("export", "-units=inch")))
				if count++; b.Type == "milling" {
					j.checkMilling()
				} else {
					j.checkShaft()
				}
			}
			if count == 0 {
				t.Errorf("no process: %+v", plan.Diagnostics)
			}
		})
	}
}

func (j job) wantSame(other []move) {
	// rs274 prints four decimals, of an inch too.
	if !slices.EqualFunc(j.moves, other, func(a, b move) bool {
		return apart(a.to, b.to) < 0.003 && a.rapid == b.rapid && math.Abs(a.dwell-b.dwell) < 1e-3 && math.Abs(a.feed-b.feed) <= 0.0013+1e-4*a.feed && math.Abs(a.speed-b.speed) < 1 && math.Abs(a.cap-b.cap) < 1
	}) {
		j.Errorf("%s differs between dialects or units:\n%+v\n%+v", j.Address, j.moves, other)
	}
}

// wantOnPath finds a feed move through one of the places, at the rate and speed of a row of the trace.
func (j job) wantOnPath(row int, within float64, places ...[3]float64) {
	rate, rpm := j.trace["feed_rate"][row], 0.0
	if speeds := j.trace["speed"]; speeds != nil {
		rpm = speeds[row]
	} else {
		rpm = 60 * j.trace["angle"][row] / j.trace["time"][row]
	}
	for _, p := range places {
		for _, m := range j.moves {
			if !m.rapid && m.distanceTo(p) <= within && math.Abs(m.rateAt(p[0])/rate-1) < 0.003 && math.Abs(m.rpmAt(p[0])/rpm-1) < 0.003 {
				return
			}
		}
	}
	j.Fatalf("%s: no move passes %v at %g mm/min and %g rpm, in %+v", j.Address, places, rate, rpm, j.moves)
}

func (j job) rows() (rows []int) {
	for row := 1; row < len(j.trace["time"]); row += 1 + len(j.trace["time"])/3000 {
		if j.trace["feed_rate"][row] > 0 {
			rows = append(rows, row)
		}
	}
	if len(rows) < 100 {
		j.Fatalf("%s feeds in %d rows", j.Address, len(rows))
	}
	return rows
}

func curveOf(value any) (x, y []float64) {
	curve, _ := value.(map[string]any)
	for i := 0; curve != nil && i < len(curve["x"].([]any)); i++ {
		x, y = append(x, curve["x"].([]any)[i].(float64)), append(y, curve["y"].([]any)[i].(float64))
	}
	return x, y
}

// outline gives a shaft's nominal radius, or its bore's, in cells along it.
func outline(shaft any, wall string) (radii []float64) {
	for _, section := range shaft.(map[string]any)["sections"].([]any) {
		for s := section.(map[string]any); (float64(len(radii))+0.5)*cell < s["to"].(float64); {
			radii = append(radii, s[wall].(float64)/2)
		}
	}
	return radii
}

const cell = 0.02

func (j job) checkShaft() {
	origin, width := 0.0, j.argument("tool", "width")
	if program, given := j.Arguments["program"].(map[string]any); given {
		origin = program["origin"].(float64)
	}
	shiftX, shiftY := curveOf(j.Outcome.Results["compensation"])
	shiftAt := func(z float64) float64 {
		if shiftX == nil {
			return 0
		}
		return signal.Interpolate(shiftX, shiftY, z) / 2
	}
	for _, row := range j.rows() {
		z, radius := j.trace["position"][row], j.trace["diameter"][row]/2
		var places [][3]float64
		for _, share := range map[string][]float64{"grooving": {0.5}, "plunge_grinding": {0.5}, "traverse_grinding": {0, 1}}[j.Type] {
			places = append(places, [3]float64{radius, 0, z - share*width - origin})
		}
		if places == nil {
			places = [][3]float64{{radius + shiftAt(z), 0, z - origin}}
		}
		if j.Arguments["feed_schedule"] != nil {
			// A row's rate is that of the step which ended there.
			z += j.trace["feed_rate"][row] / 60 * j.trace["time"][1]
			places = append(places, [3]float64{radius + shiftAt(z), 0, z - origin})
		}
		j.wantOnPath(row, 2e-4, places...)
	}

	// The moves carve the blank: no rapid one may touch it, and the part must be left.
	wall, side, blank := "diameter", 1.0, any(nil)
	if j.Type == "boring" {
		wall, side = "bore", -1
	}
	for _, b := range j.plan.Blocks {
		if b.Address == j.Arguments["workpiece"] {
			blank = b.Outcome.Results
		} else if b.Address+".part" == j.Arguments["workpiece"] {
			blank = b.Outcome.Results["part"]
		}
	}
	metal, part, time := outline(blank, wall), outline(j.Outcome.Results["part"], wall), 0.0
	if j.Type == "facing" {
		width = 10
	}
	for _, m := range j.moves {
		time += m.dwell
		steps := math.Ceil(4 * apart(m.from, m.to) / cell)
		for step := 0.5; step < steps; step++ {
			p := m.at(step / steps)
			first, last := int(math.Floor((p[2]+origin+1e-4)/cell)), int(math.Floor((p[2]+origin+max(width-1e-4, 1e-4))/cell))
			for i := max(first, 0); i <= min(last, len(metal)-1); i++ {
				if m.rapid && side*(metal[i]-p[0]) > cell/4 {
					j.Fatalf("%s: a rapid move cuts at %v", j.Address, p)
				} else if side*(metal[i]-p[0]) > 0 {
					metal[i] = min(max(p[0]-side*cell/8, min(m.from[0], m.to[0])), max(m.from[0], m.to[0]))
				}
			}
			if !m.rapid && (side*(m.to[0]-m.from[0]) < 0.1 || m.to[2] == m.from[2]) && m.feed != 60 {
				time += 60 * apart(m.from, m.to) / steps / m.rateAt(p[0])
			}
		}
	}
	wrong := 0
	for i, want := range part {
		if math.Abs(metal[i]-want-shiftAt((float64(i)+0.5)*cell)) > cell/4 {
			wrong++
		}
	}
	if wrong > 4 {
		j.Errorf("%s: %g mm of the part is not as planned", j.Address, cell*float64(wrong))
	}
	// On a lathe the program adds its approaches, so only a grinder's whole time is the plan's.
	if planned := j.Outcome.Results["cycle_time"].(float64); strings.HasSuffix(j.Type, "grinding") && math.Abs(time-planned) > 0.01*planned+60*0.02/j.trace["feed_rate"][j.rows()[0]] {
		j.Errorf("%s takes %g s, and its plan %g s", j.Address, time, planned)
	}
}

func (j job) checkMilling() {
	depth, radius, time := j.Arguments["depth"].(float64), j.argument("tool", "diameter")/2, 0.0
	for _, m := range j.moves {
		if m.rapid && min(m.from[2], m.to[2]) < 0 {
			j.Errorf("%s: a rapid move goes below the top: %+v", j.Address, m)
		} else if m.from[2] == -depth && m.to[2] == -depth {
			time += 60 * apart(m.from, m.to) / m.feed
		}
	}
	rate, within := j.trace["feed_rate"][j.rows()[0]], 0.001
	if width, given := j.Arguments["width"].(float64); given {
		within += math.Abs(radius-width) + j.argument("workpiece", "thickness")/2
	}
	near(j.T, j.Address+"'s time, less 2 mm of approach", time-120/rate, j.Outcome.Results["cycle_time"].(float64), 0.002*time)
	for _, row := range j.rows() {
		j.wantOnPath(row, within+rate/60*j.trace["time"][1]*5, [3]float64{j.trace["x"][row], j.trace["y"][row], -depth})
	}
}

func TestPeerRS274PutsTheCutterWhereItTakesItsWidth(t *testing.T) {
	spec := with(example(t, "lobes"), "var.depth", "1")
	for direction, side := range map[string]float64{"down": 1, "up": -1} {
		r := try(t, with(spec, `"down"`, strconv.Quote(direction)+"\nfrom = [0, 20]\nto = [30, 20]", `"shoulder"`, `"p"`, "process.shoulder", "process.p"))
		j := job{Block: r.process(), plan: r.Plan}
		// A cutter that turns clockwise climbs with the metal on its right.
		y := interpret(t, string(chipform(t, r.dir, "export", "p", "-format=gcode")))[2].to[1]
		near(t, direction+" milling's centre", y, 20+side*(j.argument("tool", "diameter")/2-j.Arguments["width"].(float64)), 1e-4)
	}
}
