package linuxcnc

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"
)

// job is a program from its start.
type job struct {
	// path is empty for one that an earlier run loaded.
	path    string
	deadMan *deadMan
	// launch has the end of the order to run, which goes out while the loop feeds the watchdog.
	launch   chan error
	launched time.Time
	// feeding is true if the spindle turned in the feed move of the last reading.
	feeding bool
}

func (c *connection) Intent() string {
	if c.goesOn {
		return fmt.Sprintf("It goes on from its pause, at line %.0f.", ownLine(c.motion.line))
	}
	return "It starts from its first line, with rapid moves from where the tool stands."
}

func (c *connection) Start() (err error) {
	if c.program.text == "" || c.job != nil {
		return errors.New("it has no program to start")
	}
	wasPaused := c.goesOn
	if err = c.poll(); err == nil {
		err = c.checkState()
	}
	if err == nil && c.goesOn != wasPaused {
		err = errors.New("the machine has changed since it was checked. Try again")
	}
	if err != nil {
		return err
	}
	c.job = &job{launch: make(chan error, 1)}
	order := "resume"
	if !c.goesOn {
		order, err = "run", c.load()
	}
	if err == nil {
		c.job.deadMan, err = startDeadMan(c.safePairs())
	}
	if err == nil {
		err = c.arm()
	}
	if err != nil {
		return err
	}
	if c.job.launched = time.Now(); c.steersSpeed {
		c.spindle = steerSpindle(c.shell)
	}
	go func() { c.job.launch <- c.shell.set(order) }()
	return nil
}

func (c *connection) load() error {
	file, err := os.CreateTemp("", "chipform-*.ngc")
	if err == nil {
		c.job.path = file.Name()
		_, err = file.WriteString(c.program.text)
		// LinuxCNC may run as another user.
		err = errors.Join(err, file.Chmod(0o644), file.Close())
	}
	if err != nil {
		return fmt.Errorf("the program cannot be written: %w. Check the folder for temporary files", err)
	}
	c.shell.complaints()
	if err := c.shell.set("mode auto", "open "+c.job.path); err != nil {
		return err
	}
	// The order to open is acknowledged even if it fails, and the program before stays loaded.
	if !c.await(func() bool { loaded, _ := c.shell.get("program"); return loaded == c.job.path }) {
		return fmt.Errorf("LinuxCNC did not open the program%s. Let it read the folder for temporary files, or set TMPDIR", c.shell.complaints())
	}
	return nil
}

// await is false if HAL fails, or the time runs out.
func (c *connection) await(done func() bool) bool {
	for end := time.Now().Add(patience); c.poll() == nil && time.Now().Before(end); time.Sleep(2 * time.Millisecond) {
		if done() {
			return true
		}
	}
	return false
}

// arm starts the watchdog afresh. A program at a pause stays guarded throughout.
func (c *connection) arm() error {
	err := c.hal.set("chipform-command", "0", "chipform-watch", "FALSE", "chipform-hold", "FALSE")
	if err == nil && !c.goesOn {
		err = c.hal.set("chipform-arm", "FALSE")
	}
	// The guard must have seen each signal low before it rises.
	seen := err == nil && c.await(func() bool {
		var watching float64
		return c.hal.exchange("gets chipform-watching\n", &watching) == nil && watching == 0 && (c.goesOn || c.guard.active+c.guard.over+c.guard.lastLine == 0)
	})
	if !seen || c.hal.set("chipform-arm", "TRUE", "chipform-watch", "TRUE") != nil || !c.await(func() bool { return c.guard.supervised > 0 }) {
		return errors.New("the guard does not arm. " + loadTheGuard + ", as it is shipped")
	}
	return nil
}

// judgeJob finds every way in which a program stops, but for its end and the operator's pause.
func (c *connection) judgeJob(now float64) error {
	select {
	case err := <-c.job.launch:
		if err != nil {
			return err
		}
	default:
	}
	m, line, wasFeeding := &c.motion, int(ownLine(c.guard.lastLine)), c.job.feeding
	switch c.job.feeding = m.inFeedMove() && m.speedOut != 0; {
	case m.on == 0:
		return errors.New("the machine went off, or into an emergency stop")
	case c.guard.over > 0 && c.program.finishedAt(line):
		return nil
	case c.guard.over > 0:
		return fmt.Errorf("the program was aborted at line %d%s", line, c.shell.complaints())
	case c.guard.supervised == 0:
		return errors.New("the guard has stopped the feed, because no command came in time")
	case c.guard.begun == 0 && time.Since(c.job.launched) > patience:
		return fmt.Errorf("the program did not start%s", c.shell.complaints())
	case wasFeeding && m.inFeedMove() && m.speedOut == 0 && m.velocity > 0:
		return errors.New("the spindle stopped in a feed move")
	}
	return m.checkFollowing(now)
}

// Abort leaves alone a program that the operator has started since.
func (c *connection) Abort() error {
	if err := c.poll(); err != nil || c.shell == nil {
		return err
	}
	if _, ours := c.holdsOurs(); ours {
		if err := c.shell.set("abort"); err != nil {
			return err
		} else if !c.await(func() bool { return c.motion.idle > 0 }) {
			return errors.New("the program did not end. Abort it at the control")
		}
	}
	return c.hal.set("chipform-arm", "FALSE", "chipform-watch", "FALSE")
}

func (c *connection) Retract(moves map[string]float64) error {
	if c.job == nil || c.motion.idle == 0 {
		return errors.New("it retracts only after its own program is aborted")
	}
	// G8 makes X a radius. M70 and M72 keep the operator's modes.
	line, goals := "mdi G21 G8 G91 G0", make([]float64, len(c.Axes))
	for i, a := range c.motion.axes {
		goals[i] = a.commanded*c.motion.mmInUnit + moves[c.Axes[i:i+1]]
	}
	for _, axis := range slices.Sorted(maps.Keys(moves)) {
		if len(axis) != 1 || !strings.Contains(c.Axes, axis) {
			return fmt.Errorf("it has no axis %q to retract", axis)
		}
		line += fmt.Sprintf(" %s%.4f", strings.ToUpper(axis), moves[axis])
	}
	if err := c.shell.set("mode mdi", "mdi M70", line, "mdi M72"); err != nil {
		return err
	}
	arrived := func() bool {
		return slices.EqualFunc(c.motion.axes, goals, func(a axis, goal float64) bool {
			off := a.commanded*c.motion.mmInUnit - goal
			return -0.01 < off && off < 0.01
		})
	}
	if !c.await(arrived) {
		return fmt.Errorf("the tool did not retract%s", c.shell.complaints())
	}
	return nil
}

// endJob leaves a program at a pause under the guard, and in its file, for a run to go on with.
func (c *connection) endJob() {
	launched := !c.job.launched.IsZero()
	if c.poll() != nil || c.motion.idle == 0 || launched && c.guard.begun == 0 && c.guard.active > 0 && time.Since(c.job.launched) < patience {
		return
	}
	_ = c.hal.set("chipform-arm", "FALSE", "chipform-watch", "FALSE")
	_ = os.Remove(c.job.path)
}
