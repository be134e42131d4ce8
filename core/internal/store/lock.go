package store

import (
	"encoding/json"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/chipform/chipform/schemas/formats"
)

const (
	lockFile   = ".lock"
	holderFile = ".holder.json"
)

// Lock is the right to add a run. The system frees it when its holder dies.
type Lock struct {
	runs Runs
	file *flock.Flock
}

// Busy is the error of a lock that another process holds.
type Busy struct{ Holder string }

func (b *Busy) Error() string { return b.Holder + " holds the lock" }

// Lock takes the lock, or fails at once with a [*Busy].
func (r Runs) Lock() (*Lock, error) {
	if err := os.MkdirAll(r.dir, 0o777); err != nil {
		return nil, err
	}
	lock := &Lock{r, flock.New(filepath.Join(r.dir, lockFile), flock.SetPermissions(0o666))}
	taken, err := lock.file.TryLock()
	if err != nil {
		return nil, err
	}
	if !taken {
		return nil, &Busy{r.holder()}
	}
	holder := formats.LockHolder{FormatVersion: formats.Version, User: os.Getenv("USER"), Process: os.Getpid(), Since: time.Now()}
	if current, err := user.Current(); err == nil {
		holder.User = current.Username
	}
	holder.Host, _ = os.Hostname()
	data, _ := json.Marshal(holder)
	if err := os.WriteFile(filepath.Join(r.dir, holderFile), data, 0o666); err != nil {
		lock.Release()
		return nil, err
	}
	return lock, nil
}

func (r Runs) holder() string {
	var holder formats.LockHolder
	if data, err := os.ReadFile(filepath.Join(r.dir, holderFile)); err != nil || decode(data, &holder) != nil {
		return "another apply"
	}
	return fmt.Sprintf("%s on %s (process %d, since %s)", holder.User, holder.Host, holder.Process, holder.Since.Local().Format(time.DateTime))
}

// Release gives the lock up.
func (l *Lock) Release() {
	_ = os.Remove(filepath.Join(l.runs.dir, holderFile))
	_ = l.file.Unlock()
}
