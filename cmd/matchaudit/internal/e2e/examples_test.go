package e2e_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
	sdk "go.temporal.io/sdk/worker"

	"github.com/matchaudit/matchaudit/internal/testenv"
	"github.com/matchaudit/matchaudit/worker"
	"github.com/matchaudit/matchaudit/workflows"
)

func checkout(t *testing.T, name string) (path, text string) {
	path, err := filepath.Abs(filepath.Join("../../../..", name))
	require.NoError(t, err)
	data, _ := os.ReadFile(path) // A folder has no text.
	return path, string(data)
}

func TestTheWarehouseExample(t *testing.T) {
	t.Parallel()
	database := testenv.Postgres(t)
	_, schema := checkout(t, "examples/warehouse/schema.sql")
	database.Exec(schema)
	u := newUser(t)
	u.env = append(u.env, "AGENCY_DSN="+database.DSN)
	config, _ := checkout(t, "examples/warehouse/temporal.yaml")
	result := u.audit("--name monthly --config", config)
	assert.InDelta(t, 12, result.Pools, 1)
	assert.Equal(t, 60*result.Pools, result.People)
	assert.Equal(t, 2, count(t, database, "select count(*) from matchaudit_runs join matchaudit_policies using (run_id)"))
}

func TestThePluginExampleBuildsOutsideWithoutTheServer(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	root, _ := checkout(t, "")
	_, program := checkout(t, "examples/plugin/main.go")
	_, module := checkout(t, "go.mod")
	_, sums := checkout(t, "go.sum")
	// Our own requirements stand in for a `go mod tidy`, which would need the network.
	const ours = "github.com/matchaudit/matchaudit"
	u.write("go.mod", strings.Replace(module, ours, "example.org/team", 1)+"\nrequire "+ours+" v0.0.0\nreplace "+ours+` => "`+root+"\"\n")
	u.write("go.sum", sums)
	u.write("main.go", program)
	execute := func(name string, args ...string) string {
		command, stderr := exec.Command(name, args...), &output{}
		command.Dir, command.Env, command.Stderr = u.dir, u.env, stderr
		out, err := command.Output()
		require.NoError(t, err, stderr.String())
		return string(out)
	}
	compiled := execute("go", "list", "-deps", ".")
	assert.Contains(t, compiled, "go.temporal.io/sdk/worker")
	assert.NotContains(t, compiled, "go.temporal.io/server")
	execute("go", "build", "-ldflags=-s -w", "-o", "team", ".")

	u.simulate("history", 5, 10)
	u.env = append(u.env, "TEMPORAL_ADDRESS="+cluster(t))
	assert.Contains(t, execute(u.path("team"), "history"), "5 pools; the matcher is ")
	assert.Equal(t, "quarterly", u.runs()[0].Name)
}

func TestThePluginKeepsATeamsConverterAndNeverReturnsAnOldRun(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	zipped := converter.NewCodecDataConverter(converter.GetDefaultDataConverter(), converter.NewZlibCodec(converter.ZlibCodecOptions{AlwaysEncode: true}))
	c := dial(t, client.Options{HostPort: cluster(t), DataConverter: zipped})
	plugin, err := worker.NewPlugin(worker.Options{Home: u.path(".matchaudit")})
	require.NoError(t, err)
	w := sdk.New(c, "theirs", sdk.Options{Plugins: []sdk.Plugin{plugin}})
	require.NoError(t, w.Start())
	defer w.Stop()

	for _, pools := range []int{3, 4} {
		u.simulate("history", pools, 10)
		run, err := c.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{ID: "the same id", TaskQueue: "theirs"},
			workflows.AuditName, workflows.AuditInput{Source: workflows.Source{Data: u.path("history")}})
		require.NoError(t, err)
		var result workflows.AuditResult
		require.NoError(t, run.Get(t.Context(), &result))
		assert.Equal(t, pools, result.Pools)
	}
	replayer, err := sdk.NewWorkflowReplayerWithOptions(sdk.WorkflowReplayerOptions{DataConverter: zipped, Plugins: []sdk.Plugin{plugin}})
	require.NoError(t, err)
	recorded := histories(t, c)
	require.NotEmpty(t, recorded)
	for _, history := range recorded {
		for _, event := range history.GetEvents() {
			// The server must read search attributes, in which the SDK notes a workflow's version.
			if event.GetUpsertWorkflowSearchAttributesEventAttributes() == nil {
				assert.NotContains(t, event.String(), "json/plain")
			}
		}
		assert.NoError(t, replayer.ReplayWorkflowHistory(quiet, history))
	}
}
