package activities_test

import (
	"fmt"
	"log"
	"log/slog"
	"os"
	"time"

	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"

	"github.com/matchaudit/matchaudit/activities"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/workflows"
)

// The steps run a whole audit in Temporal's test environment, with no server. Of the
// file's two pools, the matcher keeps the first as it was and swaps the second's people.
func ExampleSteps_Register() {
	home, err := os.MkdirTemp("", "matchaudit")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(home)
	settings, err := config.Load("", home)
	if err != nil {
		log.Fatal(err)
	}

	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(slog.New(slog.DiscardHandler))
	env := suite.NewTestWorkflowEnvironment().SetTestTimeout(time.Minute)
	env.SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute})
	workflows.Register(env)
	activities.New(settings).Register(env)

	env.ExecuteWorkflow(workflows.AuditName, workflows.AuditInput{
		Source:        workflows.Source{Data: "testdata/example.csv"},
		AuditSettings: workflows.AuditSettings{NoEstimates: true},
	})
	var result workflows.AuditResult
	if err := env.GetWorkflowResult(&result); err != nil {
		log.Fatal(err)
	}
	matcher := result.Policies["matcher"]
	fmt.Println(result.Pools, "pools; share certainly unharmed:", *matcher.CertifiedShare)
	// Output: 2 pools; share certainly unharmed: 0.5
}
