package shape_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api/shape"
	"github.com/matchaudit/matchaudit/internal/fault"
)

func TestValidateNamesTheSettingPastItsLimit(t *testing.T) {
	for key, values := range map[string]struct{ good, bad []float64 }{
		"width":         {[]float64{2, 1024}, []float64{1, 1026}},
		"layers":        {[]float64{1, 12}, []float64{0, 13}},
		"heads":         {[]float64{1, 8}, []float64{0, 3}},
		"feed_forward":  {[]float64{1, 8192}, []float64{0, 8193}},
		"dropout":       {[]float64{0, 0.99}, []float64{-0.1, 1}},
		"learning_rate": {[]float64{1e-9, 1}, []float64{0, 1.1}},
		"rate_decay":    {[]float64{1e-9, 1}, []float64{0, 1.1}},
		"weight_decay":  {[]float64{0, 1}, []float64{-0.1, 1.1}},
		"batch_size":    {[]float64{1}, []float64{0}},
	} {
		validate := func(value float64) error {
			s := valid()
			require.NoError(t, json.Unmarshal(fmt.Appendf(nil, "{%q: %v}", key, value), &s))
			return s.Validate()
		}
		for _, value := range values.good {
			assert.NoError(t, validate(value))
		}
		for _, value := range values.bad {
			assert.ErrorContains(t, validate(value), fmt.Sprint(key, " is ", value))
		}
	}
}

func valid() shape.Settings {
	return shape.Settings{Width: 8, Layers: 1, Heads: 2, FeedForward: 8, LearningRate: 0.1, RateDecay: 1, BatchSize: 4}
}

func TestNaNIsBadInput(t *testing.T) {
	s := valid()
	s.Dropout = math.NaN()
	assert.ErrorIs(t, s.Validate(), shape.ErrSettings)
	assert.True(t, fault.IsBadInput(s.Validate()))
}
