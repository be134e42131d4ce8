package signal

import (
	_ "embed"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
)

var (
	//go:embed c99/helpers.c
	cHelpers string
	//go:embed c99/program.tmpl
	cLayout string

	notInC      = regexp.MustCompile(`[^A-Za-z0-9]+`)
	notInRemark = regexp.MustCompile(`[^\pL\pN _.,()\[\]/·%²°-]`)
)

// cFile is what the template takes.
type cFile struct {
	Name, Title, Period, Helpers string
	Inputs, Outputs              []cPort
	Values, Nodes, Memory        int
	Tables, Start, Step          []string
}

type cPort struct{ Text, Pin string }

// C writes a program as C99, with a LinuxCNC component around it. Each output is held between its
// port's Min and Max. The name is cut down to an identifier, which C's and HAL's names start with.
func (p Program) C(name, title string) (string, error) {
	if p.Stepped || p.Period <= 0 || len(p.Outputs) == 0 || slices.ContainsFunc(p.Nodes, func(n Node) bool { return n.Op == Noise }) {
		return "", &Error{p.Name, "only a diagram with a sample rate, an output and no noise can be written as C"}
	}
	m, err := Compile([]Program{p}, Plant{Outputs: p.Inputs, Inputs: p.Outputs}, p.Period, 0)
	if err != nil {
		return "", err
	}
	f := &cFile{
		Name: fmt.Sprintf("%.24s", strings.Trim(notInC.ReplaceAllString("chipform_"+name, "_"), "_")), Title: notInRemark.ReplaceAllString(title, ""), Period: cNumber(p.Period), Helpers: cHelpers,
		Values: len(m.values), Nodes: len(m.code) + 1, Memory: 1,
	}
	f.Inputs, f.Outputs = f.ports("in", p.Inputs), f.ports("out", p.Outputs)
	for slot, value := range m.values {
		if value != 0 {
			f.Start = append(f.Start, fmt.Sprintf("s->v[%d] = %s;", slot, cNumber(value)))
		}
	}
	var advances, checks, results []string
	for i := range m.code {
		value, advance := f.instruct(&m.code[i], fmt.Sprintf("s->node[%d]", i))
		if f.Step = append(f.Step, fmt.Sprintf("v[%d] = %s;", m.code[i].out, value)); advance != "" {
			advances = append(advances, advance+";")
		}
	}
	for _, d := range m.drives {
		checks = append(checks, fmt.Sprintf("if (!isfinite(v[%d]))", d.sources[0].slot), "    return 1;")
		results = append(results, fmt.Sprintf("out[%d] = %s;", d.port, cClamp(fmt.Sprintf("v[%d]", d.sources[0].slot), d.low, d.high)))
	}
	f.Step = slices.Concat(f.Step, advances, checks, results)
	var text strings.Builder
	err = template.Must(template.New("c").Parse(cLayout)).Execute(&text, f)
	return text.String(), err
}

func (f *cFile) ports(side string, ports []Port) (all []cPort) {
	const longestPin = 47
	for i, port := range ports {
		// The end of a name says the most.
		lead, name := fmt.Sprintf("%s.%s%d-", f.Name, side, i), strings.Trim(notInC.ReplaceAllString(port.Name[strings.LastIndex(port.Name, ".")+1:], "-"), "-")
		all = append(all, cPort{notInRemark.ReplaceAllString(fmt.Sprintf("%s [%s]", port.Name, port.Unit), ""), (lead + name)[:min(len(lead+name), longestPin)]})
	}
	return all
}

func cNumber(value float64) string {
	text := strings.NewReplacer("+Inf", "HUGE_VAL", "Inf", "HUGE_VAL").Replace(strconv.FormatFloat(value, 'g', -1, 64))
	if !strings.ContainsAny(text, ".eH") {
		text += ".0"
	}
	return text
}

func cClamp(value string, low, high float64) string {
	if math.IsInf(low, -1) && math.IsInf(high, 1) {
		return value
	}
	return fmt.Sprintf("cf_clamp(%s, %s, %s)", value, cNumber(low), cNumber(high))
}

func (f *cFile) table(values []float64) string {
	name, rows := fmt.Sprint("cf_table", len(f.Tables)), ""
	for row := range slices.Chunk(values, 4) {
		rows += "\n   "
		for _, value := range row {
			rows += " " + cNumber(value) + ","
		}
	}
	f.Tables = append(f.Tables, fmt.Sprintf("static const double %s[] = {%s\n};", name, rows))
	return name
}

func (f *cFile) room(size int) string {
	f.Memory += size
	return fmt.Sprintf("s->memory + %d", f.Memory-size)
}

