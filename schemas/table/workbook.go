package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/chipform/chipform/schemas/suggest"
)

func (f *File) readWorkbook(r io.Reader) (err error) {
	const largest = 1 << 30
	damaged := func(cause any) error {
		return fmt.Errorf("the workbook is cut short or damaged, or is no xlsx file (%v); save it again", cause)
	}
	defer func() {
		// The library trusts the indexes in a workbook.
		if cause := recover(); cause != nil {
			err = damaged(cause)
		}
	}()
	book, err := excelize.OpenReader(r, excelize.Options{UnzipSizeLimit: largest})
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = book.Close() }()
	names := book.GetSheetList()
	if wanted := f.options.Sheet; wanted != "" {
		at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
		if at < 0 {
			return fmt.Errorf("there is no sheet %q; use %s", wanted, suggest.Or(names))
		}
		names = names[at : at+1]
	}
	for _, name := range names {
		s, err := openSheet(f, book, name)
		if err != nil {
			return damaged(err)
		}
		defer func() { _ = s.raw.Close() }()
		if sample := s.sample(); layOut(sample).first == len(sample) {
			continue
		} else if f.Layout != "" {
			f.warn("the sheet %q has numbers too, and is left out; name the sheet that you want", name)
			continue
		} else if f.Layout, err = fmt.Sprintf("sheet %q", name), f.readGrid(sample, 0, s.next); err != nil {
			return err
		}
		if err := s.raw.Error(); err != nil {
			return damaged(err)
		} else if s.stopped != nil {
			return s.stopped
		}
	}
	if f.Layout == "" {
		return errors.New("no sheet has rows of numbers; check that the data were saved")
	}
	return nil
}

// sheet reads cells with all their digits, whatever they are shown with.
type sheet struct {
	file       *File
	raw, shown *excelize.Rows
	line       int
	// clocks marks the columns that are shown as times, and are stored as days.
	clocks  map[int]bool
	stopped error
}

func openSheet(f *File, book *excelize.File, name string) (s *sheet, err error) {
	s = &sheet{file: f, clocks: map[int]bool{}}
	if s.raw, err = book.Rows(name); err == nil {
		s.shown, err = book.Rows(name)
	}
	return s, err
}

func (s *sheet) sample() (rows []row) {
	const sampled = 500
	for r, more := s.next(); more; r, more = s.next() {
		if rows = append(rows, r); len(rows) == sampled {
			break
		}
	}
	// It was only read, so closing cannot lose anything.
	_ = s.shown.Close()
	s.shown = nil
	return rows
}

func (s *sheet) next() (row, bool) {
	const mostRows = 1 << 20
	for s.stopped == nil && s.line < mostRows && s.raw.Next() {
		// A fault comes again from Error.
		cells, _ := s.raw.Columns(excelize.Options{RawCellValue: true})
		var shown []string
		if s.shown != nil && s.shown.Next() {
			shown, _ = s.shown.Columns()
		}
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(blanks.Replace(cell))
			days, plain := plainNumber(cells[i], '.')
			if plain && i < len(shown) {
				s.clocks[i] = strings.Contains(shown[i], ":")
			} else if !plain && markIn(cells[i]) == "," {
				cells[i] = strings.Replace(cells[i], ",", ".", 1) // a number that was pasted as text
			}
			if plain && s.clocks[i] && days >= 0 && days < 1e6 {
				micros := int64(days*day*1e6 + 0.5)
				cells[i] = fmt.Sprintf("%d:%02d:%02d.", micros/3600e6, micros/60e6%60, micros/1e6%60) + strconv.FormatInt(1e6+micros%1e6, 10)[1:]
			}
		}
		if s.line++; s.line%1000 == 0 {
			s.stopped = s.file.report(float64(s.line) / mostRows)
		}
		if len(trimmed(cells)) > 0 {
			return row{line: s.line, cells: cells, comment: strings.HasPrefix(cells[0], "# ")}, true
		}
	}
	return row{}, false
}
