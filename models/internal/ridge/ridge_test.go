package ridge

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matchaudit/matchaudit/models/internal/design"
)

func uniform(scale float64) (scales Scales) {
	for level := range scales {
		copy(scales[level][:], slices.Repeat([]float64{scale}, design.Kinds))
	}
	return scales
}

func TestSystemAgreesWithTheEquationsWrittenOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	y := Layout{Locations: 3, Kinds: []int{0, 1, 1}}
	scales := uniform(0.5)
	scales[Own][1], scales[CommonClipped][0] = 0.1, 2
	sums, full := NewSums(y), mat.NewSymDense(y.Size(), nil)
	for j, penalty := range y.Penalties(scales) {
		full.SetSym(j, j, penalty)
	}
	for range 60 {
		// Arms 2 and 3 get no data.
		arm, arms := []int32{0, 1, 4, 5}[random.IntN(4)], y.NewArms()
		var terms []design.Term
		for column := range y.Kinds {
			arms[arm][column] = random.NormFloat64()
			terms = append(terms, design.Term{Index: column, Value: arms[arm][column]})
		}
		sums.Add(arm, terms, 3, random.NormFloat64())
		full.SymRankOne(full, 3, mat.NewVecDense(y.Size(), y.Spread(arms)))
	}
	var inverse mat.Dense
	require.NoError(t, inverse.Inverse(full))
	right := make([]float64, y.Size())
	for j := range right {
		right[j] = random.NormFloat64()
	}
	var want mat.VecDense
	want.MulVec(&inverse, mat.NewVecDense(y.Size(), right))

	system, err := sums.Factor(scales)
	require.NoError(t, err)
	assert.InDeltaSlice(t, want.RawVector().Data, system.Solve(right), 1e-10)
	for j, variance := range system.variances() {
		assert.InDelta(t, inverse.At(j, j), variance, 1e-10)
	}
}

func TestTuneFindsWhichSlopesDifferByArm(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	sums := NewSums(Layout{Locations: 40, Kinds: []int{0, 1}})
	for arm := range int32(40) {
		own := 0.5 * random.NormFloat64()
		for range 200 {
			a, b := random.NormFloat64(), random.NormFloat64()
			sums.Add(arm, []design.Term{{Index: 0, Value: a}, {Index: 1, Value: b}}, 1, own*a+b+random.NormFloat64())
		}
	}
	scales, err := sums.Tune(uniform(0.1), uniform(0.1), 10)
	require.NoError(t, err)
	assert.InDelta(t, 0.5, scales[Own][0], 0.15)
	assert.Less(t, scales[Own][1], 0.05)
}
