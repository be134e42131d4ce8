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

// stream brings a plugin's reports to one goroutine, which can bound its wait for each.
type stream[Out any] struct {
	session protocol.Session[Out, schemas.Report]
	// peer is what errors call the other end.
	peer    string
	cancel  context.CancelFunc
	reports chan schemas.Report
	// ending says why reports was closed.
	ending error
	ended  bool
	// owed counts the reports that have not come yet.
	owed  int
	timer *time.Timer
}

// open outlasts Ctrl-C, since the order to hold must follow that.
func open[Out any](p *Plugin, peer string, dial func(context.Context, protocol.Plugin) (protocol.Session[Out, schemas.Report], error)) (*stream[Out], error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &stream[Out]{peer: peer, cancel: cancel, reports: make(chan schemas.Report, 4), timer: time.NewTimer(time.Hour)}
	var err error
	if s.session, err = dial(ctx, p.remote); err != nil {
		cancel()
		return nil, s.lost(err)
	}
	go func() {
		defer close(s.reports)
		for {
			report, err := s.session.Receive()
			if s.ending = err; err != nil {
				return
			}
			select {
			case s.reports <- report:
			case <-ctx.Done():
			}
		}
	}()
	return s, nil
}

var errDied = errors.New("has died")

func (s *stream[Out]) lost(err error) error {
	if errors.Is(err, io.EOF) || isGone(err) {
		return fmt.Errorf("%s %w", s.peer, errDied)
	}
	return fmt.Errorf("%s has failed: %s", s.peer, messageOf(err))
}

// Poll waits for the next report. The end of the plugin is a report with a fault.
func (s *stream[Out]) Poll(wait time.Duration) (schemas.Report, bool) {
	select {
	case report, open := <-s.reports:
		return s.take(report, open), true
	default:
	}
	if wait <= 0 {
		return schemas.Report{}, false
	}
	s.timer.Reset(wait)
	select {
	case report, open := <-s.reports:
		return s.take(report, open), true
	case <-s.timer.C:
		return schemas.Report{}, false
	}
}

func (s *stream[Out]) take(report schemas.Report, open bool) schemas.Report {
	if s.owed--; !open {
		s.owed, s.ended, report.Fault = 0, true, s.lost(s.ending).Error()
	}
	return report
}

// Await returns the report on the last message, and drops any before it.
func (s *stream[Out]) Await(ctx context.Context, longest time.Duration) schemas.Report {
	const glance = 20 * time.Millisecond
	for end := time.Now().Add(longest); ctx.Err() == nil && time.Now().Before(end); {
		if report, arrived := s.Poll(glance); arrived && s.owed <= 0 {
			return report
		}
	}
	return schemas.Report{Fault: fmt.Sprintf("%s did not answer within %s", s.peer, longest)}
}
