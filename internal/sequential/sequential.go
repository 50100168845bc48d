// Package sequential widens an interval so that it holds at every look at growing data.
package sequential

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/matchaudit/matchaudit/internal/threshold"
)

// Stretch returns the width of the confidence sequence as a multiple of the ordinary interval's.
//
// With S a sum of independent gains since a fixed start, V its variance and a one less the confidence,
// the normal mixture of Howard, Ramdas, McAuliffe and Sekhon (2021) is
//
//	S +- sqrt((V + r) (ln(1 + V/r) + 2 ln(1/a))),    r = V0 / (2 ln(1/a) + ln(1 + 2 ln(1/a)))
//
// It is tightest at V = V0, which is taken to be V planned / outcomes. With an estimated V it is approximate.
func Stretch(outcomes, planned int) float64 {
	a := 1 - threshold.Default.Confidence
	penalty := 2 * math.Log(1/a)
	r := float64(planned) / float64(outcomes) / (penalty + math.Log1p(penalty))
	return math.Sqrt((1+r)*(math.Log1p(1/r)+penalty)) / distuv.UnitNormal.Quantile(1-a/2)
}
