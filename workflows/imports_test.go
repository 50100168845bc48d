package workflows_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// dependencies lists the packages that importing workflows compiles, for which a template's condition holds.
func dependencies(t *testing.T, cgo, condition string) []string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if "+condition+"}}{{.ImportPath}}{{end}}", ".")
	list.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
	var complaints strings.Builder
	list.Stderr = &complaints
	output, err := list.Output()
	require.NoError(t, err, complaints.String())
	return strings.Fields(string(output))
}

func TestImportNeedsNoCgo(t *testing.T) {
	// With cgo off, go list passes over the files that need it.
	assert.Empty(t, dependencies(t, "1", "and .CgoFiles (not .Standard)"))
}

func TestImportNeedsNoCloudSDKOrDatabaseDriver(t *testing.T) {
	packages := dependencies(t, "0", "true")
	require.Contains(t, packages, "go.temporal.io/sdk/workflow")
	// Drivers register with database/sql. UUID types use only database/sql/driver.
	assert.NotContains(t, packages, "database/sql")
	heavy := `^(gocloud\.dev|cloud\.google\.com|google\.golang\.org/api|go\.temporal\.io/server|modernc\.org|github\.com/(aws|Azure|jackc))(/|$)`
	for _, path := range packages {
		assert.NotRegexp(t, heavy, path)
	}
}
