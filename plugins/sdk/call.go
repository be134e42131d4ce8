package sdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// Call is one request about one block. It collects what the block has to say
// beside its results. It is for one goroutine at a time. The zero Call lets a
// test call a block's methods directly.
type Call struct {
	// Address is that of the block.
	Address string

	ctx          context.Context
	events       protocol.Events
	reply        protocol.Reply
	lastProgress time.Time
	brief        bool
	unread       []string
}

// Context ends when the engine gives the call up.
func (c *Call) Context() context.Context { return cmp.Or(c.ctx, context.Background()) }

// Progress tells the engine how far the work has come, from 0 to 1, and returns
// an error once the call is given up. Work that stays silent for long is taken
// to hang. It is cheap enough to call every few thousand steps.
func (c *Call) Progress(fraction float64, stage string) error {
	const pause = 50 * time.Millisecond
	if now := time.Now(); now.Sub(c.lastProgress) >= pause && c.events.Progress != nil {
		c.lastProgress = now
		c.events.Progress(schemas.Progress{Fraction: fraction, Stage: stage})
	}
	return c.Context().Err()
}

// Title sums the block up in a few words.
func (c *Call) Title(title string) { c.reply.Outcome.Title = title }

// Show adds lines to the plan.
func (c *Call) Show(figures ...schemas.Figure) {
	c.reply.Outcome.Figures = append(c.reply.Outcome.Figures, figures...)
}

// Plot adds pictures to the report.
func (c *Call) Plot(plots ...schemas.Plot) {
	if !c.brief {
		c.reply.Outcome.Plots = append(c.reply.Outcome.Plots, plots...)
	}
}

// Supervise says how a real run follows and steers the program that is being exported.
func (c *Call) Supervise(supervision schemas.Supervision) { c.reply.Supervision = &supervision }

// Skip makes the named results null and returns true if none of them will be read, as in a sweep.
// A verdict on a skipped result need only be given, with no value, if it does not pass.
func (c *Call) Skip(results ...string) bool {
	if slices.ContainsFunc(results, func(name string) bool { return !slices.Contains(c.unread, name) }) {
		return false
	}
	c.Unknown("nothing reads it", results...)
	return true
}

// Assume lists values that the results rest on and the spec did not give.
func (c *Call) Assume(assumptions ...schemas.Assumption) {
	c.reply.Outcome.Assumptions = append(c.reply.Outcome.Assumptions, assumptions...)
}

// Judge adds a verdict, and works out whether it has passed. One with no value
// fails. One with no severity is an error that forbids a real run.
func (c *Call) Judge(verdict schemas.Verdict) {
	if verdict.Severity == "" {
		verdict.Severity, verdict.ForbidsReal = schemas.Error, true
	}
	verdict.Passed = false
	if verdict.Value != nil {
		excess := *verdict.Value - verdict.Limit
		if verdict.AtLeast {
			excess = -excess
		}
		// A value set right at its limit must not fail on rounding.
		verdict.Passed = excess <= 1e-9*math.Abs(verdict.Limit)
	}
	if verdict.Passed {
		verdict.Cure = ""
	}
	c.reply.Outcome.Verdicts = append(c.reply.Outcome.Verdicts, verdict)
}

// Unknown makes the named results null, whatever the struct holds, and says why.
func (c *Call) Unknown(reason string, results ...string) {
	if c.reply.Outcome.Reasons == nil {
		c.reply.Outcome.Reasons = map[string]string{}
	}
	for _, name := range results {
		c.reply.Outcome.Reasons[name] = reason
	}
}

// Warn adds a warning about the argument at path. See [Invalid].
func (c *Call) Warn(path, summary, detail string, args ...any) {
	c.reply.Diagnostics = append(c.reply.Diagnostics,
		schemas.Diagnostic{Severity: schemas.Warning, Path: path, Summary: summary, Detail: fmt.Sprintf(detail, args...)})
}

// Invalid returns an error about the argument at path, such as "depth" or
// "steady_rest[1].position"; an empty path means the whole block. The summary
// is a short fixed phrase, and the detail gives the cause and the cure.
func Invalid(path, summary, detail string, args ...any) error {
	return &invalid{schemas.Diagnostic{Severity: schemas.Error, Path: path, Summary: summary, Detail: fmt.Sprintf(detail, args...)}}
}

type invalid struct{ diagnostic schemas.Diagnostic }

func (e *invalid) Error() string { return e.diagnostic.Summary + ": " + e.diagnostic.Detail }

// keep takes what a block's method returned.
func (c *Call) keep(results any, err error) error {
	if err != nil {
		return err
	}
	values, _ := plain(reflect.ValueOf(results)).(map[string]any)
	for name := range c.reply.Outcome.Reasons {
		values[name] = nil
	}
	c.reply.Outcome.Results = values
	return nil
}

// finish turns a fault of the spec into a diagnostic. Any other error breaks the call.
func (c *Call) finish(err error) (protocol.Reply, error) {
	var fault *invalid
	var wiring *signal.Error
	switch {
	case err == nil:
		return c.reply, nil
	case errors.As(err, &wiring):
		return c.finish(Invalid("", "Signal program failed", "In %s, %s.", wiring.Program, wiring.Message))
	case errors.As(err, &fault):
		return protocol.Reply{Diagnostics: append(c.reply.Diagnostics, fault.diagnostic)}, nil
	}
	return protocol.Reply{}, err
}

// refusal is for a stream, which carries a fault as text and has no diagnostics.
func refusal(reply protocol.Reply, otherwise string) error {
	if len(reply.Diagnostics) > 0 {
		return errors.New(reply.Diagnostics[0].Detail)
	}
	return errors.New(otherwise)
}
