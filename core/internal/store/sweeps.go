package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/chipform/chipform/schemas/formats"
)

// Sweep holds the finished rows of one sweep. Each file is a run of rows, named
// by the first, so shards and resumed sweeps find each other's work.
type Sweep struct{ dir string }

// Stretch is a run of rows that one file holds.
type Stretch struct {
	First, Count int
	// size leaves out a last line that a kill has torn.
	size int64
}

// OpenSweep makes the folder of the sweep with that key, beside a spec.
func OpenSweep(specDir, key string) (Sweep, error) {
	all := filepath.Join(specDir, ".chipform", "sweeps")
	s := Sweep{filepath.Join(all, key)}
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return s, err
	}
	return s, os.WriteFile(filepath.Join(all, ".gitignore"), []byte("*\n"), 0o666)
}

func (s Sweep) path(first int) string { return filepath.Join(s.dir, strconv.Itoa(first)+".jsonl") }

// Stretches lists the files in order, each up to its first entry that is torn or no longer valid.
func (s Sweep) Stretches(valid func(formats.SweepEntry) bool) (stretches []Stretch, _ error) {
	files, err := os.ReadDir(s.dir)
	for _, file := range files {
		first, notOurs := strconv.Atoi(strings.TrimSuffix(file.Name(), ".jsonl"))
		if notOurs != nil {
			continue
		}
		stretch := Stretch{First: first}
		err = errors.Join(err, s.read(first, func(entry formats.SweepEntry, size int) bool {
			if !valid(entry) {
				return false
			}
			stretch.Count, stretch.size = stretch.Count+1, stretch.size+int64(size)
			return true
		}))
		stretches = append(stretches, stretch)
	}
	slices.SortFunc(stretches, func(a, b Stretch) int { return a.First - b.First })
	return stretches, err
}

func (s Sweep) read(first int, next func(entry formats.SweepEntry, size int) bool) error {
	file, err := os.Open(s.path(first))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	for lines := bufio.NewReader(file); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		var entry formats.SweepEntry
		if whole := err == nil && decode(line, &entry) == nil; !whole || !next(entry, len(line)) {
			return nil
		}
	}
}

// Each reads the rows of a stretch between two numbers.
func (s Sweep) Each(stretch Stretch, from, to int, do func(formats.Combination) error) (err error) {
	row := stretch.First
	reading := s.read(stretch.First, func(entry formats.SweepEntry, _ int) bool {
		if row++; row > from {
			err = do(entry.Combination)
		}
		return err == nil && row < to
	})
	if err == nil && reading == nil && row < to {
		return fmt.Errorf("%s has lost rows", s.path(stretch.First))
	}
	return errors.Join(err, reading)
}

// Appender adds rows to a stretch, which it holds locked.
type Appender struct {
	*Stretch
	file *os.File
	lock *flock.Flock
}

// Append fails with a [*Busy] if another process is adding to that stretch.
func (s Sweep) Append(stretch *Stretch) (*Appender, error) {
	a := &Appender{Stretch: stretch, lock: flock.New(s.path(stretch.First)+".lock", flock.SetPermissions(0o666))}
	taken, err := a.lock.TryLock()
	if err == nil && !taken {
		err = &Busy{"another sweep"}
	}
	if err == nil {
		a.file, err = os.OpenFile(s.path(stretch.First), os.O_WRONLY|os.O_CREATE, 0o666)
	}
	if err == nil {
		err = a.file.Truncate(stretch.size)
	}
	if err != nil {
		return nil, errors.Join(err, a.lock.Unlock())
	}
	return a, nil
}

// Add writes one row at once, so that a kill loses none that has ended.
func (a *Appender) Add(entry formats.SweepEntry) error {
	entry.FormatVersion = formats.Version
	line, err := json.Marshal(entry)
	if err == nil {
		_, err = a.file.WriteAt(append(line, '\n'), a.size)
	}
	if err == nil {
		a.Count, a.size = a.Count+1, a.size+int64(len(line)+1)
	}
	return err
}

// Close gives the stretch up.
func (a *Appender) Close() error { return errors.Join(a.file.Close(), a.lock.Unlock()) }

// Remove drops all the rows.
func (s Sweep) Remove() { _ = os.RemoveAll(s.dir) }
