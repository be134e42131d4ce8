package signal

import (
	"math"
	"math/rand/v2"
)

type opcode uint8

const (
	opConstant opcode = iota
	opTime
	opGain
	opSum
	opProduct
	opMin
	opMax
	opQuotient
	opSin
	opAbs
	opSqrt
	opQuantize
	opStateSpace
	opDelay
	opHold
	opTrail
	opLimit
	opRateLimit
	opIntegrator
	opTable
	opWindowMin
	opWindowMean
	opFIR
	opCompare
	opSwitch
	opLatch
	opNoise
	opSumOfTwo
	opProductOfTwo
	opMaxOfTwo
	opCall
	opPick
)

type instruction struct {
	op    opcode
	clock int
	out   int
	in    []int
	// first repeats the start of in, to spare the inner loop a load.
	first [3]int
	// The meaning of the numbers depends on op; see operations.
	gain, offset, low, high float64
	state                   float64
	x, y                    []float64
	system                  *system
	window                  *window
	trail                   *trail
	random                  *rand.Rand
	call                    *call
}

func (n *instruction) evaluate(u float64, values []float64, now float64) float64 {
	switch n.op {
	case opTime:
		return now
	case opSum:
		u *= n.x[0]
		for i, slot := range n.in[1:] {
			u += n.x[i+1] * values[slot]
		}
	case opProduct:
		for _, slot := range n.in[1:] {
			u *= values[slot]
		}
	case opMin:
		for _, slot := range n.in[1:] {
			u = min(u, values[slot])
		}
	case opMax:
		for _, slot := range n.in[1:] {
			u = max(u, values[slot])
		}
	case opQuotient:
		return u / values[n.in[1]]
	case opSin:
		return math.Sin(u)
	case opAbs:
		return math.Abs(u)
	case opSqrt:
		return math.Sqrt(u)
	case opQuantize:
		return math.Round(u/n.gain) * n.gain
	case opStateSpace:
		if n.gain == 0 {
			return n.system.output()
		}
		return n.system.output() + n.gain*u
	case opDelay:
		return n.window.delayed(n.gain)
	case opHold:
		if now >= n.offset {
			n.state, n.offset = u, max(n.offset+n.gain, now-n.gain)
		}
		return n.state
	case opTrail:
		return n.trail.behind(u, values[n.in[1]])
	case opRateLimit:
		n.state = clamp(u, n.state-n.low, n.state+n.high)
		return n.state
	case opTable:
		return Interpolate(n.x, n.y, u)
	case opWindowMin:
		return n.window.least(u)
	case opWindowMean:
		return n.window.mean(u)
	case opFIR:
		return n.window.weighted(u, n.x)
	case opLatch:
		if n.state = choose(u, 1, n.state); len(n.in) > 1 {
			n.state = choose(values[n.in[1]], 0, n.state)
		}
		return n.state
	case opNoise:
		return n.gain * n.random.NormFloat64()
	case opCall:
		n.call.run(n.in, values)
	case opPick:
		return n.call.outputs[int(n.offset)]
	}
	return u
}

func (n *instruction) advance(values []float64) {
	u := values[n.in[0]]
	switch n.op {
	case opStateSpace:
		n.system.advance(u)
	case opDelay:
		n.window.push(u)
	case opIntegrator:
		next := n.state + n.gain*u
		if len(n.in) > 1 {
			next = choose(values[n.in[1]], n.state, next)
		}
		if len(n.in) > 2 {
			next = choose(values[n.in[2]], values[n.in[3]], next)
		}
		n.state = clamp(next, n.low, n.high)
	}
}

// compare and choose pass a NaN on, so that logic cannot hide a broken signal.
func compare(a, b float64) float64 {
	switch {
	case a >= b:
		return 1
	case a < b:
		return 0
	}
	return math.NaN()
}

func choose(condition, then, otherwise float64) float64 {
	switch {
	case condition > 0:
		return then
	case condition <= 0:
		return otherwise
	}
	return math.NaN()
}
