package cli

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
)

func TestExitCodes(t *testing.T) {
	var said strings.Builder
	a := &app{stderr: &said}
	for err, code := range map[error]int{
		errors.New("disk full"):              1,
		&session.Failure{RunID: "r1"}:        1,
		&session.Failure{Type: api.BadInput}: 2,
		usage(errors.New("no data")):         2,
		alarmError{}:                         3,
	} {
		assert.Equal(t, code, a.explain(fmt.Errorf("wrapped: %w", err)), err)
	}
	assert.Equal(t, "Its finished steps are kept. To go on: matchaudit runs retry r1\n", said.String())
}

func TestBadFlagsAreRefusedBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, cause := range map[string]string{
		"audit a.csv --max-harmed-share 5":              "from 0 to 1",
		"audit a.csv --max-harm NaN":                    "from 0 to 1",
		"audit a.csv --from 03/04/2025":                 "write a date as",
		"audit a.csv --from 2025-02-01 --to 2025-01-01": "start must be before its end",
		"train a.csv --name m --epochs 0":               "--epochs must be above 0",
		"simulate --out x extra":                        `unexpected argument "extra"`,
	} {
		root := new(app).root()
		root.SetArgs(append(strings.Fields(line), "--home", "home"))
		assert.ErrorContains(t, root.ExecuteContext(t.Context()), cause, line)
	}
	assert.NoDirExists(t, "home")
}

func TestOnlyGivenFlagsOverrideSettings(t *testing.T) {
	var given api.AuditSettings
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.StringVar(&given.Model, "model", "", "")
	flags.BoolVar(&given.NoEstimates, "no-estimates", false, "")
	flags.Var(shareFlag(&given.MaxHarmedShare), "max-harmed-share", "")
	require.NoError(t, flags.Parse([]string{"--no-estimates=false", "--max-harmed-share", "0"}))

	settings := api.AuditSettings{Model: "m", NoEstimates: true, MaxHarmedShare: new(0.5)}
	override(flags, &settings, given)
	assert.Equal(t, api.AuditSettings{Model: "m", MaxHarmedShare: new(0.0)}, settings)
}

func TestDataReplacesTheConfiguredTablesAndKeepsTheirDialect(t *testing.T) {
	var from sourceFlags
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	from.add(flags)
	require.NoError(t, flags.Parse([]string{"--decimal", "comma", "--to", "2025-03-01T01:00:00+01:00"}))
	source := api.Source{Data: "/old.csv", Scores: api.Table{File: "/scores.csv"}}
	source.Input.Delimiter, source.Input.Decimal = "tab", "point"

	want := source
	want.Input.Decimal, want.To = "comma", time.Date(2025, time.March, 1, 0, 0, 0, 0, time.UTC)
	require.NoError(t, from.apply(&config.Config{}, &source, nil))
	assert.Equal(t, want, source)

	want.Data, want.Scores = "/new.csv", api.Table{}
	require.NoError(t, from.apply(&config.Config{}, &source, []string{"/new.csv"}))
	assert.Equal(t, want, source)
}
