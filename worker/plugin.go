// Package worker adds matchaudit's workflows and activities to a Temporal worker.
//
//	plugin, err := matchaudit.NewPlugin(matchaudit.Options{ConfigFile: "temporal.yaml"})
//	...
//	w := worker.New(c, "our-queue", worker.Options{Plugins: []worker.Plugin{plugin}})
//
// The plugin changes none of the worker's or the client's settings. The same value
// serves any number of workers and replayers.
package worker

import (
	"context"
	"sync"

	sdk "go.temporal.io/sdk/worker"

	"github.com/matchaudit/matchaudit/activities"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/workflows"
)

// Options say where the plugin finds its settings. The zero value uses the command's defaults.
type Options struct {
	// ConfigFile gives the storage, warehouses and ONNX Runtime settings. Blank reads ./temporal.yaml if it exists.
	ConfigFile string
	// Home holds temporary files, and the storage unless the file names another. Blank is $MATCHAUDIT_HOME or ./.matchaudit.
	Home string
}

// Plugin is a Temporal worker plugin.
type Plugin struct {
	sdk.PluginBase
	config *config.Config
	steps  *activities.Steps

	mu sync.Mutex
	// settled holds the workers and replayers that have the workflows, or must not get them.
	settled map[string]bool
}

var _ sdk.Plugin = (*Plugin)(nil)

// NewPlugin reads the configuration. It connects to nothing until a step needs to.
func NewPlugin(options Options) (*Plugin, error) {
	settings, err := config.Load(options.ConfigFile, options.Home)
	if err != nil {
		return nil, err
	}
	return &Plugin{config: settings, steps: activities.New(settings), settled: map[string]bool{}}, nil
}

// AuditInput returns the workflow input for an entry of the file's `audits`.
func (p *Plugin) AuditInput(name string) (workflows.AuditInput, error) {
	return p.config.AuditInput(name)
}

// TrainInput returns the workflow input for an entry of the file's `trainings`.
// It trains on the workflow's own task queue unless TrainingTaskQueue is then set.
func (p *Plugin) TrainInput(name string) (workflows.TrainInput, error) {
	in, err := p.config.TrainInput(name)
	in.TrainingTaskQueue = ""
	return in, err
}

// Name returns "matchaudit".
func (*Plugin) Name() string { return "matchaudit" }

// ConfigureWorker notes a worker that runs no workflows, which the SDK forbids registering them on.
func (p *Plugin) ConfigureWorker(_ context.Context, options sdk.PluginConfigureWorkerOptions) error {
	if options.WorkerOptions.DisableWorkflowWorker {
		p.settle(options.WorkerInstanceKey, func() {})
	}
	return nil
}

// StartWorker registers the workflows and activities.
func (p *Plugin) StartWorker(ctx context.Context, options sdk.PluginStartWorkerOptions, next func(context.Context, sdk.PluginStartWorkerOptions) error) error {
	p.settle(options.WorkerInstanceKey, func() { workflows.Register(options.WorkerRegistry) })
	p.steps.Register(options.WorkerRegistry)
	return next(ctx, options)
}

// ReplayWorkflow registers the workflows before a replayer's first replay.
func (p *Plugin) ReplayWorkflow(ctx context.Context, options sdk.PluginReplayWorkflowOptions, next func(context.Context, sdk.PluginReplayWorkflowOptions) error) error {
	p.settle(options.WorkflowReplayerInstanceKey, func() { workflows.Register(options.WorkflowReplayRegistry) })
	return next(ctx, options)
}

// settle calls register unless the worker or replayer is already settled.
func (p *Plugin) settle(instance string, register func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.settled[instance] {
		p.settled[instance] = true
		register()
	}
}
