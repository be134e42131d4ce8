package lobes

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
)

// strip is an island, as its span at each speed up to the last.
type strip struct {
	last  int
	spans []chatter.Span
}

// islandsOf joins the closed spans of neighbouring speeds where they overlap.
func islandsOf(columns []column) (strips []strip) {
	for i, c := range columns {
		for _, span := range c.unstable {
			if math.IsInf(span.To, 1) {
				continue
			}
			at := slices.IndexFunc(strips, func(s strip) bool {
				before := s.spans[len(s.spans)-1]
				return s.last == i-1 && before.From < span.To && span.From < before.To
			})
			if at < 0 {
				at, strips = len(strips), append(strips, strip{})
			}
			strips[at] = strip{i, append(strips[at].spans, span)}
		}
	}
	return strips
}

// joined reaches on to the lobe that the island hangs from, so that no gap shows between them.
func (s strip) joined(columns []column) strip {
	lobeAt := func(i int, beside chatter.Span) (chatter.Span, bool) {
		if i < 0 || i >= len(columns) || len(columns[i].unstable) == 0 {
			return beside, false
		}
		lobe := columns[i].unstable[len(columns[i].unstable)-1]
		return chatter.Span{From: lobe.From, To: lobe.From}, math.IsInf(lobe.To, 1) && lobe.From < beside.To
	}
	if end, hangs := lobeAt(s.last-len(s.spans), s.spans[0]); hangs {
		s.spans = append([]chatter.Span{end}, s.spans...)
	}
	if end, hangs := lobeAt(s.last+1, s.spans[len(s.spans)-1]); hangs {
		s = strip{s.last + 1, append(slices.Clip(s.spans), end)}
	}
	return s
}

// outline is in a spec's units.
func (s strip) outline(columns []column) schemas.Series {
	n := len(s.spans)
	outline := schemas.Series{Label: "unstable", Style: schemas.Hazard, X: make([]float64, 2*n), Y: make([]float64, 2*n)}
	for k, span := range s.spans {
		outline.X[k], outline.Y[k] = si.In(1, columns[s.last-n+1+k].rpm), digits(si.MM, span.From)
		outline.X[2*n-1-k], outline.Y[2*n-1-k] = outline.X[k], digits(si.MM, span.To)
	}
	return outline
}
