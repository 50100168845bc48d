package session

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

func TestTheSameCommandResumesOnlyARunLeftUnfinished(t *testing.T) {
	c := &config.Config{Home: t.TempDir(), Storage: t.TempDir()}
	storage, err := store.Open(t.Context(), c.Storage, c.Scratch())
	require.NoError(t, err)
	s := &Session{Config: c, Store: storage}
	start := func(data string) *claim {
		claimed, err := s.claimRun(t.Context(), Request{Audit: &api.AuditInput{Source: api.Source{Data: data}}}.view())
		require.NoError(t, err)
		t.Cleanup(func() { claimed.release(false, false) })
		return claimed
	}
	first := start("a.csv")
	assert.False(t, first.resumed)
	assert.NotEqual(t, first.id, start("a.csv").id, "the first is still at work")

	first.release(false, false)
	assert.False(t, start("b.csv").resumed)
	again := start("a.csv")
	assert.True(t, again.resumed)
	assert.Equal(t, first.id, again.id)

	again.release(true, false)
	assert.False(t, start("a.csv").resumed)
}

func TestAFailureGivesItsCauseWithoutTemporalsWrapping(t *testing.T) {
	for err, want := range map[error]Failure{
		temporal.NewApplicationError("no such file", api.BadInput):  {Type: api.BadInput, Cause: "no such file"},
		temporal.NewCanceledError():                                 {Cause: "the run was cancelled"},
		temporal.NewTimeoutError(enums.TIMEOUT_TYPE_HEARTBEAT, nil): {Cause: "a step's worker stopped answering on its last attempt"},
	} {
		want.RunID = "r1"
		assert.Equal(t, &want, failureOf("r1", fmt.Errorf("workflow failed: %w", err)))
	}
}
