// Package testenv gives tests the real parts that the product works with:
// database servers, an S3 server and DuckDB. Servers listen on loopback, keep
// their files in temporary folders and end with the test.
package testenv

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Missing skips a test whose part is not installed, and says how to get it.
// With CI set it fails the test instead.
func Missing(t testing.TB, part, remedy string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed, and CI needs it: %s", part, remedy)
	}
	t.Skipf("%s is not installed: %s", part, remedy)
}

// findProgram looks on PATH and then in the folders that match the patterns,
// last match first. It returns "" if there is no such program.
func findProgram(name string, folderPatterns ...string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, pattern := range folderPatterns {
		if paths, _ := filepath.Glob(filepath.Join(pattern, name)); len(paths) > 0 {
			return slices.Max(paths)
		}
	}
	return ""
}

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
