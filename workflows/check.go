package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
)

// checksChange marks the histories that have a step for the checks on the record.
const checksChange = "checks-on-the-record"

// check finds nothing in a run that had passed this point before the step existed.
func (r *run) check(ctx workflow.Context, in step.CheckInput) (api.Checked, error) {
	if workflow.GetVersion(ctx, checksChange, workflow.DefaultVersion, 1) == workflow.DefaultVersion {
		return api.Checked{}, nil
	}
	r.report("checking the record")
	in.Work = r.work()
	return call(ctx, step.Check, in)
}
