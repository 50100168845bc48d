package e2e_test

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
)

func TestAFailedCheckReachesTheTerminalTheVerdictAndTheTables(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	file, err := filepath.Abs("../../../../internal/audit/testdata/records/repeated-people.csv.gz")
	require.NoError(t, err)
	assert.Contains(t, u.run("check", file), "they fail 1 check")
	assert.Contains(t, u.run("place --json --out placed.csv", file), "People repeat")

	result := u.audit("--features age", file)
	assert.Equal(t, harm.Inconclusive, result.Policies[harm.Matcher].Verdict)
	rows := records(t, u.run("export latest checks"))
	require.Len(t, rows, len(result.Checks))
	for _, row := range rows {
		assert.Equal(t, row["name"] == "repeated_people", row["status"] == "failed", row["name"])
	}
}

func TestEveryReleasesModelsRefuseScoresInPercent(t *testing.T) {
	t.Parallel()
	onnxtest.Require(t)
	eachRelease(t, func(t *testing.T, u *user) {
		lines := strings.Split(strings.TrimSpace(u.read("history/people.csv")), "\n")
		header := strings.Split(lines[0], ",")
		for i := 1; i < len(lines); i++ {
			cells := strings.Split(lines[i], ",")
			for j, name := range header {
				if strings.HasPrefix(name, "score_") {
					cells[j] = strconv.FormatFloat(100*decode[float64](t, cells[j]), 'f', 2, 64)
				}
			}
			lines[i] = strings.Join(cells, ",")
		}
		u.write("history/people.csv", strings.Join(lines, "\n")+"\n")
		for _, model := range []string{"repair", "advice"} {
			assert.Contains(t, u.fails(2, "place history --out percent.csv --model "+model), "as if in percent")
			assert.NoFileExists(t, u.path("percent.csv"))
		}
		if strings.HasSuffix(t.Name(), "release-1.zip") {
			assert.Contains(t, u.fails(2, "export", u.read("printed/run"), "checks"), "before there were checks")
		}
	})
}
