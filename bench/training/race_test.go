package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
)

func TestRaceTrainsBothModels(t *testing.T) {
	onnxtest.Require(t)
	table, err := race(t.Context(), 8)
	require.NoError(t, err)
	assert.Regexp(t, `^\d+\.\dx$`, table.Rows[0][3])
}
