package prune

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// Scratch removes what killed commands left in a temporary folder before the cutoff.
func Scratch(dir string, cutoff time.Time) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if info, gone := entry.Info(); gone == nil && info.ModTime().Before(cutoff) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}
