package signal

import (
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/chipform/chipform/schemas/suggest"
)

const (
	longestWindow = 1 << 22 // samples
	highestOrder  = 256
	many          = math.MaxInt
)

type operation struct {
	code               opcode
	fewest, most       int // inputs
	required, optional []string
}

var operations = map[Op]operation{
	Constant:   {opConstant, 0, 0, []string{"value"}, nil},
	Time:       {opTime, 0, 0, nil, nil},
	Gain:       {opGain, 1, 1, []string{"gain"}, []string{"offset"}},
	Sum:        {opSum, 1, many, nil, nil},
	Product:    {opProduct, 1, many, nil, nil},
	Min:        {opMin, 1, many, nil, nil},
	Max:        {opMax, 1, many, nil, nil},
	Quotient:   {opQuotient, 2, 2, nil, nil},
	Sin:        {opSin, 1, 1, nil, nil},
	Abs:        {opAbs, 1, 1, nil, nil},
	Sqrt:       {opSqrt, 1, 1, nil, nil},
	Quantize:   {opQuantize, 1, 1, []string{"step"}, nil},
	StateSpace: {opStateSpace, 1, 1, nil, []string{"d", "discrete"}},
	Delay:      {opDelay, 1, 1, []string{"time"}, []string{"initial"}},
	Hold:       {opHold, 1, 1, []string{"time"}, nil},
	Trail:      {opTrail, 2, 2, []string{"distance"}, nil},
	Limit:      {opLimit, 1, 1, nil, []string{"min", "max"}},
	RateLimit:  {opRateLimit, 1, 1, nil, []string{"rise", "fall", "initial"}},
	Integrator: {opIntegrator, 1, 4, nil, []string{"min", "max", "initial"}},
	Table:      {opTable, 1, 1, nil, nil},
	WindowMin:  {opWindowMin, 1, 1, []string{"time"}, nil},
	WindowMean: {opWindowMean, 1, 1, []string{"time"}, nil},
	FIR:        {opFIR, 1, 1, nil, nil},
	Compare:    {opCompare, 2, 2, nil, nil},
	Switch:     {opSwitch, 3, 3, nil, nil},
	Latch:      {opLatch, 1, 2, nil, nil},
	Noise:      {opNoise, 0, 0, []string{"deviation"}, nil},
}

// check finds the faults of a node that do not depend on the sample period.
func (n Node) check() error {
	op, ok := operations[n.Op]
	if !ok {
		var names []string
		for name := range operations {
			names = append(names, string(name))
		}
		return fmt.Errorf("%q is not an operation.%s", n.Op, suggest.DidYouMean(string(n.Op), names))
	}
	if len(n.In) < op.fewest || len(n.In) > op.most || n.Op == Integrator && len(n.In) == 3 {
		return fmt.Errorf("%s cannot take %d inputs", n.Op, len(n.In))
	}
	if err := n.checkParams(op); err != nil {
		return err
	}
	order := len(n.B)
	switch {
	case !finite(slices.Concat(n.Weights, n.X, n.Y, n.A, n.B, n.C)...):
		return errors.New("it holds a number that is not finite")
	case n.Op == Sum && len(n.Weights) > 0 && len(n.Weights) != len(n.In):
		return errors.New("a sum needs one weight for each input")
	case n.Op == FIR && len(n.Weights) == 0:
		return errors.New("a fir needs weights")
	case n.Op == Table && (len(n.X) == 0 || len(n.X) != len(n.Y) || !slices.IsSorted(n.X)):
		return errors.New("a table needs as many y as x, with x rising")
	case n.Op == StateSpace && (order == 0 || order > highestOrder || len(n.A) != order*order || len(n.C) != order):
		return fmt.Errorf("a state space of order n, from 1 to %d, needs n·n values in a, and n each in b and c", highestOrder)
	case n.param("min", math.Inf(-1)) > n.param("max", math.Inf(1)):
		return errors.New("min is above max")
	case n.Op == Quantize && n.Params["step"] == 0:
		return errors.New("step must be above zero")
	}
	return nil
}

