package paper_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/experiment/paper"
)

func TestFiguresAreThePublishedOnesOrNil(t *testing.T) {
	figures := func(policy string, noise, bias float64) []*float64 {
		harmed, utility, recorded := paper.Figures(policy, noise, bias)
		return []*float64{harmed, utility, recorded}
	}
	assert.Equal(t, []*float64{new(0.75), new(0.6991), new(0.72)}, figures("matcher", 0, 0.6))
	assert.Equal(t, []*float64{new(0.0), new(0.8309), new(0.6532)}, figures("hindsight", 1, 0.6))
	assert.Equal(t, []*float64{nil, new(0.7192), new(0.7032)}, figures("transformer", 0.25, 0.1))
	assert.Equal(t, []*float64{nil, nil, new(0.72)}, figures("calibrated", 0, 0.6))
	assert.Equal(t, []*float64{nil, nil, new(0.72)}, figures("matcher", 0, 0.65))
	assert.Equal(t, []*float64{nil, nil, nil}, figures("matcher", 0.3, 0.6))
}
