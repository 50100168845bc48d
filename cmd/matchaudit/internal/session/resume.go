package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
)

// The home folder remembers unfinished commands, so that the same command resumes its run:
// pending/<fingerprint>-<n> holds the run's id, and runs/<id> is locked while a process follows it.

// claim is a run that this process follows.
type claim struct {
	id      string
	resumed bool
	pending string
	lock    *flock.Flock
}

func (s *Session) runLockPath(id string) string { return filepath.Join(s.Config.Home, "runs", id) }

var errLocked = errors.New("another command is working on it")

// lockFile returns errLocked if another process holds the file for all of the wait.
// Some wait is needed, since isLocked holds the lock for an instant.
func lockFile(ctx context.Context, path string, wait time.Duration) (*flock.Flock, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	lock := flock.New(path)
	_, err := lock.TryLockContext(ctx, 10*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errLocked
	}
	return lock, err
}

// lockRun returns errLocked if another process follows the run.
func (s *Session) lockRun(ctx context.Context, id string, resumed bool) (*claim, error) {
	lock, err := lockFile(ctx, s.runLockPath(id), 100*time.Millisecond)
	return &claim{id: id, resumed: resumed, lock: lock}, err
}

// claimRun takes up the unfinished run of an equal command that has ended, or else a new one.
func (s *Session) claimRun(ctx context.Context, v view) (*claim, error) {
	fingerprint, err := s.fingerprint(v)
	if err != nil {
		return nil, err
	}
	for slot := 0; ; slot++ {
		pending := filepath.Join(s.Config.Home, "pending", fmt.Sprintf("%s-%d", fingerprint, slot))
		c, err := s.claimPending(ctx, pending, cmp.Or(api.SafeName(v.run.Name), v.kind))
		if !errors.Is(err, errLocked) {
			return c, err
		}
	}
}

func (s *Session) claimPending(ctx context.Context, pending, name string) (*claim, error) {
	folder, err := lockFile(ctx, filepath.Join(filepath.Dir(pending), ".lock"), math.MaxInt64)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }()
	text, err := os.ReadFile(pending)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	id, resumed := string(text), api.CheckName("", string(text)) == nil
	if resumed {
		finished, err := s.Store.Exists(ctx, keys.Record(id))
		if err != nil {
			return nil, err
		}
		resumed = !finished
	}
	if !resumed {
		unique := make([]byte, 3)
		_, _ = rand.Read(unique) // It never fails.
		id = step.NewID(name, time.Now(), hex.EncodeToString(unique))
	}
	c, err := s.lockRun(ctx, id, resumed)
	if err != nil {
		return nil, err
	}
	c.pending = pending
	if resumed {
		return c, nil
	}
	return c, os.WriteFile(pending, []byte(id), 0o600)
}

// release lets go of the run. With forget, the same command starts a new one.
func (c *claim) release(finished, forget bool) {
	// Leftovers do no harm: a finished run is never resumed.
	if c.pending != "" && (finished || forget) {
		_ = os.Remove(c.pending)
	}
	if finished {
		_ = os.Remove(c.lock.Path())
	}
	_ = c.lock.Close()
}
