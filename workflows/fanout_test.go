package workflows

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.temporal.io/sdk/workflow"
)

func TestTheFirstErrorCancelsThePartsInFlight(t *testing.T) {
	h := newHarness(t)
	var started, cancelled int
	h.ExecuteWorkflow(func(ctx workflow.Context) error {
		return new(run).each(ctx, "waiting", 10, 3, func(ctx workflow.Context, i int) error {
			started++
			if err := workflow.Sleep(ctx, time.Duration(1+i)*time.Hour); err != nil {
				cancelled++
				return err
			}
			return errRefused
		})
	})
	assert.ErrorContains(t, h.GetWorkflowError(), "wrong password")
	assert.Equal(t, 3, started)
	assert.Equal(t, 2, cancelled)
}
