// Package prune deletes stored data past an age.
package prune

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/matchaudit/matchaudit/internal/job"
	"github.com/matchaudit/matchaudit/internal/layout"
	"github.com/matchaudit/matchaudit/internal/snapshot"
	"github.com/matchaudit/matchaudit/internal/store"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

// The kinds of thing that are stored.
const (
	run       = "run"
	snap      = "snapshot"
	model     = "model"
	cell      = "experiment cell"
	temporary = "temporary file"
)

// Item is files that are deleted together, once the newest of them is old enough.
type Item struct {
	Kind     string    `json:"kind"`
	Name     string    `json:"name"`
	Bytes    int64     `json:"bytes"`
	Modified time.Time `json:"modified"`
	// keys are its files and folders.
	keys []string
}

// owner returns the item that a file belongs to, and the file or folder to remove for it.
// A file that we did not write belongs to none.
func owner(key string) (kind, name, remove string) {
	parts := strings.Split(key, "/")
	switch top := parts[0]; {
	case top == layout.Results && len(parts) == 4 && strings.HasPrefix(parts[2], "run="):
		return run, strings.TrimPrefix(parts[2], "run="), path.Dir(key)
	case top == layout.Runs && len(parts) == 2 && path.Ext(key) == ".json":
		return run, strings.TrimSuffix(parts[1], ".json"), key
	case (top == layout.Reports || top == layout.Works) && len(parts) > 2:
		return run, parts[1], path.Join(parts[:2]...)
	case top == layout.Snapshots && len(parts) == 3:
		return snap, parts[1], path.Dir(key)
	case top == layout.Models && len(parts) > 2:
		return model, parts[1], path.Join(parts[:2]...)
	case top == layout.Cells && len(parts) == 2:
		return cell, parts[1], key
	case top == store.Unfinished && len(parts) > 1:
		return temporary, parts[1], path.Join(parts[:2]...)
	}
	return "", "", ""
}

// Find returns what is older than the cutoff. It keeps a snapshot that a kept,
// unfinished run needs, and models unless asked.
func Find(ctx context.Context, s *store.Store, cutoff time.Time, models bool) ([]Item, error) {
	entries, err := s.List(ctx, "")
	if err != nil {
		return nil, err
	}
	type identity struct{ kind, name string }
	items := map[identity]Item{}
	for _, entry := range entries {
		kind, name, remove := owner(entry.Key)
		if kind == "" || kind == model && !models {
			continue
		}
		item := items[identity{kind, name}]
		item.Kind, item.Name, item.Bytes, item.keys = kind, name, item.Bytes+entry.Size, slices.Compact(append(item.keys, remove))
		if entry.Modified.After(item.Modified) {
			item.Modified = entry.Modified
		}
		items[identity{kind, name}] = item
	}
	maps.DeleteFunc(items, func(_ identity, item Item) bool { return !item.Modified.Before(cutoff) })
	for _, entry := range entries {
		kind, name, _ := owner(entry.Key)
		if _, doomed := items[identity{kind, name}]; doomed || kind != run || !strings.HasPrefix(path.Base(entry.Key), layout.IngestedPrefix) {
			continue
		}
		ingested, err := job.Ingested.Get(ctx, s, entry.Key)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		delete(items, identity{snap, path.Base(ingested.Snapshot.Key)})
	}
	found := slices.AppendSeq([]Item{}, maps.Values(items))
	slices.SortFunc(found, func(a, b Item) int { return cmp.Or(strings.Compare(a.Kind, b.Kind), strings.Compare(a.Name, b.Name)) })
	return found, nil
}

// Delete removes an item, starting with what marks it as whole, so that no half of one is ever used.
func (item Item) Delete(ctx context.Context, s *store.Store) error {
	var markers []string
	switch item.Kind {
	case run:
		markers = []string{layout.Record(item.Name), layout.Table(schemas.Run{}.Table(), item.Name)}
	case snap:
		markers = []string{path.Join(item.keys[0], snapshot.Manifest)}
	}
	for _, key := range append(markers, item.keys...) {
		if err := s.RemoveAll(ctx, key); err != nil {
			return err
		}
	}
	return nil
}
