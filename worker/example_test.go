package worker_test

import (
	"fmt"
	"log"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	matchaudit "github.com/matchaudit/matchaudit/worker"
)

// The plugin joins a team's own worker, beside the team's workflows.
func ExampleNewPlugin() {
	plugin, err := matchaudit.NewPlugin(matchaudit.Options{ConfigFile: "temporal.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(client.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	w := worker.New(c, "resettlement", worker.Options{Plugins: []worker.Plugin{plugin}})
	if err := w.Run(worker.InterruptCh()); err != nil {
		log.Fatal(err)
	}
}

func ExamplePlugin_AuditInput() {
	// The file's audits have the entry quarterly: {data: history, window: 365d, group_by: [sex]}.
	plugin, err := matchaudit.NewPlugin(matchaudit.Options{ConfigFile: "testdata/example.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	input, err := plugin.AuditInput("quarterly")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(input.Run.Name, input.Source.Window, input.GroupBy)
	// Output: quarterly 365d [sex]
}

func ExamplePlugin_TrainInput() {
	// The file's trainings have the entry safer: {data: history}, which also names the model.
	plugin, err := matchaudit.NewPlugin(matchaudit.Options{ConfigFile: "testdata/example.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	input, err := plugin.TrainInput("safer")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(input.Model)
	// Output: safer
}
