package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var short = study{seed: 1, runs: 3, cases: 400}

func TestEveryTrapIsNamed(t *testing.T) {
	named, err := short.countNamed(t.Context())
	require.NoError(t, err)
	for at, trap := range traps {
		assert.GreaterOrEqual(t, named[at], short.runs-1, trap.name)
	}
}

func TestCleanRecordsPass(t *testing.T) {
	warnings, err := short.warnings(t.Context())
	require.NoError(t, err)
	var all []string
	for _, some := range warnings {
		all = append(all, some...)
	}
	assert.LessOrEqual(t, len(all), 1, all)
}
