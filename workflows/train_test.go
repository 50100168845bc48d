package workflows

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/api"
)

func TestASmallerMarginMustLeadClearly(t *testing.T) {
	trials := []api.Trial{{Epsilon: 0.01, Gain: 0.0105}, {Epsilon: 0.1, Gain: 0.0101}, {Epsilon: 1, Gain: 0.008}}
	assert.Equal(t, 0.1, choose(trials).Epsilon)
	trials[2].Gain = 0.0098
	assert.Equal(t, 1.0, choose(trials).Epsilon)
}