// instruct gives the expression of a node's value, and the statement that moves its state on once all values are known.
func (f *cFile) instruct(n *instruction, node string) (value, advance string) {
	in := make([]string, len(n.in))
	for i, slot := range n.in {
		in[i] = fmt.Sprintf("v[%d]", slot)
	}
	state := node + ".value"
	if n.state != 0 && n.op != opDelay {
		f.Start = append(f.Start, state+" = "+cNumber(n.state)+";")
	}
	if value = f.stateless(n, in); value != "" {
		return value, ""
	}
	switch n.op {
	case opStateSpace:
		order := len(n.system.b)
		x := f.room(2 * order)
		if value = fmt.Sprintf("cf_dot(%s, %s, %d)", f.table(n.system.c), x, order); n.gain != 0 {
			value += " + " + cNumber(n.gain) + " * " + in[0]
		}
		return value, fmt.Sprintf("cf_advance(%s, %s, %s, %d, %s)", f.table(n.system.a), f.table(n.system.b), x, order, in[0])
	case opDelay:
		size := len(n.window.samples)
		ring := f.room(size)
		f.Start = append(f.Start, fmt.Sprintf("for (int i = 0; i < %d; i++)", size), fmt.Sprintf("    (%s)[i] = %s;", ring, cNumber(n.state)))
		return fmt.Sprintf("cf_delayed(&%s, %s, %d, %s)", node, ring, size, cNumber(n.gain)), fmt.Sprintf("cf_push(&%s, %s, %d, %s)", node, ring, size, in[0])
	case opHold:
		f.Start = append(f.Start, node+".place = "+cNumber(n.offset)+";")
		return fmt.Sprintf("now < %[1]s.place ? %[2]s : (%[1]s.place = cf_max(%[1]s.place + %[3]s, now - %[3]s), %[2]s = %[4]s)", node, state, cNumber(n.gain), in[0]), ""
	case opTrail:
		return fmt.Sprintf("cf_trail(&%s, %s, %d, %s, %s, %s)", node, f.room(trailMarks+1), trailMarks+1, cNumber(n.trail.spacing), in[0], in[1]), ""
	case opRateLimit:
		return fmt.Sprintf("%[1]s = cf_clamp(%[2]s, %[1]s - %[3]s, %[1]s + %[4]s)", state, in[0], cNumber(n.low), cNumber(n.high)), ""
	case opWindowMin, opWindowMean:
		size := len(n.window.samples)
		return fmt.Sprintf("cf_window(&%s, %s, %d, %s, %d)", node, f.room(2*size), size, in[0], map[opcode]int{opWindowMin: 1}[n.op]), ""
	case opFIR:
		return fmt.Sprintf("cf_fir(&%s, %s, %s, %d, %s)", node, f.room(len(n.x)), f.table(n.x), len(n.x), in[0]), ""
	case opLatch:
		if value = fmt.Sprintf("cf_choose(%s, 1, %s)", in[0], state); len(in) > 1 {
			value = fmt.Sprintf("cf_choose(%s, 0, %s)", in[1], value)
		}
		return state + " = " + value, ""
	}
	next := fmt.Sprintf("%s + %s * %s", state, cNumber(n.gain), in[0])
	if len(in) > 1 {
		next = fmt.Sprintf("cf_choose(%s, %s, %s)", in[1], state, next)
	}
	if len(in) > 2 {
		next = fmt.Sprintf("cf_choose(%s, %s, %s)", in[2], in[3], next)
	}
	return state, state + " = " + cClamp(next, n.low, n.high)
}

// stateless is empty for a node that remembers.
func (f *cFile) stateless(n *instruction, in []string) (value string) {
	switch n.op {
	case opTime:
		return "now"
	case opGain:
		return cNumber(n.gain) + " * " + in[0] + " + " + cNumber(n.offset)
	case opSum, opSumOfTwo:
		for i := range in {
			in[i] = cNumber(n.x[i]) + " * " + in[i]
		}
		return strings.Join(in, " + ")
	case opProduct, opProductOfTwo:
		return strings.Join(in, " * ")
	case opMin, opMax, opMaxOfTwo:
		value = in[0]
		for _, other := range in[1:] {
			value = fmt.Sprintf("%s(%s, %s)", map[bool]string{true: "cf_min", false: "cf_max"}[n.op == opMin], value, other)
		}
	case opQuotient:
		return in[0] + " / " + in[1]
	case opSin, opAbs, opSqrt, opCompare, opSwitch:
		return map[opcode]string{opSin: "sin", opAbs: "fabs", opSqrt: "sqrt", opCompare: "cf_compare", opSwitch: "cf_choose"}[n.op] + "(" + strings.Join(in, ", ") + ")"
	case opQuantize:
		return fmt.Sprintf("round(%s / %s) * %[2]s", in[0], cNumber(n.gain))
	case opLimit:
		return cClamp(in[0], n.low, n.high)
	case opTable:
		return fmt.Sprintf("cf_table(%s, %s, %d, %s)", f.table(n.x), f.table(n.y), len(n.x), in[0])
	}
	return value
}
