package testenv

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Row is a row of a DuckDB result by column name, with JSON's types: float64
// for every number, string (dates too), bool, and nil for NULL.
type Row map[string]any

// DuckDB runs SQL in a new in-memory DuckDB and returns the last statement's rows.
func DuckDB(t testing.TB, sql string) []Row {
	t.Helper()
	program, err := exec.LookPath(filepath.Join(moduleRoot(), "bin", "tools", "duckdb-query"))
	if err != nil {
		Missing(t, "DuckDB", "run make bin/tools/duckdb-query")
	}
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), program)
	cmd.Stdin, cmd.Stderr = strings.NewReader(sql), &complaint
	output, err := cmd.Output()
	require.NoError(t, err, complaint.String())
	var rows []Row
	require.NoError(t, json.Unmarshal(output, &rows))
	return rows
}

// packageFolder is where the test began, whatever it has done with Chdir since.
var packageFolder, _ = os.Getwd()

func moduleRoot() string {
	folder := packageFolder
	for {
		_, err := os.Stat(filepath.Join(folder, "go.mod"))
		if err == nil || folder == filepath.Dir(folder) {
			return folder
		}
		folder = filepath.Dir(folder)
	}
}
