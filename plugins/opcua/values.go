package opcua

import (
	"context"
	"fmt"
	"math"
	"reflect"

	"github.com/gopcua/opcua/ua"

	"github.com/chipform/chipform/schemas/units"
)

// numberIn has errors that follow a channel's name.
func numberIn(data *ua.DataValue) (float64, error) {
	const severity = 0xC0000000 // both bits are 0 in a good status
	if data != nil && data.Status&severity != 0 {
		return 0, fmt.Errorf("has no good reading: %w. Check its sensor", data.Status)
	}
	var value reflect.Value
	if data != nil && data.Value != nil {
		value = reflect.ValueOf(data.Value.Value())
	}
	switch {
	case value.Kind() == reflect.Bool:
		return map[bool]float64{true: 1}[value.Bool()], nil
	case value.CanInt() || value.CanUint() || value.CanFloat():
		return value.Convert(reflect.TypeFor[float64]()).Float(), nil
	}
	return 0, fmt.Errorf("holds no single number. Check its node")
}

// target is a node that is written. A server takes only a value of the node's own type.
type target struct {
	name, node string
	kind       reflect.Type
}

// variantOf is false if the type cannot hold the number.
func (t target) variantOf(raw float64) (_ *ua.Variant, fits bool) {
	value, whole := reflect.New(t.kind).Elem(), math.Round(raw)
	switch fits = math.Abs(raw) < 1<<53; {
	case t.kind.Kind() == reflect.Bool:
		value.SetBool(raw >= 0.5)
	case value.CanFloat():
		value.SetFloat(raw)
	case value.CanInt():
		fits = fits && !value.OverflowInt(int64(whole))
		value.SetInt(int64(whole))
	default:
		fits = fits && whole >= 0 && !value.OverflowUint(uint64(whole))
		value.SetUint(uint64(max(whole, 0)))
	}
	return ua.MustVariant(value.Interface()), fits
}

func (c *connection) findTargets(ctx context.Context) error {
	for _, w := range c.written {
		low, _ := w.Min.In(w.Unit)
		high, _ := w.Max.In(w.Unit)
		if err := c.addTarget(ctx, w.Name, w.Node, w.Raw(low), w.Raw(high)); err != nil {
			return err
		}
	}
	if c.Heartbeat == nil || len(c.written) == 0 {
		return nil
	}
	return c.addTarget(ctx, "the heartbeat", c.Heartbeat.Node)
}

func (c *connection) addTarget(ctx context.Context, name, node string, extremes ...float64) error {
	values, err := c.fetch(ctx, ua.AttributeIDValue, node)
	if err != nil {
		return err
	} else if _, err := numberIn(values[0]); err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	levels, err := c.fetch(ctx, ua.AttributeIDUserAccessLevel, node)
	if err != nil {
		return err
	} else if level, _ := numberIn(levels[0]); ua.AccessLevelType(level)&ua.AccessLevelTypeCurrentWrite == 0 {
		return fmt.Errorf("%s may not be written in this session. Check its node, and the user's rights", name)
	}
	t := target{name, node, reflect.TypeOf(values[0].Value.Value())}
	for _, raw := range extremes {
		if _, fits := t.variantOf(raw); !fits {
			return fmt.Errorf("%s would be written as %s, which its %s cannot hold. Check min, max and scale", name, units.Format(raw), t.kind)
		}
	}
	c.targets = append(c.targets, t)
	return nil
}

// put writes the first of the targets.
func (c *connection) put(raws []float64) error {
	request := &ua.WriteRequest{}
	for i, raw := range raws {
		variant, _ := c.targets[i].variantOf(raw)
		request.NodesToWrite = append(request.NodesToWrite, &ua.WriteValue{
			NodeID: ua.MustParseNodeID(c.targets[i].node), AttributeID: ua.AttributeIDValue, Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: variant},
		})
	}
	if raws == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), seconds(c.Patience()))
	defer cancel()
	response, err := c.client.Write(ctx, request)
	if err != nil || len(response.Results) != len(raws) {
		return lostBy(err)
	}
	for i, status := range response.Results {
		if status != ua.StatusOK {
			return fmt.Errorf("writing %s is refused: %w. Check its node", c.targets[i].name, status)
		}
	}
	return nil
}

func (c *connection) Write(values []float64) error {
	var raws []float64
	for i, w := range c.written {
		raws = append(raws, w.Raw(values[i]))
	}
	if len(c.targets) > len(raws) {
		// Every type of number holds 100.
		c.beats = (c.beats + 1) % map[bool]int{true: 2, false: 100}[c.targets[len(raws)].kind.Kind() == reflect.Bool]
		raws = append(raws, float64(c.beats))
	}
	return c.put(raws)
}

func (c *connection) Hold() error {
	var raws []float64
	for _, w := range c.written {
		raws = append(raws, w.Raw(w.SafeValue()))
	}
	return c.put(raws)
}
