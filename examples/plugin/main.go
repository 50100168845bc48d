// Command plugin is a team's own Temporal worker with matchaudit added. It runs one
// of the team's workflows, which audits DATA as a child, and prints the answer.
//
//	matchaudit serve &
//	go run ./examples/plugin DATA
package main

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"
	sdklog "go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	matchaudit "github.com/matchaudit/matchaudit/worker"
	"github.com/matchaudit/matchaudit/workflows"
)

const taskQueue = "resettlement"

// QuarterlyReview is the team's own workflow.
func QuarterlyReview(ctx workflow.Context, data string) (string, error) {
	var audit workflows.AuditResult
	input := workflows.AuditInput{Run: workflows.Run{Name: "quarterly"}, Source: workflows.Source{Data: data}}
	if err := workflow.ExecuteChildWorkflow(ctx, workflows.AuditName, input).Get(ctx, &audit); err != nil {
		return "", err
	}
	return fmt.Sprintf("%d pools; the matcher is %s; see %s", audit.Pools, audit.Policies["matcher"].Verdict, audit.Report), nil
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: plugin DATA")
	}
	if err := review(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func review(ctx context.Context, data string) error {
	options, err := envconfig.LoadDefaultClientOptions()
	if err != nil {
		return err
	}
	options.Logger = sdklog.NewStructuredLogger(slog.Default())
	c, err := client.Dial(options)
	if err != nil {
		return err
	}
	defer c.Close()

	plugin, err := matchaudit.NewPlugin(matchaudit.Options{})
	if err != nil {
		return err
	}
	w := worker.New(c, taskQueue, worker.Options{Plugins: []worker.Plugin{plugin}})
	w.RegisterWorkflow(QuarterlyReview)
	if err := w.Start(); err != nil {
		return err
	}
	defer w.Stop()

	run, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{TaskQueue: taskQueue}, QuarterlyReview, data)
	if err != nil {
		return err
	}
	var answer string
	if err := run.Get(ctx, &answer); err != nil {
		return err
	}
	fmt.Println(answer)
	return nil
}
