package signal

import "math/cmplx"

// Transfer is a linear response with its delays kept exact: a ratio of sums of
// delayed polynomials in s.
type Transfer struct {
	Numerator   []Term `json:"numerator" jsonschema:"nullable"`
	Denominator []Term `json:"denominator" jsonschema:"nullable"`
}

// Term is (c0 + c1·s + c2·s² + …)·exp(−s·Delay), with Delay in seconds.
type Term struct {
	Delay        float64   `json:"delay,omitempty"`
	Coefficients []float64 `json:"coefficients" jsonschema:"nullable"`
}

// At evaluates the response. For a static gain that is a limit 0/0, pass a
// small s in place of zero.
func (t Transfer) At(s complex128) complex128 {
	return sumAt(t.Numerator, s) / sumAt(t.Denominator, s)
}

func sumAt(terms []Term, s complex128) complex128 {
	var sum complex128
	for _, term := range terms {
		var polynomial complex128
		for i := len(term.Coefficients) - 1; i >= 0; i-- {
			polynomial = polynomial*s + complex(term.Coefficients[i], 0)
		}
		sum += polynomial * cmplx.Exp(-s*complex(term.Delay, 0))
	}
	return sum
}

// Response is the transfer from one port to another, in the ports' units.
type Response struct {
	Input    string   `json:"input"`
	Output   string   `json:"output"`
	Transfer Transfer `json:"transfer"`
	// Travel is a further delay: the time that the feed takes to cover this many mm.
	Travel float64 `json:"travel,omitempty"`
}
