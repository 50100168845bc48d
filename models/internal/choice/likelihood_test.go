package choice

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/histories"
	"github.com/matchaudit/matchaudit/models/internal/ridge"
	"github.com/matchaudit/matchaudit/pool"
)

func TestGradientAgreesWithFiniteDifferences(t *testing.T) {
	const step = 1e-3
	random := rand.New(rand.NewPCG(3, 3))
	for _, pools := range [][]*pool.Pool{histories.Caseloads(t, 3, 40), histories.Simulated(t, 3, 0.5, 0.6)} {
		sample, err := design.Draw(t.Context(), pool.Of(pools...), design.Schema{Features: pools[0].AttributeNames}, 0)
		require.NoError(t, err)
		e, _ := design.NewEncoder(sample)
		f := &likelihood{layout: ridge.Layout{Locations: len(e.Mean), Kinds: e.Kinds()}}
		f.examples, _ = newExamples(e, sample.Parts, func(_ *design.Rows, c design.Case) bool { return c.Key%4 > 0 })
		draw := func() []float64 {
			numbers := make([]float64, f.layout.Size()+1)
			for j := range numbers {
				numbers[j] = 0.1 * random.NormFloat64()
			}
			return numbers
		}
		for range 5 {
			at, direction := draw(), draw()
			direction[len(direction)-1] = 1
			_, gradient := f.loss(at)
			above, _ := f.loss(floats.AddScaledTo(draw(), at, step, direction))
			below, _ := f.loss(floats.AddScaledTo(draw(), at, -step, direction))
			slope := floats.Dot(gradient, direction)
			assert.InDelta(t, slope, (above-below)/(2*step), 0.3)
		}
	}
}
