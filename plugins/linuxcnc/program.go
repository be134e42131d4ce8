package linuxcnc

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// prologue turns the adaptive feed on. Before that it makes sure that nobody starts the
// program by hand, when it would run at its top feed with no controller.
const prologue = `o<chipform> if [#<_hal[chipform-supervised]> EQ 0]
(ABORT, This program runs only under Chipform)
o<chipform> endif
M52 P1
`

// program is one that has been found fit to supervise.
type program struct {
	// text has the prologue.
	text string
	// lastMove and lastFeed are lines of the program as it was given.
	lastMove, lastFeed int
	// branches is true if its last move may be any.
	branches bool
}

var (
	comment  = regexp.MustCompile(`\([^)]*\)|;.*`)
	named    = regexp.MustCompile(`<[^>]*>`)
	flow     = regexp.MustCompile(`^/?(?:N[\d.]+)?O(<[^>]*>|\d+|\[.*\]|#\d+)(SUB|CALL|[A-Z]*)`)
	brackets = regexp.MustCompile(`(?:ABS|ACOS|ASIN|ATAN|COS|EXISTS|EXP|FIX|FUP|LN|ROUND|SIN|SQRT|TAN)?\[[^\[\]]*\]`)
	word     = regexp.MustCompile(`([A-Z])([-+]?[\d.]*)`)
)

// Each of these codes makes a move that a hold does not stop, or whose feed rate is not known.
var refused = map[string]string{
	"G33": "follows the spindle, and no hold stops it", "G33.1": "follows the spindle, and no hold stops it", "G76": "follows the spindle, and no hold stops it",
	"G74": "taps, and cannot be held", "G84": "taps, and cannot be held", "G93": "gives a time and no feed rate", "M98": "calls a program that cannot be checked",
}

// scan is the state of a reading of a program from top to bottom.
type scan struct {
	program
	hasUnits, feeds, ended bool
	// adaptiveOff is the line that turned the adaptive feed off, or 0.
	adaptiveOff   int
	subs, callees []string
}

func prepare(text string) (program, error) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	lines := strings.Split(text, "\n")
	var s scan
	for i, line := range lines {
		if err := s.take(i+1, line); err != nil {
			return program{}, fmt.Errorf("line %d of the program %w", i+1, err)
		}
	}
	for _, callee := range s.callees {
		if !slices.Contains(s.subs, callee) {
			return program{}, fmt.Errorf("the program calls o%.40s in another file, which cannot be checked. Copy that subroutine into it", strings.ToLower(callee))
		}
	}
	if s.lastMove == 0 {
		return program{}, errors.New("the program has no move. Check its file")
	}
	// An opening % must stay the first line.
	head := 0
	if first := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) != "" }); strings.TrimSpace(lines[first]) == "%" {
		head = first + 1
	}
	s.text = strings.Join(slices.Insert(lines, head, strings.TrimSuffix(prologue, "\n")), "\n")
	return s.program, nil
}

func (s *scan) take(number int, line string) error {
	line = strings.ToUpper(strings.Join(strings.Fields(comment.ReplaceAllString(line, "")), ""))
	if match := flow.FindStringSubmatch(line); match != nil {
		if s.branches = s.branches || match[2] != ""; match[2] == "SUB" {
			s.subs = append(s.subs, match[1])
		} else if match[2] == "CALL" {
			s.callees = append(s.callees, match[1])
		}
		return nil
	}
	const deepest = 50
	line = named.ReplaceAllString(line, "")
	for i := 0; i < deepest && brackets.MatchString(line); i++ {
		line = brackets.ReplaceAllString(line, "#")
	}
	words := map[string]bool{}
	for _, match := range word.FindAllStringSubmatch(line, -1) {
		value, err := strconv.ParseFloat(match[2], 64)
		code := match[1] + strconv.FormatFloat(value, 'g', -1, 64)
		if words[match[1]], words[code] = true, err == nil; err != nil && (match[1] == "G" || match[1] == "M") {
			return fmt.Errorf("works out its %s code, which cannot be checked. Write the number", match[1])
		} else if why := refused[code]; why != "" {
			return fmt.Errorf("has %s, which %s. Run that part in a program of its own, without Chipform", code, why)
		}
	}
	return s.follow(number, words)
}

func (s *scan) follow(number int, words map[string]bool) error {
	has := func(codes ...string) bool {
		return slices.ContainsFunc(codes, func(code string) bool { return words[code] })
	}
	if s.hasUnits = s.hasUnits || has("G20", "G21"); has("M52") && has("P") && !has("P1") {
		s.adaptiveOff = number
	} else if has("M52") {
		s.adaptiveOff = 0
	}
	s.feeds = has("G1", "G2", "G3") || s.feeds && !has("G0", "G80")
	moves := has("X", "Y", "Z") && !has("G10", "G52", "G92", "G43.1", "G43.2") && (!s.ended || s.branches)
	s.ended = s.ended || has("M2", "M30")
	switch {
	case !moves:
		return nil
	case !s.hasUnits && !s.branches:
		return errors.New("moves before any G20 or G21, so its units are whatever was left on. Add one")
	case s.feeds && s.adaptiveOff > 0:
		return fmt.Errorf("feeds after line %d has turned the adaptive feed off, so the control would ignore the loop. Remove that M52", s.adaptiveOff)
	case s.feeds && !has("G28", "G30"):
		s.lastFeed = number
	}
	s.lastMove = number
	return nil
}

// ownLine takes the prologue off a line that LinuxCNC tells.
func ownLine(line float64) float64 { return max(line-float64(strings.Count(prologue, "\n")), 0) }

// finishedAt is false if the program was cut short on the highest line that it reached.
func (p program) finishedAt(line int) bool {
	return p.branches || line >= p.lastMove || line > p.lastFeed
}
