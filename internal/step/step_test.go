package step_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/step"
)

// Running workflows hold these keys in their histories. A payload may gain a key, and may not lose one.
func TestPayloadsKeepTheirKeys(t *testing.T) {
	for payload, released := range map[reflect.Type]string{
		reflect.TypeFor[step.Audit]():          "identity settings data model fit earlier",
		reflect.TypeFor[step.SolveInput]():     "audit span",
		reflect.TypeFor[step.PublishInput]():   "audit result",
		reflect.TypeFor[step.WriteBackInput](): "run_id destination",
		reflect.TypeFor[step.CellInput]():      "run cell training_task_queue",
		reflect.TypeFor[step.SimulateResult](): "finished snapshot attributes",
		reflect.TypeFor[step.JudgeInput]():     "cell study chosen",
		reflect.TypeFor[step.Identity]():       "id name at",
		reflect.TypeFor[step.BeginInput]():     "run_id model reread",
		reflect.TypeFor[step.BeginResult]():    "finished model",
		reflect.TypeFor[step.Record]():         "run_id kind name at finished audit training experiment",
		reflect.TypeFor[step.NotifyInput]():    "webhook_env event",
		reflect.TypeFor[step.Event]():          "event run_id name text step pools people",
		reflect.TypeFor[step.IngestInput]():    "work role source attributes batch_pools reread model allow_empty",
		reflect.TypeFor[step.IngestResult]():   "snapshot locations has_truth has_baseline from to warnings",
		reflect.TypeFor[step.Snapshot]():       "key digest batches pools people",
		reflect.TypeFor[step.Span]():           "first end",
		reflect.TypeFor[step.SpanResult]():     "resumed",
		reflect.TypeFor[step.FitInput]():       "work snapshot features cross_fit audited",
		reflect.TypeFor[step.FitResult]():      "fitted outcomes warnings",
		reflect.TypeFor[step.Study]():          "work snapshot settings estimated threads",
		reflect.TypeFor[step.RepairInput]():    "study span",
		reflect.TypeFor[step.LearnInput]():     "study epsilon epochs",
		reflect.TypeFor[step.RegisterInput]():  "run_id study data split trials chosen resumed_from_epoch",
	} {
		var keys []string
		for field := range payload.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			assert.True(t, key != "" || field.Anonymous, "%s.%s needs a tag", payload, field.Name)
			keys = append(keys, key)
		}
		assert.Subset(t, keys, strings.Fields(released), payload)
	}
}

func TestStepsKeepTheirNames(t *testing.T) {
	for name, got := range map[string]string{
		"begin": string(step.Begin), "ingest": string(step.Ingest), "check": string(step.Check), "fit": string(step.Fit), "notify": string(step.Notify),
		"finish": string(step.Finish), "solve": string(step.Solve), "evaluate": string(step.Evaluate), "publish": string(step.Publish),
		"replay": string(step.Replay), "write-back": string(step.WriteBack), "split": string(step.Split), "repair": string(step.Repair), "learn": string(step.Learn),
		"calibrate": string(step.Calibrate), "register": string(step.Register), "simulate": string(step.Simulate),
		"judge": string(step.Judge), "tabulate": string(step.Tabulate),
	} {
		assert.Equal(t, "matchaudit."+name, got)
	}
}

func TestIDsAreInUTC(t *testing.T) {
	at := time.Date(2025, time.March, 1, 1, 2, 3, 0, time.FixedZone("", 2*60*60))
	assert.Equal(t, "monthly-20250228T230203Z-ab", step.NewID("monthly", at, "ab"))
}
