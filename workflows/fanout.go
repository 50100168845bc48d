package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/matchaudit/matchaudit/internal/step"
)

const (
	// maxSpans bounds a stage's activities, and so its history, for any number of batches.
	maxSpans = 512
	// maxPending is the number of spans that workers can have at once.
	maxPending = 32
)

// each runs do for 0 to count-1, at most width at once. The first error cancels the rest.
func (r *run) each(ctx workflow.Context, stage string, count, width int, do func(workflow.Context, int) error) error {
	r.progress = Progress{Step: stage, Total: count}
	ctx, cancel := workflow.WithCancel(ctx)
	defer cancel()
	var first error
	next, lanes := 0, workflow.NewWaitGroup(ctx)
	for range min(width, count) {
		lanes.Add(1)
		workflow.Go(ctx, func(ctx workflow.Context) {
			defer lanes.Done()
			for next < count && first == nil {
				next++
				if err := do(ctx, next-1); err == nil {
					r.progress.Done++
				} else if first == nil {
					first = err
					cancel()
				}
			}
		})
	}
	lanes.Wait(ctx)
	return first
}

// overBatches shares batches among spans, and returns how many were already finished.
func (r *run) overBatches(ctx workflow.Context, stage string, batches int, do func(workflow.Context, step.Span) (step.SpanResult, error)) (int, error) {
	spans, resumed := min(batches, maxSpans), 0
	err := r.each(ctx, stage, spans, maxPending, func(ctx workflow.Context, i int) error {
		result, err := do(ctx, step.Span{First: i * batches / spans, End: (i + 1) * batches / spans})
		resumed += result.Resumed
		return err
	})
	return resumed, err
}
