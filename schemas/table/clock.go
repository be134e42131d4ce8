package table

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// clockTime is a date that may be left out, and then h:mm:ss, or mm:ss.0 as a spreadsheet shortens it.
var clockTime = regexp.MustCompile(`^(?:(\d{1,4}[-./]\d\d?[-./]\d{1,4})[T ]+(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(\d+):(\d\d):(\d\d(?:[.,]\d+)?)|(\d+):(\d\d[.,]\d+)) ?([AaPp][Mm])?(Z|[+-]\d\d:?\d\d)?$`)

const day = 86400

// clockReader gives the seconds since its first time.
type clockReader struct {
	date                 string
	days, start, earlier float64
	begun                bool
}

func (c *clockReader) seconds(cell string) (float64, error) {
	parts := clockTime.FindStringSubmatch(cell)
	if parts == nil {
		return 0, errors.New("is not a time of day, as the others are; correct it")
	}
	field := func(text string) float64 {
		value, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		return value
	}
	hours, period := field(parts[2]+parts[5]), float64(day)
	if half := strings.ToLower(parts[10]); half != "" {
		hours = float64(int(hours)%12) + map[string]float64{"pm": 12}[half]
	}
	now := 3600*hours + 60*field(parts[3]+parts[6]+parts[8]) + field(parts[4]+parts[7]+parts[9])
	if zone := strings.Replace(parts[11], ":", "", 1); len(zone) == 5 {
		now -= 3600*field(zone[:3]) + 60*field(zone[:1]+zone[3:])
	}
	if parts[8] != "" {
		period = 3600
	}
	switch date := parts[1]; {
	case !c.begun:
		c.start, c.begun = now, true
	case date != c.date:
		days, known := daysBetween(c.date, date)
		if !known {
			return 0, errors.New("has a date whose day and month cannot be told apart; write dates as 2025-03-01")
		}
		c.days += days * day
	case date == "" && now < c.earlier-period/2:
		c.days += period
	}
	c.date, c.earlier = parts[1], now
	// Whole nanoseconds drop the noise of the subtraction.
	return float64(int64((now-c.start)*1e9+0.5))/1e9 + c.days, nil
}

// daysBetween takes the next day if the dates can mean that, and else their only meaning.
func daysBetween(from, to string) (days float64, known bool) {
	meanings := 0
	for _, form := range []string{"2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "2.1.06", "2-1-2006", "2/1/2006", "1/2/2006", "2/1/06", "1/2/06"} {
		a, err := time.Parse(form, from)
		if b, other := time.Parse(form, to); err == nil && other == nil {
			if days, meanings = b.Sub(a).Hours()/24, meanings+1; days == 1 {
				return days, true
			}
		}
	}
	return days, meanings == 1
}
