package prune_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/prune"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

func TestOnlyWhatIsWhollyOldAndUnneededIsFound(t *testing.T) {
	const needed, idle = "snapshots/0123456789abcdef0123456789abcdef-0", "0123456789abcdef0123456789abcdef-5"
	ctx, cutoff := t.Context(), time.Now().Add(-time.Hour)
	s, err := store.Open(ctx, t.TempDir(), t.TempDir())
	require.NoError(t, err)
	for _, key := range []string{
		keys.Record("old"), keys.Table("people", "old"), keys.Table("people", "retried"),
		needed + "/manifest.json", "snapshots/" + idle + "/manifest.json", "models/m/v1.json", "models/m/run/pools.json",
		// A user's own files, in folders that happen to have our names.
		"work/2024/people.csv", "reports/board/report.html", "tmp/notes.txt", "runs/plan.json", "snapshots/may/a.csv",
		"models/theirs/v1.json", "cells/a.json", "results/survey/run=1/data.parquet",
	} {
		require.NoError(t, s.Put(ctx, key, nil))
		require.NoError(t, os.Chtimes(s.Locate(key), time.Time{}, cutoff.Add(-time.Hour)))
	}
	require.NoError(t, snapshot.Ingested.Put(ctx, s, keys.WorkOf("retried").Ingested("data"), step.IngestResult{Snapshot: step.Snapshot{Key: needed}}))
	found := func(models bool) (names []string) {
		items, err := prune.Find(ctx, s, "", cutoff, models)
		require.NoError(t, err)
		for _, item := range items {
			names = append(names, item.Kind+" "+item.Name)
		}
		return names
	}
	assert.Equal(t, []string{"run old", "snapshot " + idle}, found(false))
	assert.Equal(t, []string{"model m", "run old", "snapshot " + idle}, found(true))
}
