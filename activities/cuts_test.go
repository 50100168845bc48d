package activities_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"

	"github.com/matchaudit/matchaudit/activities"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
	"github.com/matchaudit/matchaudit/internal/warehouse"
	"github.com/matchaudit/matchaudit/workflows"
)

const cutRun = "run-1"

// cutSite is an audit whose connections go through a relay.
type cutSite struct {
	relay *testenv.Relay
	input workflows.AuditInput
	// fresh returns a configuration under which nothing is stored or published yet.
	fresh func() *config.Config
	// published returns what readers see of the run, or "" if they see none of it.
	published func(*config.Config) string
}

func newEnvironment(c *config.Config, interceptors ...interceptor.WorkerInterceptor) *testsuite.TestWorkflowEnvironment {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(slog.New(slog.DiscardHandler))
	env := suite.NewTestWorkflowEnvironment().SetTestTimeout(2 * time.Minute)
	// A busy machine is no deadlock.
	env.SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute, Interceptors: interceptors})
	workflows.Register(env)
	activities.New(c).Register(env)
	return env
}

func (s cutSite) audit(c *config.Config, attempts int32) (string, error) {
	env := newEnvironment(c)
	s.input.Run = api.Run{ID: cutRun, Retry: api.Retry{Attempts: attempts}}
	s.input.NoEstimates = true
	env.ExecuteWorkflow(workflows.AuditName, s.input)
	var result workflows.AuditResult
	err := env.GetWorkflowResult(&result)
	return fmt.Sprint(result.InputDigest, result.Pools, result.People), err
}

// survivesCuts cuts each of many runs once, at a point drawn from all its traffic.
func (s cutSite) survivesCuts(t *testing.T) {
	trials, err := strconv.Atoi(cmp.Or(os.Getenv("MATCHAUDIT_CUTS"), "20"))
	require.NoError(t, err)
	c := s.fresh()
	s.relay.Plan(testenv.Cut{})
	result, err := s.audit(c, 1)
	require.NoError(t, err)
	turns, rows := s.relay.Turns(), s.published(c)
	require.NotEmpty(t, rows)

	random, failures := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range trials {
		// One cut falls in each stretch of the run, and half of them between two messages.
		cut := testenv.Cut{
			Turn: 1 + (trial*turns+random.IntN(turns))/trials, Bytes: random.IntN(2) * random.IntN(1<<random.IntN(13)),
			Reset: random.IntN(4) == 0, Outage: random.IntN(4),
		}
		retried := random.IntN(3) == 0
		c := s.fresh()
		s.relay.Plan(cut)
		if !retried {
			got, err := s.audit(c, 1)
			s.relay.Plan(testenv.Cut{})
			if err == nil {
				require.Equal(t, result, got, "%+v", cut)
			} else {
				failures++
				cause, _ := errors.AsType[*temporal.ApplicationError](err)
				require.NotNil(t, cause, "%+v: %v", cut, err)
				require.Regexp(t, `cut off|connection (failed or )?was lost`, cause.Message(), "%+v", cut)
				require.NotContains(t, []string{api.Refused, api.BadInput}, cause.Type(), "%+v: %v", cut, err)
				require.Contains(t, []string{"", rows}, s.published(c), "%+v", cut)
			}
		}
		// Retries outlast the cut, and a run that failed goes on from what it stored.
		got, err := s.audit(c, 10)
		require.NoError(t, err, "%+v", cut)
		s.relay.Plan(testenv.Cut{})
		require.Equal(t, result, got, "%+v", cut)
		require.Equal(t, rows, s.published(c), "%+v", cut)
		s.relay.HangUp()
	}
	t.Logf("%d cuts among %d turns: %d runs without retries failed with a cause", trials, turns, failures)
	require.Positive(t, failures, "no cut reached a run")
}

func newConfig(t *testing.T) *config.Config {
	c, err := config.Load("", t.TempDir())
	require.NoError(t, err)
	return c
}

type placement struct {
	PoolID   int     `parquet:"pool_id"`
	PersonID int     `parquet:"person_id"`
	Location string  `parquet:"location"`
	Outcome  bool    `parquet:"outcome"`
	ScoreX   float64 `parquet:"score_X"`
	ScoreY   float64 `parquet:"score_Y"`
}

