package keys

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Users' storage and queries hold these names, so none may change.
func TestKeysArePinned(t *testing.T) {
	require.Equal(t, "results/pools/run=r/data.parquet", Table("pools", "r"))
	require.Equal(t, "reports/r/report.html", Report("r", "report.html"))
	require.Equal(t, "runs/r.json", Record("r"))
	require.Equal(t, "cells/d.json", Cell("d"))
	require.Equal(t, "work/r/ingested-data.json", WorkOf("r").Ingested("data"))
	require.Equal(t, "work/r/batches/0000012.json", WorkOf("r").Batch(12, "json"))
}
