package config_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/config"
)

func load(t *testing.T, text string) (*config.Config, error) {
	path := filepath.Join(t.TempDir(), "temporal.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return config.Load(path, t.TempDir())
}

func TestTheTemplateWorksAsItIsAndUncommented(t *testing.T) {
	c, err := load(t, config.Template)
	require.NoError(t, err)
	assert.Equal(t, filepath.Join(c.Home, "storage"), c.Storage)

	c, err = load(t, regexp.MustCompile(`(?m)^#(\S|  )`).ReplaceAllString(config.Template, "$1"))
	require.NoError(t, err)
	in, err := c.AuditInput("monthly")
	require.NoError(t, err)
	assert.Equal(t, filepath.Join(filepath.Dir(c.File), "capacities.xlsx"), in.Source.Capacities.File)
	assert.Equal(t, "mdy", in.Source.Input.DateOrder)
	period := in.Source.At(time.Date(2026, 4, 1, 10, 0, 0, 0, time.UTC))
	assert.Equal(t, time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), period.From.UTC())
	assert.Equal(t, time.Date(2026, 1, 1, 11, 0, 0, 0, time.UTC), period.To.UTC())
	assert.Equal(t, 16, c.Transformer.BatchSize, "keys that the file leaves out keep their defaults")

	c, err = config.Load("../../temporal.yaml", t.TempDir())
	require.NoError(t, err)
	assert.Contains(t, c.Audits, "demo")
}

func TestFaultsAreNamedAndSecretsNeverQuoted(t *testing.T) {
	for text, cause := range map[string]string{
		"storge: x":                                                               `line 1: unknown key "storge"`,
		"audits: {a: {data: x, window: 365}}":                                     "not a length of time",
		"audits: {a: {data: x, window: -1d}}":                                     "not a length of time",
		"audits: {a: {data: x, features: age}}":                                   "expected a list",
		"audits: {a: }":                                                           "audits.a: no data",
		"audits: {a/b: {data: x}}":                                                "must start with a letter",
		"audits: {a: {people: {query: q}}}":                                       "`warehouse` with `query`",
		"audits: {a: {data: x, max_harmed_share: 25}}":                            "between 0 and 1",
		"audits: {a: {data: x, publish: {warehouse: w}}}":                         `"w" is not under`,
		"audits: {a: {data: x, schedule: {cron: c, timezone: Mars/Olympus}}}":     "time zone",
		"audits: {a: {data: x, schedule: {cron: c, every: 1d}}}":                  "not both",
		"audits: {a: {data: x, webhook_env: 'https://hooks.test/secret'}}":        "not its value",
		"warehouses: {w: {driver: postgres, dsn_env: 'postgres://u:secret@h/d'}}": "not its value",
		"warehouses: {w: secret}":                                                 "expected keys and values",
		"audits: {a: {data: x, from: 04/03/2021}}":                                "write one as 2025-03-31",
		"storage: caf\xe9s":                                                       "save it as UTF-8",
		"audits:\n\ta: {data: x}":                                                 "not tabs",
		"device: tpu":                                                             "auto, cpu or cuda",
		"transformer: {heads: 3}":                                                 "heads",
		"input: {date_order: first}":                                              "date",
		"storage: a\n---\nstorage: b":                                             "one document",
	} {
		_, err := load(t, text)
		require.ErrorIs(t, err, config.ErrInvalid, text)
		assert.ErrorContains(t, err, cause)
		assert.NotContains(t, err.Error(), "secret")
	}
}

func TestVariablesWinAndAnAPIKeyTurnsOnTLS(t *testing.T) {
	t.Setenv("TEMPORAL_NAMESPACE", "from-the-environment")
	t.Setenv("OUR_KEY", "")
	temporal := config.Temporal{Address: "cloud.test:7233", Namespace: "from-the-file", APIKeyEnv: "OUR_KEY"}
	_, err := temporal.ClientOptions()
	assert.ErrorContains(t, err, "OUR_KEY")

	t.Setenv("OUR_KEY", "key")
	options, err := temporal.ClientOptions()
	require.NoError(t, err)
	assert.Equal(t, [2]string{"cloud.test:7233", "from-the-environment"}, [2]string{options.HostPort, options.Namespace})
	assert.NotNil(t, options.Credentials)
	assert.NotNil(t, options.ConnectionOptions.TLS)
}
