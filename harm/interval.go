package harm

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/matchaudit/matchaudit/internal/threshold"
)

// outcomeVariance is the most that an outcome's variance can be.
const outcomeVariance = 0.25

var upperQuantile = (1 + threshold.Default.Confidence) / 2

// quantity is a rate per counted person: jobs times the recorded jobs, plus
// change times the corrected change.
type quantity struct{ jobs, change float64 }

var (
	recordedRate       = quantity{jobs: 1}
	counterfactualRate = quantity{jobs: 1, change: 1}
	changeRate         = quantity{change: 1}
)

func (q quantity) of(s *sums) float64 {
	return (q.jobs*s.work() + q.change*s.corrected()) / float64(s.Counted)
}

// units is the effective number of units, (sum n)^2 / sum n^2 (Kish 1965): fewer than there are, if sizes differ.
func (s *spread) units(total *sums) float64 {
	return float64(total.Counted) * float64(total.Counted) / s.NN
}

// variance is that of a ratio r = sum d / sum n over m independent units (Cochran 1977, chapter 6):
//
//	m / (m - 1) * sum (d - r n)^2 / (sum n)^2
//
// It is 0 for a single unit.
func (s *spread) variance(q quantity, total *sums) float64 {
	units, rate, n := s.units(total), q.of(total), float64(total.Counted)
	if units <= 1 {
		return 0
	}
	squares := q.jobs*q.jobs*s.YY + 2*q.jobs*q.change*s.YD + q.change*q.change*s.DD
	residual := squares - 2*rate*(q.jobs*s.NY+q.change*s.ND) + rate*rate*s.NN
	return max(residual, 0) / (n * n) * units / (units - 1)
}

// variance returns a rate's sampling variance, and the effective number of units behind it.
func (c *cell) variance(q quantity) (variance, units float64) {
	units, variance = c.ByPool.units(&c.sums), c.ByPool.variance(q, &c.sums)
	if units < threshold.Default.ManyPools {
		variance = max(variance, c.ByCase.variance(q, &c.sums))
	}
	if units < threshold.Default.FewPools {
		units = c.ByCase.units(&c.sums)
	}
	return variance, units
}

// margin returns half the width of an interval that ends at a quantile, given a further variance
// from the models. It is infinite if there is too little to measure a spread by.
func (c *cell) margin(q quantity, modelVariance, quantile float64) float64 {
	variance, units := c.variance(q)
	if !(units >= 2) {
		return math.Inf(1)
	}
	return studentQuantile(quantile, units-1) * math.Sqrt(variance+modelVariance)
}

func studentQuantile(quantile, freedom float64) float64 {
	// Past this the quantile no longer changes in its fourth digit, and gonum's gets slow.
	const large = 10_000
	return distuv.StudentsT{Sigma: 1, Nu: min(freedom, large)}.Quantile(quantile)
}

func (i Interval) clamp(value float64) float64 { return min(max(value, i[0]), i[1]) }

func (i Interval) within(limits Interval) Interval {
	return Interval{limits.clamp(i[0]), limits.clamp(i[1])}
}

func (i Interval) plus(shift float64) Interval { return Interval{i[0] + shift, i[1] + shift} }

func (i Interval) per(count int) Interval {
	return Interval{i[0] / float64(count), i[1] / float64(count)}
}

func (i Interval) spanning(o Interval) Interval { return Interval{min(i[0], o[0]), max(i[1], o[1])} }

func (i Interval) times(side float64) Interval {
	a, b := signed(side, i[0]), signed(side, i[1])
	return Interval{min(a, b), max(a, b)}
}

// wilson returns the 95% score interval of a proportion (Wilson 1927).
func wilson(rate float64, trials int) Interval {
	z, n := distuv.UnitNormal.Quantile(upperQuantile), float64(trials)
	centre, margin := rate+z*z/(2*n), z*math.Sqrt(rate*(1-rate)/n+z*z/(4*n*n))
	return Interval{(centre - margin) / (1 + z*z/n), (centre + margin) / (1 + z*z/n)}.within(Interval{0, 1})
}

// share returns part / whole, or nil if there is no whole.
func share[T int | float64](part T, whole int) *float64 {
	if whole == 0 {
		return nil
	}
	return new(float64(part) / float64(whole))
}
