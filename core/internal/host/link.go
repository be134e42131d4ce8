package host

import (
	"context"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
)

// Link is the way to one device of a plugin, for one goroutine. No watchdog is on it: its user judges the age of its reports.
type Link struct{ *stream[schemas.Order] }

// Link starts a session.
func (p *Plugin) Link() (*Link, error) {
	s, err := open(p, "the driver", protocol.Dial)
	return &Link{s}, err
}

// Send has an error that is a clause.
func (l *Link) Send(order schemas.Order) error {
	if order.Action != schemas.Write {
		l.owed++
	}
	if err := l.session.Send(order); err != nil {
		return l.lost(err)
	}
	return nil
}

// Ask sends an order, and waits for its report.
func (l *Link) Ask(ctx context.Context, order schemas.Order, longest time.Duration) schemas.Report {
	if err := l.Send(order); err != nil {
		return schemas.Report{Fault: err.Error()}
	}
	return l.Await(ctx, longest)
}

// Close waits a little for the driver to let go of the device, so that it can be opened again.
func (l *Link) Close() {
	defer l.cancel()
	_ = l.session.End()
	for end := time.After(3 * time.Second); ; {
		select {
		case _, open := <-l.reports:
			if !open {
				return
			}
		case <-end:
			return
		}
	}
}
