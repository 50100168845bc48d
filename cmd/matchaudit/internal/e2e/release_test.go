package e2e_test

import (
	"archive/zip"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/client"
	sdk "go.temporal.io/sdk/worker"
	"google.golang.org/protobuf/proto"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/worker"
	"github.com/matchaudit/matchaudit/workflows"
)

// Each testdata/release-*.zip is a user's folder as one release left it: its data, storage and embedded
// server, with two unfinished runs, a schedule, and what the release printed. Old ones are never replaced.
var record = flag.String("record", "", "write a new release `archive`, such as testdata/release-2.zip")

const releaseConfig = `
transformer: {width: 8, feed_forward: 8, layers: 1}
retry: {maximum_interval: 1s, attempts: 1000}
warehouses: {agency: {driver: %s, dsn_env: AGENCY_DSN}}
audits:
  rare: {data: history, schedule: {cron: "0 0 29 2 *"}, window: 365d}
  stuck: {data: history, batch_pools: 8, publish: {warehouse: agency}}
`

// printed are commands whose output a later release must repeat, or add to.
var printed = map[string]string{
	"people.csv": "export %s people", "pools.csv": "export %s pools", "groups.csv": "export %s groups",
	"policies.csv": "export %s policies", "runs.csv": "export %s runs", "experiment.csv": "export latest experiment",
}

// deploymentTables are those of format 2, printed for a trial under quotas.
var deploymentTables = []string{"checks", "periods", "recommendations", "trial"}

func (u *user) print(command, runID string) string {
	return u.run(strings.Replace(command, "%s", runID, 1))
}

const (
	releaseExperiment = "experiment --pools 40 --size 12 --epochs 1 --noise 0.5"
	longTraining      = "train history --name long --epochs 300 --epsilon 1"
)

func recordRelease(t *testing.T) {
	u := newUser(t)
	u.dir = filepath.Join(os.TempDir(), "agency")
	require.NoError(t, os.Mkdir(u.dir, 0o700))
	defer os.RemoveAll(u.dir)
	u.env = append(u.env, "AGENCY_DSN=host="+u.path("no-server"), "HOOK=none")
	u.write("temporal.yaml", fmt.Sprintf(releaseConfig, "postgres"))
	u.simulate("history", 40, 12, "--no-truth")
	u.train("history --name repair --epochs 2")
	u.train("history --name advice --policy calibrated --features sex")
	u.run(releaseExperiment)
	u.simulate("earlier", 20, 12, "--no-truth", "--seed", "2")
	u.fails(3, "audit history --fit-on earlier --baseline random --max-harmed-share 0")
	u.fails(2, "audit missing.csv")
	u.run("simulate --world agency --cases 150 --years 1 --locations 4 --trial 0.5 --months 12 --no-truth --out deployment")
	deployment := u.audit("deployment --group-by sex").RunID
	u.write("printed/deployment", deployment)
	for _, table := range deploymentTables {
		u.write("printed/"+table+".csv", u.run("export", deployment, table))
	}
	audit := u.audit("history --model advice --features age --group-by sex")
	u.write("printed/run", audit.RunID)
	for name, command := range printed {
		u.write("printed/"+name, u.print(command, audit.RunID))
	}
	u.run("place history --model repair --out printed/repair.csv")
	u.run("place history --model advice --out printed/advice.csv")
	u.start("audit --name stuck").says("Trying again").signal(syscall.SIGINT).exits(1)
	u.start("audit --name stuck").says("Trying again").kill()
	u.start(longTraining).until(u.has("work/*/*/checkpoint.json", 1)).kill()

	server, ready := u.service("serve")
	u.run("schedule backfill rare --from 2024-01-01 --to 2024-12-31")
	server.until(u.has("runs/rare-*", 1))
	u.run("schedule pause rare")
	recorded := histories(t, dial(t, client.Options{HostPort: ready.Address}))
	for i, name := range slices.Sorted(maps.Keys(recorded)) {
		events, err := proto.Marshal(recorded[name])
		require.NoError(t, err)
		u.write(fmt.Sprintf("histories/%02d-%s.pb", i, strings.Fields(name)[0]), string(events))
	}
	server.signal(syscall.SIGTERM).exits(0)
	for _, bulk := range []string{"earlier", "deployment", ".matchaudit/storage/reports"} {
		require.NoError(t, os.RemoveAll(u.path(bulk)))
	}

	file, err := os.OpenFile(*record, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	require.NoError(t, err)
	archive := zip.NewWriter(file)
	require.NoError(t, archive.AddFS(os.DirFS(u.dir)))
	require.NoError(t, archive.Close())
	require.NoError(t, file.Close())
}

func eachRelease(t *testing.T, test func(*testing.T, *user)) {
	releases, err := filepath.Glob("testdata/release-*.zip")
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	for _, release := range releases {
		t.Run(filepath.Base(release), func(t *testing.T) {
			archive, err := zip.OpenReader(release)
			require.NoError(t, err)
			defer archive.Close()
			u := newUser(t)
			require.NoError(t, os.CopyFS(u.dir, archive))
			test(t, u)
		})
	}
}

func TestEveryReleasesHistoriesReplay(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, u *user) {
		plugin, err := worker.NewPlugin(worker.Options{Home: u.dir})
		require.NoError(t, err)
		replayer, err := sdk.NewWorkflowReplayerWithOptions(sdk.WorkflowReplayerOptions{Plugins: []sdk.Plugin{plugin}})
		require.NoError(t, err)
		files, err := os.ReadDir(u.path("histories"))
		require.NoError(t, err)
		var replayed []string
		for _, file := range files {
			var events history.History
			require.NoError(t, proto.Unmarshal([]byte(u.read("histories/"+file.Name())), &events))
			assert.NoError(t, replayer.ReplayWorkflowHistory(quiet, &events), file.Name())
			replayed = append(replayed, events.GetEvents()[0].GetWorkflowExecutionStartedEventAttributes().GetWorkflowType().GetName())
		}
		assert.Subset(t, replayed, []string{workflows.AuditName, workflows.TrainName, workflows.ExperimentName, "matchaudit.experiment-cell"})
	})
}

