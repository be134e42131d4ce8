package linuxcnc

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

const loadTheGuard = "Load chipform-guard.hal as the last HALFILE"

// checkInstallation starts no halcmd unless LinuxCNC runs, since that would set up a HAL of its own.
func checkInstallation() error {
	version, err := run("linuxcnc_var", "LINUXCNCVERSION")
	if err != nil {
		return errors.New("LinuxCNC's programs are not on the PATH. Run Chipform on the computer of the control")
	} else if !strings.HasPrefix(version, "2.9.") {
		return fmt.Errorf("LinuxCNC is version %.40s, and this driver knows only the commands of 2.9. Use that version", version)
	}
	if _, err := os.Stat("/tmp/linuxcnc.lock"); err != nil {
		return errors.New("LinuxCNC is not running. Start it")
	}
	return nil
}

// checkSignals gives the type of each that is written.
func (c *connection) checkSignals() (types []string, _ error) {
	typeOf := func(name string) (string, error) {
		kind, err := run("halcmd", "stype", name)
		if err != nil {
			return "", fmt.Errorf(`HAL has no signal %s. "halcmd show sig" lists them`, name)
		}
		return kind, nil
	}
	for _, r := range c.Readings {
		if _, err := typeOf(r.Signal); err != nil {
			return nil, err
		}
	}
	for _, w := range c.written {
		kind, err := typeOf(w.Signal)
		if types = append(types, kind); err != nil {
			return nil, err
		}
		shown, _ := run("halcmd", "-s", "show", "sig", w.Signal)
		for line := range strings.Lines(shown) {
			if words := strings.Fields(line); slices.Index(words, w.Signal) == 2 && slices.Contains(words, "<==") {
				return nil, fmt.Errorf("a pin writes to %s already. Give the output a signal of its own", w.Signal)
			}
		}
	}
	return types, nil
}

// checkGuard follows the guard's wires to each way in which it stops the machine.
func (c *connection) checkGuard() error {
	if kind, _ := run("halcmd", "stype", "chipform-command"); kind != "s32" {
		return errors.New("the guard is not in HAL. " + loadTheGuard)
	}
	for _, wire := range [][2]string{
		{"motion.adaptive-feed", "chipform-feed"}, {"motion.feed-hold", "chipform-stopped"}, {"motion.feed-inhibit", "chipform-stopped"},
		{"halui.program.pause", "chipform-pausing"}, {"watchdog.input-0", "chipform-heartbeat"}, {"watchdog.ok-out", "chipform-fed"},
	} {
		if shown, _ := run("halcmd", "-s", "show", "pin", wire[0]); !slices.Contains(strings.Fields(shown), wire[1]) {
			return fmt.Errorf("%s is not wired to the guard's %s. %s, and let nothing unlink it", wire[0], wire[1], loadTheGuard)
		}
	}
	threads, _ := run("halcmd", "-s", "show", "thread")
	for name := range strings.FieldsSeq("watchdog.set-timeouts watchdog.process chipform-alive chipform-stop chipform-pause chipform-clamp chipform-choice") {
		if !slices.Contains(strings.Fields(threads), name) {
			return fmt.Errorf("the guard's %s runs in no thread. %s", name, loadTheGuard)
		}
	}
	var timeout float64
	if err := c.hal.exchange("getp watchdog.timeout-0\n", &timeout); err != nil {
		return err
	} else if timeout > c.Watchdog*1.001 || timeout < 4/c.Rate {
		return fmt.Errorf("the guard's watchdog waits %s s, and the spec allows from %s to %s s. Correct [CHIPFORM]WATCHDOG, or the device's watchdog",
			units.Format(timeout), units.Format(4/c.Rate), units.Format(c.Watchdog))
	}
	return nil
}

func (c *connection) checkUnits() error {
	var unitsInMM float64
	if err := c.hal.exchange("getp halui.machine.units-per-mm\n", &unitsInMM); err != nil {
		return fmt.Errorf(`%w. Add "HALUI = halui" to the [HAL] section`, err)
	} else if product := unitsInMM * c.motion.mmInUnit; product < 0.999 || product > 1.001 {
		return fmt.Errorf("the machine is not set up in %s. Correct the device's units", c.Units)
	}
	if err := c.poll(); err != nil {
		return fmt.Errorf("%w. Check the device's axes", err)
	}
	return nil
}

// holdsOurs is true if the program that is loaded was put there by a run, and has not ended.
func (c *connection) holdsOurs() (text string, ours bool) {
	path, _ := c.shell.get("program")
	data, _ := os.ReadFile(path)
	return string(data), c.guard.active > 0 && c.motion.idle == 0
}

// checkState never cures anything: switching on and homing are the operator's.
func (c *connection) checkState() error {
	var homed float64
	if err := c.hal.exchange("getp motion.is-all-homed\n", &homed); err != nil {
		return err
	}
	loaded, ours := c.holdsOurs()
	switch c.goesOn = ours && c.purpose == schemas.Resume; {
	case c.motion.on == 0:
		return errors.New("the machine is off, or in an emergency stop. Switch it on")
	case homed == 0:
		return errors.New("the machine is not homed. Home it")
	case c.goesOn && (c.motion.paused == 0 || loaded != c.program.text):
		return errors.New("the program of a run is loaded, but not this one at a pause. Abort it at the control")
	case !c.goesOn && c.motion.idle == 0:
		return errors.New("a program is running or paused. Let it end, or abort it at the control")
	case !c.goesOn && c.motion.velocity != 0:
		return errors.New("an axis is moving. Let it stop")
	case c.steersSpeed && c.motion.speedOverride != 1:
		return errors.New("the spindle override is not at 100 %, and a controller needs it. Set it back")
	}
	return nil
}
