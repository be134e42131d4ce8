package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/measure/internal/frf"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// setup is a force, which is nil in a free decay, and the motions that were recorded with it.
type setup struct {
	*data
	force   *table.Channel
	motions []*table.Channel
}

func isForce(c *table.Channel) bool {
	return c.Quantity == "force" || table.Measures(c.Unit, "N") && c.Unit != "g" || mentions(c, "force", "hammer", "excit", "impact", "kraft", "siła", "сила")
}

func isMotion(c *table.Channel) bool {
	return slices.ContainsFunc(motionUnits, func(unit string) bool { return table.Measures(c.Unit, unit) }) ||
		slices.ContainsFunc(orderStems, func(stems []string) bool { return mentions(&table.Channel{Name: c.Quantity + " " + c.Name}, stems...) }) || mentions(c, "respon", "vibr")
}

// setups finds the channels of a test in time. A file with several forces holds that many records, each with the motions beside it.
func (d *data) setups(force *table.Channel, motions []*table.Channel) ([]setup, error) {
	all := d.where(func(c *table.Channel) bool {
		return inTime(c) && c.Points >= frf.ShortestRecord && c.Min < c.Max && !counts(c)
	})
	if timed := slices.DeleteFunc(slices.Clone(all), func(c *table.Channel) bool { return !c.Axis.IsTime() }); len(timed) > 0 {
		all = timed
	}
	only := func(test func(*table.Channel) bool) []*table.Channel {
		return slices.DeleteFunc(slices.Clone(all), func(c *table.Channel) bool { return !test(c) })
	}
	forces := only(func(c *table.Channel) bool { return isForce(c) && !slices.Contains(motions, c) })
	if force != nil {
		forces = []*table.Channel{force}
	} else if len(forces) == 0 && len(all) > 1 {
		forces = only(func(c *table.Channel) bool {
			values, _ := d.values(c)
			return len(values) > 0 && !slices.Contains(motions, c) && frf.IsHammer(values)
		})
	}
	if motions == nil {
		if motions = only(func(c *table.Channel) bool { return isMotion(c) && !slices.Contains(forces, c) }); len(motions) == 0 {
			motions = only(func(c *table.Channel) bool { return !slices.Contains(forces, c) })
		}
	}
	switch {
	case len(motions) == 0 || len(all) == 0:
		return nil, d.fault("No response", `there is neither a frequency response nor a record of motion with %d samples. "chipform inspect" shows the channels; name them in column blocks, as "frequency", "real" and "imaginary", or as "force" and "acceleration".`, frf.ShortestRecord)
	case len(forces) == 0 && len(motions) > 1 && !slices.ContainsFunc(motions, isMotion):
		return nil, d.fault("Unknown channels", "it is not clear what %s are. Name them in force and responses.", strings.Join(namesOf(motions), ", "))
	case len(forces) == 0:
		return []setup{{d, nil, motions}}, nil
	case len(motions)%len(forces) != 0:
		return nil, d.fault("Unknown channels", "there are %d forces and %d motions. Name them in force and responses.", len(forces), len(motions))
	}
	var setups []setup
	for group := range slices.Chunk(motions, len(motions)/len(forces)) {
		setups = append(setups, setup{d, forces[len(setups)], group})
	}
	return setups, nil
}

// counts is true of a column that only numbers the rows, or times them.
func counts(c *table.Channel) bool { return c.AsAxis().Step > 0 }

// load gives the record in SI units, as far as they are known, and checks it against those before it.
func (s setup) load(t *test) (record frf.Record, _ error) {
	sampled, err := s.samplingOf(s.motions[0])
	if err != nil {
		return record, err
	}
	own := test{channels: s.motions, step: cmp.Or(sampled.step, 1), untimed: sampled.step == 0, decay: s.force == nil}
	channels, shortest := s.motions, math.MaxInt
	if s.force != nil {
		channels = append(slices.Clone(channels), s.force)
	}
	for i, c := range channels {
		if c.Points != s.motions[0].Points || math.Abs(c.Rate()-s.motions[0].Rate()) > 1e-4*c.Rate() || !inTime(c) {
			return record, s.fault("Channels differ", "%s and %s were not sampled together. Name a force and responses of one record.", c.Name, s.motions[0].Name)
		}
		values, err := s.samples(c, sampled)
		if err != nil {
			return record, err
		}
		factor, example, order := factorTo(c, "N"), "N", 0
		if i == len(s.motions) {
			record.Force = values
		} else if order, factor, err = s.orderOf(c, c.Unit, ""); err != nil {
			return record, err
		} else {
			record.Motions, own.orders, example = append(record.Motions, values), append(own.orders, order), "g"
		}
		if factor == 0 && (i == 0 || i == len(s.motions)) {
			own.unscaled = strings.TrimPrefix(own.unscaled+", and "+unitless(c, example), ", and ")
		}
		floats.Scale(cmp.Or(factor, 1), values)
		shortest = min(shortest, len(values))
	}
	if record.Force = record.Force[:min(shortest, len(record.Force))]; shortest < frf.ShortestRecord {
		return record, s.fault("Record too short", "there are %d samples, and finding modes takes %d. Record for longer.", shortest, frf.ShortestRecord)
	}
	for i := range record.Motions {
		record.Motions[i] = record.Motions[i][:shortest]
	}
	if t.channels == nil {
		*t = own
	} else if !slices.Equal(own.orders, t.orders) || math.Abs(own.step/t.step-1) > 1e-4 || (own.unscaled == "") != (t.unscaled == "") || own.decay || t.decay {
		return record, s.fault("Records differ", "the record of %s has other sensors, units or another sample rate than the first, or has no force. Average only records that are alike.", s.motions[0].Name)
	}
	return record, nil
}

