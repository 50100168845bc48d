package workflows_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/matchaudit/matchaudit/workflows"
)

// A service starts an audit by name, on a task queue whose worker has the plugin.
func Example() {
	ctx := context.Background()
	c, err := client.Dial(client.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	input := workflows.AuditInput{Source: workflows.Source{Data: "s3://agency/history"}}
	run, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{TaskQueue: "matchaudit"}, workflows.AuditName, input)
	if err != nil {
		log.Fatal(err)
	}
	var result workflows.AuditResult
	if err := run.Get(ctx, &result); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Policies["matcher"].Verdict, result.Report)
}

// A client in another language sends the same JSON.
func ExampleAuditInput() {
	const day = workflows.Duration(24 * time.Hour)
	input := workflows.AuditInput{
		Source:        workflows.Source{Data: "history", Window: 365 * day, OutcomeLag: 90 * day},
		AuditSettings: workflows.AuditSettings{GroupBy: []string{"sex"}},
	}
	payload, err := json.Marshal(input)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(payload))
	// Output: {"source":{"data":"history","window":"365d","outcome_lag":"90d"},"group_by":["sex"]}
}

// A recurring audit reads the latest period whose outcomes are known.
func ExampleSource() {
	const day = workflows.Duration(24 * time.Hour)
	source := workflows.Source{Data: "history", Window: 365 * day, OutcomeLag: 90 * day}
	period := source.At(time.Date(2026, time.April, 1, 0, 0, 0, 0, time.UTC))
	fmt.Println(period.From.Format(time.DateOnly), period.To.Format(time.DateOnly))
	// Output: 2025-01-01 2026-01-01
}
