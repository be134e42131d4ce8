package core

import (
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// failsSafe commands the driver's own emulation, which a second process serves, and then dies on the driver.
func (s *specimen) failsSafe() (string, error) {
	w, _ := s.plan(nil)
	device := s.blockIn(w)
	switch {
	case device == nil || device.hardware == nil:
		return "", errUnplanned
	case device.hardware.Recorded:
		return "it moves nothing", nil
	case !device.hardware.Emulated:
		return "", untried{errors.New("It cannot be emulated, and the kit opens no real device. Test against the device's own simulator that its outputs become safe.")}
	case len(device.hardware.Channels.Inputs) == 0 || len(device.hardware.Channels.Outputs) == 0:
		return "", untried{errors.New("It needs a reading and an output in " + s.origin + ".")}
	}
	commands := device.hardware.Channels.Inputs
	if at := slices.IndexFunc(commands, func(p signal.Port) bool { return p.Safe == nil }); at >= 0 {
		return "", fmt.Errorf("The output %q has no safe value. Give it one.", commands[at].Name)
	}
	twin := *device
	twin.plugin = &plugin{PluginSource: s.subject.PluginSource, standIn: s.subject.standIn}
	if err := s.start(s.ctx, twin.plugin); err != nil {
		return "", errors.New("Started once more, it " + err.Error())
	}
	defer twin.plugin.running.Close()
	address, err := freePort()
	if err != nil {
		return "", untried{err}
	}
	emulation, err := s.open(s.ctx, &twin, schemas.Opening{Purpose: schemas.Emulate, Address: address, Writes: namesOfPorts(device.hardware.Channels.Outputs)})
	if err != nil {
		return "", err
	}
	defer emulation.Close()
	driver, err := s.open(s.ctx, device, schemas.Opening{Purpose: schemas.Command, Address: address, Writes: namesOfPorts(commands)})
	if err != nil {
		return "", err
	}
	defer driver.Close()
	return "its outputs become safe when its host dies", s.abandon(emulation, driver)
}

func (s *specimen) abandon(emulation, driver *openDevice) error {
	readings, commands := driver.Channels.Outputs, driver.Channels.Inputs
	// Nothing is commanded until it is certain that the driver talks to the emulation.
	for _, share := range []float64{0.3, 0.8} {
		if err := s.await(emulation, driver, readings, along(readings, share)); err != nil {
			return fmt.Errorf("The driver does not read what its emulation serves, so nothing was written. It must reach the opening's address. %w", err)
		}
	}
	unsafe, safe := along(commands, 0.7), make([]float64, len(commands))
	for i, port := range commands {
		if safe[i] = *port.Safe; alike(port, unsafe[i], safe[i]) {
			unsafe[i] = along(commands, 0.2)[i]
		}
	}
	if err := s.await(driver, emulation, commands, unsafe); err != nil {
		return fmt.Errorf("Its commands do not reach its emulation. %w", err)
	}
	s.subject.running.Orphan(lastWill)
	if err := s.await(nil, emulation, commands, safe); err != nil {
		return fmt.Errorf("After the death of its host, an output is not safe. %w Hold the device when its stream or standard input ends, before you exit.", err)
	}
	return nil
}

// await writes values to one end, if there is one, until the other reads them.
func (s *specimen) await(from, to *openDevice, ports []signal.Port, values []float64) (err error) {
	for end := time.Now().Add(3 * time.Second); time.Now().Before(end) && s.ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		if from != nil {
			// The next report tells of a failure.
			_ = from.Send(schemas.Order{Action: schemas.Write, Values: values})
		}
		report, fault := to.order(s.ctx, schemas.Order{Action: schemas.Read})
		if err = fault; err == nil && len(report.Values) != len(ports) {
			err = errors.New("It does not give one value for each channel.")
		}
		for i := 0; i < len(ports) && err == nil; i++ {
			if !alike(ports[i], report.Values[i], values[i]) {
				err = fmt.Errorf("%s is %s %s, not %s.", ports[i].Name, units.Format(report.Values[i]), ports[i].Unit, units.Format(values[i]))
			}
		}
		if err == nil {
			break
		}
	}
	return err
}

// along gives a value at a share of each port's range. A truth has only its two ends.
func along(ports []signal.Port, share float64) (values []float64) {
	for _, port := range ports {
		low, high := spanOf(port)
		if values = append(values, low+share*(high-low)); low == 0 && high == 1 {
			values[len(values)-1] = math.Round(share)
		}
	}
	return values
}

func spanOf(port signal.Port) (low, high float64) {
	const reach = 100 // of a port with no range
	low = port.Clamp(-math.MaxFloat64)
	if port.Min == nil {
		low = port.Clamp(0) - reach
	}
	if high = low + reach; port.Max != nil {
		high = *port.Max
	}
	return low, high
}

// alike allows for a device's resolution.
func alike(port signal.Port, a, b float64) bool {
	low, high := spanOf(port)
	return math.Abs(a-b) <= 0.1*(high-low)
}

func namesOfPorts(ports []signal.Port) (names []string) {
	for _, port := range ports {
		names = append(names, port.Name)
	}
	return names
}

func freePort() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", fmt.Errorf("No port of this computer is free for the emulation: %w.", err)
	}
	return listener.Addr().String(), listener.Close()
}