// fromRecords makes the response from hits, from a force that lasts, or from a free decay.
func fromRecords(setups []setup) (*test, error) {
	t, first := &test{}, setups[0]
	var records []frf.Record
	for _, s := range setups {
		record, err := s.load(t)
		if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	switch {
	case t.decay:
		var decays bool
		if t.Response, decays = frf.FreeDecay(records[0].Motions, t.step); !decays {
			return nil, first.fault("No decay", "%s does not die away after a blow, and no force was found. For a sweep, record the force too and name it in force.", first.motions[0].Name)
		}
		t.method = "a free decay"
	case !frf.IsHammer(records[0].Force):
		t.Response, t.method = frf.Shaken(records, t.step), "a swept or random force"
	default:
		return t, t.strike(setups, records)
	}
	return t, nil
}

func (t *test) strike(setups []setup, records []frf.Record) error {
	var all, good []frf.Hit
	// Without a rate, a second is taken to be a usual number of samples.
	second := 1 / t.step
	if t.untimed {
		second = 5000
	}
	for i, record := range records {
		hits := frf.Hits(record, second)
		all, good = append(all, hits...), append(good, slices.DeleteFunc(slices.Clone(hits), func(h frf.Hit) bool { return !h.Good() })...)
		setups[i].warnOfHits(hits, t)
	}
	if len(all) == 0 {
		return setups[0].fault("Record too short", "no hit has %d samples after it. Record for longer.", frf.ShortestRecord)
	} else if len(good) == 0 {
		good = all
	}
	t.Response, t.hits = frf.Struck(good, t.step)
	t.force, t.method = good[0].Force, sheet.Count(t.hits, "hit", "hits")
	return nil
}

func (s setup) warnOfHits(hits []frf.Hit, t *test) {
	const rule = "Such a hit counts only if there is no good one."
	when := func(faulty func(frf.Hit) bool) (times string) {
		for i, hit := range hits {
			if faulty(hit) && strings.Count(times, ",") < 5 && t.untimed {
				times += fmt.Sprint(", hit ", i+1)
			} else if faulty(hit) && strings.Count(times, ",") < 5 {
				times += fmt.Sprintf(", hit %d at %s s", i+1, units.Format(units.Round(float64(hit.Start)*t.step, 3)))
			}
		}
		return strings.TrimPrefix(times, ", ")
	}
	if times := when(func(h frf.Hit) bool { return h.Double }); times != "" {
		s.warn("Double hit", "the hammer bounced: %s. %s Strike more lightly, or use a lighter hammer.", times, rule)
	}
	if times := when(func(h frf.Hit) bool { return h.Clipped }); times != "" {
		s.warn("Overload", "a signal is clipped: %s. %s Strike more lightly, or widen the range.", times, rule)
	}
	if when(func(h frf.Hit) bool { return h.Late }) != "" && t.unscaled == "" {
		s.warn("Start of the hit is missing", "the record begins after the force has, so the stiffness may come out low. Record with a pre-trigger.")
	}
}

// measured opens the files, and finds the test in them.
func (m modes) measured(call *sdk.Call, d *data) (*test, error) {
	var setups []setup
	for i := 0; ; i++ {
		force, responses, err := m.chosen(d)
		if err != nil {
			return nil, err
		}
		functions := responses
		if responses == nil {
			functions = d.functions()
		}
		if len(functions) > 0 && !inTime(functions[0]) && force == nil && (responses != nil || hasResponseUnit(functions[0]) || len(d.where(func(c *table.Channel) bool { return c.Axis.IsTime() })) < 2) {
			if len(m.MoreFiles) > 0 {
				return nil, d.fault("Cannot average", "there is a frequency response, and only records in time are averaged. Remove more_files.")
			}
			return d.fromFunctions(functions)
		}
		found, err := d.setups(force, responses)
		if setups = append(setups, found...); err != nil {
			return nil, err
		} else if i == len(m.MoreFiles) {
			return fromRecords(setups)
		} else if d, err = m.open(call, m.MoreFiles[i], fmt.Sprintf("more_files[%d]", i)); err != nil {
			return nil, err
		}
	}
}

func (m modes) chosen(d *data) (force *table.Channel, responses []*table.Channel, err error) {
	if m.Force != nil {
		force, err = d.named(*m.Force, "force")
	}
	for i := 0; i < len(m.Responses) && err == nil; i++ {
		var c *table.Channel
		c, err = d.named(m.Responses[i], fmt.Sprintf("responses[%d]", i))
		responses = append(responses, c)
	}
	return force, responses, err
}
