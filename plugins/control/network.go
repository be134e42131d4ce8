package control

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/schemas/signal"
)

// network is the part of a diagram that lies between its readings and its
// command, for small changes while no limit is reached.
type network struct {
	size, command int
	// readings holds each reading's index among the signals, or −1 if the command does not depend on it.
	readings []int
	links    []link
}

type link struct {
	from, to int
	response linear.Response
}

// linearise returns the network, or the reason why there is none.
func linearise(program signal.Program, readings, commands []string) (network, string) {
	const mostSignals = 60
	if len(commands) != 1 {
		return network{}, "it drives more than one input"
	}
	nodes := map[string]signal.Node{}
	for _, node := range program.Nodes {
		nodes[node.Name] = node
	}
	moves, matters := setOf(readings), setOf(commands)
	for size := -1; size < len(moves)+len(matters); {
		size = len(moves) + len(matters)
		for _, node := range program.Nodes {
			for _, in := range node.In {
				if moves[in] {
					moves[node.Name] = true
				}
				if matters[node.Name] {
					matters[in] = true
				}
			}
		}
	}
	names := slices.Clone(readings)
	for _, node := range program.Nodes {
		names = append(names, node.Name)
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !moves[name] || !matters[name] })
	n := network{size: len(names), command: slices.Index(names, commands[0])}
	if n.command < 0 {
		return n, "its command depends on no reading that the command changes"
	} else if n.size > mostSignals {
		return n, fmt.Sprintf("its loop has over %d nodes", mostSignals)
	}
	for _, reading := range readings {
		n.readings = append(n.readings, slices.Index(names, reading))
	}
	for to, name := range names {
		for i, in := range nodes[name].In {
			from := slices.Index(names, in)
			if from < 0 {
				continue
			}
			response := responseOf(nodes[name], i, nodes, program.Period)
			if response == nil {
				return n, fmt.Sprintf("the node %q is not linear, or is unstable by itself", name)
			}
			n.links = append(n.links, link{from, to, response})
		}
	}
	inner := linear.Loop{Ripple: 0.1 / program.Period, Top: math.Pi / program.Period, Open: func(s complex128) complex128 {
		_, determinant := n.respond(s, make([]complex128, len(readings)))
		return determinant - 1
	}}
	if !inner.Margins().Stable {
		return n, "it is unstable by itself"
	}
	return n, ""
}

func setOf(names []string) map[string]bool {
	set := map[string]bool{}
	for _, name := range names {
		set[name] = true
	}
	return set
}

// responseOf is a node's response to one of its inputs, as the interpreter samples it, or nil.
func responseOf(node signal.Node, input int, nodes map[string]signal.Node, period float64) linear.Response {
	gain := func(k float64) linear.Response { return func(complex128) complex128 { return complex(k, 0) } }
	delay := func(s complex128, time float64) complex128 { return cmplx.Exp(-s * complex(time, 0)) }
	samples := max(node.Params["time"]/period, 1)
	switch node.Op {
	case signal.Gain:
		return gain(node.Params["gain"])
	case signal.Limit, signal.RateLimit, signal.Quantize:
		return gain(1)
	case signal.Sum:
		if len(node.Weights) == 0 {
			return gain(1)
		}
		return gain(node.Weights[input])
	case signal.Product, signal.Quotient:
		factor := 1.0
		for i, in := range node.In {
			if i != input && nodes[in].Op != signal.Constant || node.Op == signal.Quotient && input == 1 {
				return nil
			} else if i != input {
				factor *= nodes[in].Params["value"]
			}
		}
		if node.Op == signal.Quotient {
			factor = 1 / factor
		}
		return gain(factor)
	case signal.Delay:
		return func(s complex128) complex128 { return delay(s, samples*period) }
	case signal.Hold, signal.WindowMean:
		count := math.Round(samples)
		return func(s complex128) complex128 {
			return (1 - delay(s, count*period)) / (1 - delay(s, period)) / complex(count, 0)
		}
	case signal.FIR:
		return sampledFilter(node.Weights, period, 0).At
	case signal.Integrator:
		if input == 0 {
			return func(s complex128) complex128 { return complex(period, 0) / (1/delay(s, period) - 1) }
		}
	case signal.StateSpace:
		return stateSpaceResponse(node, period)
	}
	return nil
}

func stateSpaceResponse(node signal.Node, period float64) linear.Response {
	order, discrete := len(node.B), node.Params["discrete"] > 0
	var poles mat.Eigen
	if !poles.Factorize(mat.NewDense(order, order, slices.Clone(node.A)), mat.EigenNone) ||
		slices.ContainsFunc(poles.Values(nil), func(p complex128) bool { return discrete && cmplx.Abs(p) > 1+1e-9 || !discrete && real(p) > 1e-9 }) {
		return nil
	}
	return func(s complex128) complex128 {
		// A continuous one sees its input held, and so half a sample late.
		variable, late := s, cmplx.Exp(-s*complex(period/2, 0))
		if discrete {
			variable, late = cmplx.Exp(s*complex(period, 0)), 1
		}
		system := identity(order, variable)
		for i, row := range system {
			for j := range order {
				row[j] -= complex(node.A[i*order+j], 0)
			}
			row[order] = complex(node.B[i], 0)
		}
		eliminate(system)
		sum := complex(node.Params["d"], 0)
		for i, row := range system {
			sum += complex(node.C[i], 0) * row[order] * late
		}
		return sum
	}
}

// respond gives the command for the readings, and the determinant of the network's own loops.
func (n network) respond(s complex128, readings []complex128) (command, determinant complex128) {
	system := identity(n.size, 1)
	for _, l := range n.links {
		system[l.to][l.from] -= l.response(s)
	}
	for k, at := range n.readings {
		if at >= 0 {
			system[at][n.size] = readings[k]
		}
	}
	determinant = eliminate(system)
	return system[n.command][n.size], determinant
}

// identity has one more column, for the right side.
func identity(size int, diagonal complex128) [][]complex128 {
	rows := make([][]complex128, size)
	for i := range rows {
		rows[i] = make([]complex128, size+1)
		rows[i][i] = diagonal
	}
	return rows
}

// eliminate leaves the solution in the last column. gonum solves no complex systems.
func eliminate(rows [][]complex128) (determinant complex128) {
	determinant = 1
	for i := range rows {
		for k := i + 1; k < len(rows); k++ {
			if cmplx.Abs(rows[k][i]) > cmplx.Abs(rows[i][i]) {
				rows[i], rows[k], determinant = rows[k], rows[i], -determinant
			}
		}
		pivot := rows[i][i]
		determinant *= pivot
		for j := range rows[i] {
			rows[i][j] /= pivot
		}
		for k, row := range rows {
			if factor := row[i]; k != i && factor != 0 {
				for j := range row {
					row[j] -= factor * rows[i][j]
				}
			}
		}
	}
	return determinant
}

// sampledFilter is the response of a FIR filter whose output comes a further delay late.
func sampledFilter(weights []float64, period, late float64) signal.Transfer {
	filter := signal.Transfer{Denominator: []signal.Term{{Coefficients: []float64{1}}}}
	for k, weight := range weights {
		filter.Numerator = append(filter.Numerator, signal.Term{Delay: float64(k)*period + late, Coefficients: []float64{weight}})
	}
	return filter
}
