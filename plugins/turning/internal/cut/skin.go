package cut

import "github.com/chipform/chipform/plugins/internal/beam"

// skin is the metal that stands above the nominal shape during one pass. It
// stiffens the shaft: behind the tool by what deflection leaves, and ahead of it
// by what the last cut left. It is held as a thickness on each slice of the pass.
type skin struct{ behind, ahead [slicesInPass]float64 }

const slicesInPass = 20

func (p *Pass) sliceEnd(slice int) float64 {
	return p.travelAt(float64(slice) * intervals / slicesInPass)
}

// skinOf walks the pass once with the settled cut. Each slice needs only those before it.
func (j *Job) skinOf(p *Pass, stock []Profile) (*skin, error) {
	if j.Plunge {
		return nil, nil
	}
	middle := func(slice int) (float64, *Stretch) {
		travel := (p.sliceEnd(slice) + p.sliceEnd(slice+1)) / 2
		return travel, p.StretchAt(travel)
	}
	k := &skin{}
	for slice := range slicesInPass {
		if travel, s := middle(slice); s != nil {
			k.ahead[slice] = stock[s.Zone].At(travel)
		}
	}
	for slice := range slicesInPass {
		travel, s := middle(slice)
		if s == nil {
			continue
		}
		k.behind[slice] = k.behind[max(slice-1, 0)]
		in := j.Programmed(p, travel)
		y, err := j.yieldingAt(p, k, travel, in.Tension)
		if err != nil {
			return nil, err
		}
		_, b, err := j.settle(s, travel, s.Depth+k.ahead[slice], y, &in)
		if err != nil {
			return nil, err
		}
		k.behind[slice] = min(b.across, s.Depth+k.ahead[slice])
	}
	return k, nil
}

// cover splits the segments at the slices, and thickens each piece.
func (k *skin) cover(j *Job, p *Pass, tool float64, segments []beam.Segment) []beam.Segment {
	const shortest = 1e-9
	covered := make([]beam.Segment, 0, len(segments)+slicesInPass+1)
	start, slice := 0.0, slicesInPass // counted down, since travel runs against position
	for _, segment := range segments {
		for start < segment.End {
			for slice >= 0 && p.Origin-p.sliceEnd(slice) < start+shortest {
				slice--
			}
			piece := segment
			if slice >= 0 && p.Origin-p.sliceEnd(slice) < segment.End-shortest {
				piece.End = p.Origin - p.sliceEnd(slice)
			}
			if travel := p.Origin - (start+piece.End)/2; slice >= 0 && slice < slicesInPass && p.StretchAt(travel) != nil {
				thickness := k.ahead[slice]
				if travel < tool {
					thickness = k.behind[slice]
				}
				if thickness = max(thickness, (piece.Bore-piece.Diameter)/4); j.Inside {
					piece.Bore = max(piece.Bore-2*thickness, 0)
				} else {
					piece.Diameter += 2 * thickness
				}
			}
			covered, start = append(covered, piece), piece.End
		}
	}
	return covered
}