// assertKept checks that a table has every row and column that it had.
func assertKept(t *testing.T, before, now string) {
	old, current := records(t, before), records(t, now)
	require.Len(t, current, len(old))
	for i := range old {
		require.Subset(t, current[i], old[i])
	}
}

func TestEveryReleasesHomeOpensWhole(t *testing.T) {
	if *record != "" {
		recordRelease(t)
	}
	t.Parallel()
	onnxtest.Require(t)
	eachRelease(t, func(t *testing.T, u *user) {
		u.write("temporal.yaml", fmt.Sprintf(releaseConfig, "sqlite"))
		u.write("agency.db", "")
		u.env = append(u.env, "AGENCY_DSN=agency.db")
		for name, command := range printed {
			assertKept(t, u.read("printed/"+name), u.print(command, u.read("printed/run")))
		}
		for _, table := range deploymentTables {
			if before, err := os.ReadFile(u.path("printed", table+".csv")); err == nil {
				assertKept(t, string(before), u.run("export", u.read("printed/deployment"), table))
			}
		}
		for _, model := range []string{"repair", "advice"} {
			u.run("place history --out placed.csv --model " + model)
			// Another processor may round a model's arithmetic differently.
			old, now := records(t, u.read("printed/"+model+".csv")), records(t, u.read("placed.csv"))
			var drift float64
			for i := range old {
				drift += decode[float64](t, now[i]["model_score"]) - decode[float64](t, old[i]["model_score"])
			}
			assert.InDelta(t, 0, drift, 1e-3, model)
		}
		assert.Equal(t, 40, u.show(u.read("printed/run")).Audit.Pools)
		assert.Regexp(t, `rare +audit +0 0 29 2 \* UTC +1 +paused`, u.run("schedule list"))

		// Open runs never expire, and their sources are gone, so they must finish from what is stored.
		unfinished := map[string]string{}
		for _, run := range u.runs() {
			if run.Status == "failed" {
				unfinished[run.Name] = run.RunID
			}
		}
		stuck := decode[api.AuditResult](t, u.run("runs retry --json", unfinished["stuck"]))
		assert.Equal(t, [2]int{40, 5}, [2]int{stuck.Pools, stuck.ResumedBatches})
		assert.Positive(t, decode[api.TrainResult](t, u.run("runs retry --json", unfinished["long"])).ResumedFromEpoch)
	})
}
