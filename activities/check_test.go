package activities_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/interceptor"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/workflows"
)

// ingestOnly keeps the step Ingest from checking the record, as in a run that the first release started.
type ingestOnly struct {
	interceptor.WorkerInterceptorBase
	interceptor.ActivityInboundInterceptorBase
}

func (*ingestOnly) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &ingestOnly{ActivityInboundInterceptorBase: interceptor.ActivityInboundInterceptorBase{Next: next}}
}

func (i *ingestOnly) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	if ingest, ok := in.Args[0].(step.IngestInput); ok {
		ingest.CheckAs = nil
		in.Args[0] = ingest
	}
	return i.Next.ExecuteActivity(ctx, in)
}

func TestChecksFindTheSameDuringIngestAndAfterIt(t *testing.T) {
	audit := func(interceptors ...interceptor.WorkerInterceptor) (result workflows.AuditResult) {
		env := newEnvironment(newConfig(t), interceptors...)
		var in workflows.AuditInput
		in.Source.Data = "testdata/example.csv"
		in.NoEstimates = true
		env.ExecuteWorkflow(workflows.AuditName, in)
		require.NoError(t, env.GetWorkflowResult(&result))
		return result
	}
	during, after := audit(), audit(&ingestOnly{})
	require.NotEmpty(t, after.Checks)
	require.Equal(t, after.Checks, during.Checks)
	require.Equal(t, after.Warnings, during.Warnings)
}
