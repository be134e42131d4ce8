package core

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

var errUnplanned = untried{errors.New("It needs a plan without errors.")}

// finite plans the specimen as it is, and with each number at the edges of its range.
func (s *specimen) finite() (string, error) {
	if err := s.soundness(); err != nil {
		return "", err
	}
	tries := 1
	for _, a := range s.schema.Arguments {
		for _, value := range edgesOf(a) {
			edited, err := s.edited(s.address(), schemas.Edit{Action: schemas.SetArgument, Path: a.Name, HCL: strconv.FormatFloat(value, 'g', -1, 64)})
			if err != nil {
				continue
			} else if tries, err = tries+1, edited.soundness(); err != nil {
				return "", fmt.Errorf("With %s = %g: %w Refuse that value, by a range or with a diagnostic.", a.Name, value, err)
			}
		}
	}
	if tries == 1 {
		return "every result is a number, or has a reason", nil
	}
	return "also with each argument at 0 that may be", nil
}

func edgesOf(a schemas.Attribute) []float64 {
	isNumber := a.Type == schemas.NumberType || a.Type == schemas.IntegerType || a.Type == schemas.QuantityType
	if !isNumber || a.List || a.Min != nil && *a.Min > 0 || a.Above != nil && *a.Above >= 0 || a.Max != nil && *a.Max < 0 || a.Below != nil && *a.Below <= 0 {
		return nil
	}
	return []float64{0}
}

// soundness also finds a null with no reason, which is what some languages' JSON makes of a number that is not finite.
func (s *specimen) soundness() error {
	_, plan := s.plan(nil)
	if err := breakage(plan); err != nil {
		return err
	}
	for _, b := range plan.Blocks {
		var err error
		if b.Kind == schemas.Process && b.Kind == s.schema.Kind && b.Type == s.schema.Name {
			err = unexplained(b.Outcome, s.schema.Results)
		}
		for _, assessment := range b.Control {
			if err == nil && instanceOf(assessment.Address, s.address()) {
				err = unexplained(assessment.Outcome, s.schema.Assessment)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func instanceOf(address, declared string) bool {
	return address == declared || strings.HasPrefix(address, declared+"[")
}

func unexplained(outcome schemas.Outcome, results []schemas.Attribute) error {
	for _, a := range results {
		if a.Type == schemas.NumberType && outcome.Results[a.Name] == nil && outcome.Reasons[a.Name] == "" {
			return fmt.Errorf("The result %q is null, with no reason. Give a finite number, or say under reasons why there is none.", a.Name)
		}
	}
	return nil
}

// transcript is all that the subject said in one plan.
func (s *specimen) transcript() (any, error) {
	var mutex sync.Mutex
	var replies []string
	_, plan := s.plan(func(events protocol.Events, call func(context.Context, protocol.Events) (protocol.Reply, error)) (protocol.Reply, error) {
		samples, pass := sha256.New(), events.Samples
		events.Samples = func(batch schemas.Samples) error {
			if _ = binary.Write(samples, binary.LittleEndian, batch.Values); pass == nil {
				return nil
			}
			return pass(batch)
		}
		reply, err := call(s.ctx, events)
		mutex.Lock()
		defer mutex.Unlock()
		replies = append(replies, asJSON(map[string]any{"reply": reply, "trace": fmt.Sprintf("%.8x", samples.Sum(nil))}))
		return reply, err
	})
	if formats.HasErrors(plan.Diagnostics) {
		return nil, errUnplanned
	}
	// Calls that run side by side end in any order.
	slices.Sort(replies)
	var said any
	err := json.Unmarshal([]byte(`{"blocks":`+asJSON(plan.Blocks)+`,"calls":[`+strings.Join(replies, ",")+`]}`), &said)
	return said, err
}

func (s *specimen) repeatable() (string, error) {
	first, err := s.transcript()
	for _, where := range []string{"in the same process", "in a new process"} {
		var again any
		if err == nil {
			again, err = s.transcript()
		}
		if path, then, now := firstDifference(first, again, ""); err == nil && path != "" {
			err = fmt.Errorf("Planned again %s, %s went from %.60s to %.60s. Draw random numbers only from the seed, keep no state between calls, and depend on no clock and no map's order.", where, path[1:], asJSON(then), asJSON(now))
		}
		if err == nil {
			err = s.restart()
		}
	}
	return "the same numbers again, and in a new process", err
}

// firstDifference gives an empty path for JSON values that are equal.
func firstDifference(a, b any, path string) (_ string, _, _ any) {
	inner := func(value any) map[string]any {
		members, _ := value.(map[string]any)
		if list, isList := value.([]any); isList {
			members = map[string]any{}
			for i, element := range list {
				members[strconv.Itoa(i)] = element
			}
		}
		return members
	}
	if reflect.DeepEqual(a, b) {
		return "", nil, nil
	}
	left, right := inner(a), inner(b)
	for _, name := range slices.Sorted(maps.Keys(left)) {
		if found, then, now := firstDifference(left[name], right[name], path+"."+name); found != "" {
			return found, then, now
		}
	}
	return cmp.Or(path, ".all"), a, b
}

// A call is cancelled once it has lasted this long, and must end within the grace.
const (
	cancelAfter = 250 * time.Millisecond
	cancelGrace = 5 * time.Second
)

// cutShort makes a call and cancels it. It is false if the call ends by itself before that.
func (s *specimen) cutShort(call func(context.Context) error) (cancelled bool, _ error) {
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	defer time.AfterFunc(cancelAfter, cancel).Stop()
	if err := call(ctx); err == nil || ctx.Err() == nil {
		return false, nil
	}
	for end := time.Now().Add(cancelGrace); s.subject.running.Busy(s.ctx); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			return true, fmt.Errorf("It still works on a call %s after that was cancelled. In every long loop, send progress, and return once the call has ended.", cancelGrace)
		}
	}
	if s.subject.running.Gone() {
		return true, errors.New("It died when a call was cancelled. End only that call.")
	}
	return true, nil
}

func (s *specimen) cancellable() (string, error) {
	var mutex sync.Mutex
	var calls []func(context.Context) error
	w, plan := s.plan(func(events protocol.Events, call func(context.Context, protocol.Events) (protocol.Reply, error)) (protocol.Reply, error) {
		if mutex.Lock(); events.Exchange == nil {
			calls = append(calls, func(ctx context.Context) error {
				_, err := call(ctx, protocol.Events{Ask: events.Ask})
				return err
			})
		}
		mutex.Unlock()
		return call(s.ctx, events)
	})
	if formats.HasErrors(plan.Diagnostics) {
		return "", errUnplanned
	}
	w.ctx, w.spy = s.ctx, nil
	// A program that samples ever faster draws a simulation out.
	for period := 1e-4; s.schema.Kind == schemas.Process && period > 1e-9; period /= 10 {
		idle := signal.Program{Name: "kit", Period: period, Nodes: []signal.Node{{Name: "now", Op: signal.Time}}}
		calls = append(calls, func(ctx context.Context) error {
			_, err := s.subject.running.Call(ctx, protocol.Events{}, asking(protocol.Plugin.Simulate, protocol.SimulateRequest{Process: s.blockIn(w).Block, Programs: []signal.Program{idle}, Seed: planSeed}))
			return err
		})
	}
	for _, call := range calls {
		if cancelled, err := s.cutShort(call); cancelled {
			return "a call that is cancelled ends", err
		}
	}
	return fmt.Sprintf("every call ends by itself within %s", cancelAfter), nil
}
