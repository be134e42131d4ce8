package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
)

// Link is the way to one device of a plugin, for one goroutine. No watchdog is on it: its user judges the age of its reports.
type Link struct {
	session protocol.Session[schemas.Order, schemas.Report]
	cancel  context.CancelFunc
	reports chan schemas.Report
	// ending says why reports was closed.
	ending error
	// owed counts the reports that have not come yet.
	owed  int
	timer *time.Timer
}

// Link outlasts Ctrl-C, since the order to hold must follow that.
func (p *Plugin) Link() (*Link, error) {
	ctx, cancel := context.WithCancel(context.Background())
	session, err := protocol.Dial(ctx, p.remote)
	if err != nil {
		cancel()
		return nil, lost(err)
	}
	l := &Link{session: session, cancel: cancel, reports: make(chan schemas.Report, 4), timer: time.NewTimer(time.Hour)}
	go func() {
		defer close(l.reports)
		for {
			report, err := session.Receive()
			if l.ending = err; err != nil {
				return
			}
			select {
			case l.reports <- report:
			case <-ctx.Done():
			}
		}
	}()
	return l, nil
}

func lost(err error) error {
	if errors.Is(err, io.EOF) || isGone(err) {
		return errors.New("the driver has died")
	}
	return fmt.Errorf("the driver has failed: %s", messageOf(err))
}

// Send has an error that is a clause.
func (l *Link) Send(order schemas.Order) error {
	if order.Action != schemas.Write {
		l.owed++
	}
	if err := l.session.Send(order); err != nil {
		return lost(err)
	}
	return nil
}

// Poll waits for the next report. The end of the driver is a report with a fault.
func (l *Link) Poll(wait time.Duration) (schemas.Report, bool) {
	select {
	case report, open := <-l.reports:
		return l.take(report, open), true
	default:
	}
	if wait <= 0 {
		return schemas.Report{}, false
	}
	l.timer.Reset(wait)
	select {
	case report, open := <-l.reports:
		return l.take(report, open), true
	case <-l.timer.C:
		return schemas.Report{}, false
	}
}

func (l *Link) take(report schemas.Report, open bool) schemas.Report {
	if l.owed--; !open {
		l.owed, report.Fault = 0, lost(l.ending).Error()
	}
	return report
}

// Await returns the report on the last order, and drops any before it.
func (l *Link) Await(ctx context.Context, longest time.Duration) schemas.Report {
	const glance = 20 * time.Millisecond
	for end := time.Now().Add(longest); ctx.Err() == nil && time.Now().Before(end); {
		if report, arrived := l.Poll(glance); arrived && l.owed <= 0 {
			return report
		}
	}
	return schemas.Report{Fault: fmt.Sprintf("the driver did not answer within %s", longest)}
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
