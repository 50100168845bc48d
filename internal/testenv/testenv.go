// Package testenv gives tests the real parts that the product works with:
// database servers, an S3 server and DuckDB. Servers listen on loopback, keep
// their files in temporary folders and end with the test.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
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
