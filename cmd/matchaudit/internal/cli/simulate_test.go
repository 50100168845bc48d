package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runSimulate(t *testing.T, line string) (string, error) {
	var said strings.Builder
	root := (&app{stdout: &said}).root()
	root.SetArgs(strings.Fields("simulate " + line))
	err := root.ExecuteContext(t.Context())
	return said.String(), err
}

func TestSimulateRefusesFlagsThatWouldDoNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, cause := range map[string]string{
		"--world mars":                           "paper or agency",
		"--cases 10":                             "--cases needs --world agency",
		"--world agency --noise 1":               "--noise needs --world paper",
		"--world agency --follow 0.5":            "--follow needs --deployed or --trial",
		"--world agency --weeks 2":               "--weeks needs --arrivals",
		"--world agency --arrivals ./x":          "another folder",
		"--world agency --arrivals y --weeks 99": "from 1 to 53",
		"--world agency --fixed 30":              "fixed is 30 and must be from 0 to 1",
	} {
		_, err := runSimulate(t, "--out x "+line)
		assert.ErrorContains(t, err, cause, line)
	}
	assert.NoDirExists(t, "x")
}

func TestSimulateWritesAnAgencyAndItsNextArrivals(t *testing.T) {
	t.Chdir(t.TempDir())
	lines := func(path string) []string {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.Split(strings.TrimSpace(string(data)), "\n")
	}
	tables := func(dir string) []string {
		names, err := filepath.Glob(filepath.Join(dir, "*.csv"))
		require.NoError(t, err)
		return names
	}
	const small = "--out past --world agency --cases 100 --years 2 --locations 3 --fit-cases 100 --arrivals next --weeks 2"
	said, err := runSimulate(t, small+" --trial 0.5 --json")
	require.NoError(t, err)
	var made simulatedAgency
	require.NoError(t, json.Unmarshal([]byte(said), &made))
	assert.NotNil(t, made.TrialEffect)
	assert.Equal(t, []string{"past/people.csv", "past/quotas.csv"}, tables("past"))
	assert.Len(t, lines("past/people.csv"), 1+made.People)
	assert.Len(t, lines("past/quotas.csv"), 1+2*3)
	assert.Regexp(t, `^Alder,\d+,2022-01-01,2022-12-31`, lines("next/quotas.csv")[1])

	arrivals := lines("next/people.csv")
	require.Len(t, arrivals, 1+made.Arriving)
	for _, line := range arrivals[1:] {
		for at, name := range strings.Split(arrivals[0], ",") {
			if name == "location" || name == "outcome" || name == "trial_arm" || name == "recommended_location" {
				assert.Empty(t, strings.Split(line, ",")[at], name)
			}
		}
	}

	_, err = runSimulate(t, "--out past --pools 1")
	require.NoError(t, err)
	assert.Equal(t, []string{"past/capacities.csv", "past/people.csv"}, tables("past"), "no quotas are left for an audit to find")

	require.NoError(t, os.Remove("next/.simulated"))
	_, err = runSimulate(t, small)
	require.ErrorContains(t, err, "was not simulated")
	assert.Len(t, tables("past"), 2, "a refusal removes nothing")
}