func (n Node) checkParams(op operation) error {
	for _, name := range op.required {
		if _, given := n.Params[name]; !given {
			return fmt.Errorf("%s needs the parameter %q", n.Op, name)
		}
	}
	known := slices.Concat(op.required, op.optional)
	for _, name := range slices.Sorted(maps.Keys(n.Params)) {
		switch value := n.Params[name]; {
		case !slices.Contains(known, name):
			return fmt.Errorf("%s has no parameter %q.%s", n.Op, name, suggest.DidYouMean(name, known))
		case !finite(value):
			return fmt.Errorf("%s is not finite", name)
		case value < 0 && slices.Contains([]string{"time", "step", "rise", "fall", "deviation", "distance"}, name):
			return fmt.Errorf("%s must not be negative", name)
		}
	}
	return nil
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func (n Node) param(name string, otherwise float64) float64 {
	if value, ok := n.Params[name]; ok {
		return value
	}
	return otherwise
}

// deferred reports whether the node's state moves on after all values are known.
func (n Node) deferred() bool { return n.Op == Delay || n.Op == Integrator || n.Op == StateSpace }

// feedsThrough reports whether the node needs its inputs of the same sample.
func (n Node) feedsThrough() bool { return !n.deferred() || n.Params["d"] != 0 }

// instruct readies a checked node for the given sample period.
func (n Node) instruct(program string, period float64, seed uint64) (instruction, error) {
	in := instruction{
		op: operations[n.Op].code, x: n.X, y: n.Y, state: n.Params["initial"],
		low: n.param("min", math.Inf(-1)), high: n.param("max", math.Inf(1)),
	}
	samples := max(1, n.Params["time"]/period)
	if samples > longestWindow {
		return in, fmt.Errorf("its time spans more than %d samples; shorten it or sample more slowly", longestWindow)
	}
	switch n.Op {
	case Constant:
		in.offset = n.Params["value"]
	case Gain:
		in.gain, in.offset = n.Params["gain"], n.Params["offset"]
	case Sum:
		if in.x = n.Weights; len(in.x) == 0 {
			in.x = slices.Repeat([]float64{1}, len(n.In))
		}
	case Quantize:
		in.gain = n.Params["step"]
	case StateSpace:
		a, b := n.A, n.B
		if n.Params["discrete"] <= 0 {
			if slices.ContainsFunc(slices.Concat(a, b), func(v float64) bool { return math.Abs(v*period) > 1e30 }) {
				return in, errors.New("its coefficients are too large to sample; scale its states")
			}
			a, b = sampled(a, b, period)
		}
		in.gain, in.system = n.Params["d"], newSystem(a, b, n.C)
	case Delay:
		whole, share := math.Modf(samples)
		in.gain, in.window = share, &window{samples: slices.Repeat([]float64{in.state}, int(whole)+1)}
	case Hold:
		in.gain, in.offset = n.Params["time"], -period/2
	case Trail:
		in.trail = &trail{spacing: max(n.Params["distance"], 1e-9) / trailMarks, window: window{samples: make([]float64, trailMarks+1)}}
	case RateLimit:
		in.low, in.high = n.param("fall", math.Inf(1))*period, n.param("rise", math.Inf(1))*period
	case Integrator:
		in.gain, in.state = period, min(max(in.state, in.low), in.high)
	case WindowMin, WindowMean:
		size := int(math.Round(samples))
		in.window = &window{samples: make([]float64, size), older: make([]float64, size)}
	case FIR:
		in.x, in.window = slices.Clone(n.Weights), &window{samples: make([]float64, len(n.Weights))}
		slices.Reverse(in.x)
	case callOp:
		in.op = opCall
	case pickOp:
		in.op, in.offset = opPick, n.Params["output"]
	case Noise:
		stream := fnv.New64a()
		stream.Write([]byte(program + "\x00" + n.Name))
		in.gain, in.random = n.Params["deviation"], rand.New(rand.NewPCG(seed, stream.Sum64()))
	}
	return in, nil
}
