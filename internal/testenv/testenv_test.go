package testenv_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"gocloud.dev/blob"
	_ "gocloud.dev/blob/s3blob"

	"github.com/matchaudit/matchaudit/internal/testenv"
)

// The database servers are exercised by the tests of internal/warehouse.

func TestS3KeepsObjects(t *testing.T) {
	server := testenv.S3(t)
	server.Setenv()
	bucket, err := blob.OpenBucket(t.Context(), server.URL)
	require.NoError(t, err)
	defer bucket.Close()

	require.NoError(t, bucket.WriteAll(t.Context(), "runs/a.txt", []byte("kept"), nil))
	content, err := bucket.ReadAll(t.Context(), "runs/a.txt")
	require.NoError(t, err)
	require.Equal(t, "kept", string(content))
	require.Contains(t, server.At("runs"), "s3://audits/runs?")
}

func TestNoCredentialsAreSoughtAfterATestEnds(t *testing.T) {
	t.Run("ended", func(t *testing.T) { testenv.S3(t).Setenv() })
	require.Equal(t, "true", os.Getenv("AWS_EC2_METADATA_DISABLED"))
	require.Equal(t, "dummy", os.Getenv("AWS_ACCESS_KEY_ID"))
}

func TestDuckDBReadsParquet(t *testing.T) {
	rows := testenv.DuckDB(t, fmt.Sprintf(`
		copy (select range as n from range(5)) to '%[1]s';
		select sum(n) as total, 0.25 as share, 'a' as name, null as nothing,
			current_setting('autoinstall_known_extensions') as fetches
		from '%[1]s'`, filepath.Join(t.TempDir(), "numbers.parquet")))
	require.Equal(t, []testenv.Row{{"total": 10.0, "share": 0.25, "name": "a", "nothing": nil, "fetches": false}}, rows)
}
