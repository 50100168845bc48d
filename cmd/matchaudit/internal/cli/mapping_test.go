package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/internal/config"
)

func TestTheSuggestedBlockCanBePasted(t *testing.T) {
	want := dialect.Dialect{
		PoolBy: "week", Decimal: ",", Columns: map[string]string{"* score": "score_*", "Case #: new": "case_id", "No": "person_id", "2025": "size"},
		Values: map[string]map[string]string{"outcome": {"2": "0", "left": ""}},
	}
	block, err := inputBlock(want)
	require.NoError(t, err)
	require.Contains(t, block, "\n  pool_by: week\n")
	file := filepath.Join(t.TempDir(), "temporal.yaml")
	require.NoError(t, os.WriteFile(file, []byte(block), 0o600))
	c, err := config.Load(file, t.TempDir())
	require.NoError(t, err)
	require.Equal(t, want, c.Input)
}
