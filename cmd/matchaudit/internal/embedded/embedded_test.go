package embedded

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	schema "go.temporal.io/server/schema/sqlite"
)

func TestANewServerSchemaNeedsANewDatabaseVersion(t *testing.T) {
	assert.Equal(t, [3]any{1, "0.11", "0.1"}, [3]any{databaseVersion, schema.Version, schema.VisibilityVersion})
}

func TestANewerOrForeignDatabaseIsLeftAlone(t *testing.T) {
	for version, cause := range map[string]string{"2": ErrNewerDatabase.Error(), "0": "not a matchaudit database"} {
		dir := t.TempDir()
		path := filepath.Join(dir, "temporal.db")
		require.NoError(t, os.WriteFile(path, nil, 0o600))
		require.NoError(t, withDatabase(path, func(db *sql.DB) error {
			_, err := db.Exec("create table theirs (x); pragma user_version = " + version)
			return err
		}))
		before, err := os.ReadFile(path)
		require.NoError(t, err)
		_, err = Join(t.Context(), Options{Dir: dir, Namespace: "default"})
		assert.ErrorContains(t, err, cause)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, before, after)
	}
}
