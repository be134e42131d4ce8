package opcua

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

type connection struct {
	device
	client *opcua.Client
	end    context.CancelFunc
	// targets are the written commands, and then the heartbeat.
	targets []target
	written []command
	beats   int

	mutex  sync.Mutex
	latest []sample
	lost   error
}

type sample struct {
	*ua.DataValue
	at time.Time
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (d device) Open(_ context.Context, opening schemas.Opening) (_ sdk.Connection, err error) {
	c := &connection{device: d, latest: make([]sample, len(d.Readings)), written: channels.Chosen(d.Commands, func(c command) string { return c.Name }, opening.Writes)}
	// The session must outlive the engine, for as long as it takes to write the safe values.
	ctx, end := context.WithCancel(context.Background())
	c.end = end
	if c.client, err = d.connect(ctx); err != nil {
		end()
		return nil, err
	}
	if err = c.findTargets(ctx); err == nil && len(d.Readings) > 0 {
		err = c.subscribe(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *connection) fetch(ctx context.Context, attribute ua.AttributeID, nodes ...string) ([]*ua.DataValue, error) {
	request := &ua.ReadRequest{}
	for _, node := range nodes {
		request.NodesToRead = append(request.NodesToRead, &ua.ReadValueID{NodeID: ua.MustParseNodeID(node), AttributeID: attribute})
	}
	response, err := c.client.Read(ctx, request)
	if err != nil || len(response.Results) != len(nodes) {
		return nil, lostBy(err)
	}
	return response.Results, nil
}

func lostBy(err error) error {
	if err == nil {
		return errors.New("the server's answer is not whole. Check the server")
	}
	return fmt.Errorf("the session is lost: %w. Check the connection", err)
}

func (c *connection) subscribe(ctx context.Context) error {
	notices, period := make(chan *opcua.PublishNotificationData, 16), seconds(1/c.Rate)
	subscription, err := c.client.Subscribe(ctx, &opcua.SubscriptionParameters{Interval: max(period, time.Millisecond)}, notices)
	if err != nil {
		return fmt.Errorf("the server refuses a subscription: %w. Check its limits", err)
	}
	var items []*ua.MonitoredItemCreateRequest
	for i, r := range c.Readings {
		item := opcua.NewMonitoredItemCreateRequestWithDefaults(ua.MustParseNodeID(r.Node), ua.AttributeIDValue, uint32(i))
		item.RequestedParameters.SamplingInterval, item.RequestedParameters.QueueSize = 1000/c.Rate, 1
		items = append(items, item)
	}
	response, err := subscription.Monitor(ctx, ua.TimestampsToReturnNeither, items...)
	if err != nil || len(response.Results) != len(items) {
		return lostBy(err)
	}
	granted := subscription.RevisedPublishingInterval
	for i, result := range response.Results {
		if granted = max(granted, seconds(result.RevisedSamplingInterval/1000)); result.StatusCode != ua.StatusOK {
			return fmt.Errorf("the node of %s is refused: %w. Check its id", c.Readings[i].Name, result.StatusCode)
		}
	}
	if granted > period+period/20 {
		return fmt.Errorf("the server sends only every %s, and the plan rests on every %s. Set rate = %s, and plan again", granted, period, units.Format(1/granted.Seconds()))
	}
	if err := c.confirm(ctx); err != nil {
		return err
	}
	go c.listen(ctx, notices)
	go c.keepFresh(ctx, period)
	return nil
}

func (c *connection) listen(ctx context.Context, notices <-chan *opcua.PublishNotificationData) {
	for {
		select {
		case <-ctx.Done():
			return
		case notice := <-notices:
			c.mutex.Lock()
			if change, changed := notice.Value.(*ua.DataChangeNotification); changed {
				for _, item := range change.MonitoredItems {
					if int(item.ClientHandle) < len(c.latest) {
						c.latest[item.ClientHandle] = sample{item.Value, time.Now()}
					}
				}
			} else if notice.Error != nil {
				c.lost = lostBy(notice.Error)
			}
			c.mutex.Unlock()
		}
	}
}

// keepFresh tells a steady value from a dead server, since a subscription sends only changes.
func (c *connection) keepFresh(ctx context.Context, period time.Duration) {
	for err := error(nil); err == nil; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(period):
		}
		c.mutex.Lock()
		quiet := false
		for _, s := range c.latest {
			quiet = quiet || time.Since(s.at) > period+period/2
		}
		if c.mutex.Unlock(); quiet {
			err = c.confirm(ctx)
		}
	}
}

func (c *connection) confirm(ctx context.Context) error {
	var nodes []string
	for _, r := range c.Readings {
		nodes = append(nodes, r.Node)
	}
	asked := time.Now()
	values, err := c.fetch(ctx, ua.AttributeIDValue, nodes...)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for i, value := range values {
		if c.latest[i].at.Before(asked) {
			c.latest[i] = sample{value, asked}
		}
	}
	if err != nil {
		c.lost = err
	}
	return err
}

func (c *connection) Read(_ float64, values, ages []float64) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for i, s := range c.latest {
		raw, err := numberIn(s.DataValue)
		if err != nil {
			return fmt.Errorf("%s %w", c.Readings[i].Name, err)
		}
		values[i], ages[i] = c.Readings[i].Value(raw), time.Since(s.at).Seconds()
	}
	return c.lost
}

func (c *connection) Close() error {
	defer c.end()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	return c.client.Close(ctx)
}