func TestCutConnectionsToS3NeverChangeAResult(t *testing.T) {
	// Short pages make every listing take several requests.
	bucket := testenv.S3Behind(t, func(server http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if query := r.URL.Query(); query.Has("list-type") && query.Get("max-keys") != "1" {
				query.Set("max-keys", "2")
				r.URL.RawQuery = query.Encode()
			}
			server.ServeHTTP(w, r)
		})
	})
	bucket.Setenv()
	relay := testenv.NewRelay(t, bucket.Address)
	relayed := func(path string) string {
		return strings.Replace(testenv.WithoutRetries(bucket.At(path)), url.QueryEscape(bucket.Address), url.QueryEscape(relay.Address), 1)
	}
	open := func(location string) *store.Store {
		s, err := store.Open(t.Context(), location, t.TempDir())
		require.NoError(t, err)
		t.Cleanup(func() { _ = s.Close() })
		return s
	}
	parts := open(bucket.At("history/people"))
	for part := range 7 {
		var people []placement
		for i := range 40 {
			people = append(people, placement{part, part*40 + i, "XY"[i%2:][:1], i%3 == 0, float64(i+part) / 50, 0.5})
		}
		name := fmt.Sprintf("part-%d.parquet", part)
		require.NoError(t, parts.Write(t.Context(), name, func(w io.Writer) error { return parquet.Write(w, people) }))
	}

	var storages int
	cutSite{
		relay: relay,
		input: workflows.AuditInput{Source: workflows.Source{People: api.Table{File: relayed("history/people")}}},
		fresh: func() *config.Config {
			storages++
			c := newConfig(t)
			c.Storage = relayed(fmt.Sprint("storage-", storages))
			return c
		},
		published: func(c *config.Config) string { return storedRows(t, open(c.Storage)) },
	}.survivesCuts(t)
}

func storedRows(t *testing.T, s *store.Store) string {
	values := runs.Values[string]{
		Text: strconv.Quote, Bool: strconv.FormatBool, Time: time.Time.String,
		Number: func(x float64) string { return fmt.Sprint(x) }, Integer: func(n int64) string { return fmt.Sprint(n) },
	}
	var rows []string
	for _, table := range []string{"people", "pools", "policies"} {
		err := runs.Scan(t.Context(), s, cutRun, table, values, func(row []string) error {
			rows = append(rows, strings.Join(row, ","))
			return nil
		})
		if errors.Is(err, runs.ErrUnknownRun) {
			return ""
		}
		require.NoError(t, err)
	}
	return strings.Join(rows, "\n")
}

func TestCutConnectionsToPostgresNeverChangeAResult(t *testing.T) {
	database := testenv.Postgres(t)
	database.Exec(`create table placements as select i / 40 as pool_id, i as person_id, chr(88 + i % 2) as location,
		i % 3 = 0 as outcome, (i % 89) / 89.0 as score_x, 0.5 as score_y from generate_series(0, 279) i`)
	relay := testenv.NewRelay(t, database.Address())
	t.Setenv("AGENCY_DSN", strings.Replace(database.DSN, database.Address(), relay.Address, 1))
	db := database.DB()
	db.SetMaxIdleConns(1)
	exec := func(statement string) {
		_, err := db.ExecContext(t.Context(), statement)
		require.NoError(t, err)
	}
	text := func(query string) (text string) {
		require.NoError(t, db.QueryRowContext(t.Context(), query).Scan(&text))
		return text
	}

	site := cutSite{
		relay: relay,
		fresh: func() *config.Config {
			exec("drop schema if exists audit cascade; create schema audit")
			c := newConfig(t)
			c.Warehouses = map[string]warehouse.Config{"agency": {Driver: "postgres", DSNEnv: "AGENCY_DSN"}}
			return c
		},
	}
	site.published = func(*config.Config) string {
		if text("select (to_regclass('audit.m_runs') is null)::text") == "true" {
			return ""
		}
		return text(`select coalesce(string_agg(line, e'\n' order by line), '') from (
			select r::text from audit.m_people r union all select r::text from audit.m_pools r union all
			select r::text from audit.m_policies r union all select input_digest from audit.m_runs) lines (line)`)
	}
	site.input.Source.People = api.Table{Warehouse: "agency", Query: "select * from placements order by person_id"}
	site.input.Publish = api.Destination{Warehouse: "agency", TablePrefix: "audit.m_"}
	site.survivesCuts(t)
}
