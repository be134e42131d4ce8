package linuxcnc

import (
	"errors"
	"math"
)

// pins are the machine's, as HAL tells them.
type pins struct {
	on, auto, idle, paused                       float64
	line, kind, velocity, requested, scaledFeed  float64
	adaptive, feedOverride, speedOverride, limit float64
	speedOut, speedIn, turns                     float64
}

// motion is what the pins mean, in mm.
type motion struct {
	pins
	mmInUnit      float64
	measuresSpeed bool
	// ownsSpeed is true while a controller, and not the operator, sets the spindle override.
	ownsSpeed bool

	running, override, line, feeding float64
	feedRate, programmedFeedRate     float64
	speed, programmedSpeed, angle    float64
	axes                             []axis

	// feed is the last F that two pins agreed on, in mode.
	feed           float64
	mode, lastSeen feedMode
	// deafSince is the time since which the feed has not followed the adaptive feed, or 0.
	deafSince float64
}

type axis struct {
	commanded, feedback, relative float64
	// offset is that of the work and the tool together.
	offset, lastOffset, place float64
	known                     bool
}

type feedMode int

const (
	unknownMode feedMode = iota
	perMinute
	perRevolution
)

// The values of motion.motion-type.
const (
	rapidMove = 1
	lineMove  = 2
	arcMove   = 3
)

// watch lists each pin, and where its value goes.
func (m *motion) watch(axes string) map[string]*float64 {
	p := &m.pins
	all := map[string]*float64{
		"halui.machine.is-on": &p.on, "halui.mode.is-auto": &p.auto, "halui.program.is-idle": &p.idle, "halui.program.is-paused": &p.paused,
		"motion.program-line": &p.line, "motion.motion-type": &p.kind, "motion.current-vel": &p.velocity, "motion.requested-vel": &p.requested,
		"motion.feed-mm-per-minute": &p.scaledFeed, "motion.adaptive-feed": &p.adaptive, "halui.feed-override.value": &p.feedOverride,
		"halui.spindle.0.override.value": &p.speedOverride, "halui.max-velocity.value": &p.limit,
		"spindle.0.speed-out": &p.speedOut, "spindle.0.speed-in": &p.speedIn, "spindle.0.revs": &p.turns,
	}
	m.axes = make([]axis, len(axes))
	for i, name := range axes {
		a := &m.axes[i]
		all["axis."+string(name)+".pos-cmd"], all["halui.axis."+string(name)+".pos-feedback"], all["halui.axis."+string(name)+".pos-relative"] = &a.commanded, &a.feedback, &a.relative
	}
	return all
}

// update follows a reading of the pins.
func (m *motion) update() {
	for i := range m.axes {
		m.axes[i].update(m.mmInUnit)
	}
	if m.running = m.auto * (1 - m.idle); m.idle > 0 {
		m.line, m.feeding = 0, 0
	}
	// In a dwell there is no move, and the last one stands.
	if m.kind != 0 {
		m.line, m.feeding = m.pins.line, map[bool]float64{true: 1}[m.inFeedMove()]
	}
	// motion.feed-mm-per-minute is by the revolution under G95, and goes on in a pause.
	m.feedRate, m.speed, m.angle = 60*m.velocity*m.mmInUnit, math.Abs(m.speedOut), m.turns
	if m.measuresSpeed {
		m.speed = math.Abs(60 * m.speedIn)
	}
	m.programmedSpeed, m.override = math.Abs(m.speedOut)/max(m.speedOverride, 0.01), m.feedOverride
	if !m.ownsSpeed {
		m.override = min(m.override, m.speedOverride)
	}
	if m.programmedFeedRate = 0; m.inFeedMove() {
		m.programmedFeedRate = m.programmedRate()
	}
	// The operator may also lower the highest velocity.
	if limit := 60 * m.limit * m.mmInUnit; m.feedRate > 0.99*limit && m.programmedFeedRate*m.adaptive > limit {
		m.override = min(m.override, limit/(m.programmedFeedRate*m.adaptive))
	}
}

func (m *motion) inFeedMove() bool { return m.kind == lineMove || m.kind == arcMove }

// halui writes its two places one after the other, so an offset counts once it has been read twice.
func (a *axis) update(mmInUnit float64) {
	const rounding = 2e-3 // mm, of HAL's seven digits
	offset := (a.feedback - a.relative) * mmInUnit
	if !a.known || math.Abs(offset-a.lastOffset) < rounding && math.Abs(offset-a.offset) > rounding {
		a.offset, a.known = offset, true
	}
	a.lastOffset, a.place = offset, a.commanded*mmInUnit-a.offset
}

// seenMode compares two pins that both hold F. No pin tells G94 from G95, but only under G94 is one of the two by the second.
func (m *motion) seenMode() feedMode {
	// M50 P0 turns the feed override off.
	for _, scale := range []float64{m.adaptive * m.feedOverride, m.adaptive} {
		for mode, seconds := range []float64{perMinute: 60, perRevolution: 1} {
			if math.Abs(m.scaledFeed/(m.requested*m.mmInUnit*scale*seconds)-1) < 0.2 {
				return feedMode(mode)
			}
		}
	}
	return unknownMode
}

// programmedRate keeps the last feed through a blend, in which the requested velocity is the axis's highest.
// In doubt between the modes it takes the higher rate, which makes a scale that errs on the slow side.
func (m *motion) programmedRate() float64 {
	seen := m.seenMode()
	if seen != unknownMode || m.mode == unknownMode {
		m.feed = m.requested * m.mmInUnit
	}
	if seen != unknownMode && seen == m.lastSeen {
		m.mode = seen
	}
	m.lastSeen = seen
	byMinute, byRevolution := 60*m.feed, m.feed*m.programmedSpeed
	switch {
	case m.mode == unknownMode || seen != unknownMode && seen != m.mode:
		return max(byMinute, byRevolution)
	case m.mode == perMinute:
		return byMinute
	}
	return byRevolution
}

// checkFollowing finds a control that ignores the adaptive feed.
func (m *motion) checkFollowing(now float64) error {
	const longest = 0.5 // s
	if !m.inFeedMove() || m.velocity == 0 || m.lastSeen != unknownMode || m.scaledFeed <= m.requested*m.mmInUnit*m.adaptive*m.feedOverride {
		m.deafSince = 0
	} else if m.deafSince == 0 {
		m.deafSince = now
	} else if now-m.deafSince > longest {
		return errors.New("the feed does not follow the adaptive feed. Look for an M52 P0, or for a feed rate above the axis's highest")
	}
	return nil
}
