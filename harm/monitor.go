package harm

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/matchaudit/matchaudit/internal/sequential"
	"github.com/matchaudit/matchaudit/internal/threshold"
)

// DefaultPlannedOutcomes is a few years of a small agency. MonitorInterval is hardly wider at ten times as many.
const DefaultPlannedOutcomes = 2000

const daysPerMonth = 365.25 / 12

// monitoring returns the inference whose intervals hold at every look.
func (in inference) monitoring(c *cell, options Options) inference {
	in.stretch = sequential.Stretch(c.Counted, cmp.Or(options.PlannedOutcomes, DefaultPlannedOutcomes))
	return in
}

// SampleSize says how much more history would detect a gain, or a loss, of some size four times in five.
type SampleSize struct {
	Gain float64 `json:"gain"`
	// MoreOutcomes is 0 if the present ones would do.
	MoreOutcomes int `json:"more_outcomes"`
	// Months is how long they take to arrive at the recorded rate, or nil if the dates do not tell.
	Months *float64 `json:"months"`
}

// toDetect takes the variance to fall with the number of outcomes until the gain is
// z(confidence) + z(power) standard errors. That of a model from an earlier period does not fall.
func (s *state) toDetect(name string, verdict Verdict) *SampleSize {
	policy, in := s.Policies[name], s.inference(name)
	c := &policy.Whole
	variance, units := c.variance(changeRate)
	if verdict != Inconclusive || c.Moved == 0 || !(units >= 2) || in.unsupportedShare(c, s.unsupported(policy)) > 0 {
		return nil
	}
	errors := distuv.UnitNormal.Quantile(upperQuantile) + distuv.UnitNormal.Quantile(threshold.Default.Power)
	standardError := threshold.Default.GainToDetect / errors
	wanted := standardError * standardError
	if s.Options.EarlierOutcomes > 0 {
		wanted -= in.modelVariance(c)
	} else {
		variance += in.modelVariance(c)
	}
	if wanted <= 0 {
		return nil
	}
	total := max(int(math.Ceil(float64(c.Counted)*variance/wanted)), threshold.Default.MinOutcomes)
	size := &SampleSize{Gain: threshold.Default.GainToDetect, MoreOutcomes: max(total-c.Counted, 0)}
	if rate := policy.outcomesPerDay(); rate > 0 {
		size.Months = new(float64(size.MoreOutcomes) / rate / daysPerMonth)
	}
	return size
}

// outcomesPerDay is 0 without two dates. The first day's outcomes arrived before the span, and are left out.
func (s *policyState) outcomesPerDay() float64 {
	days := slices.Sorted(maps.Keys(s.Days))
	if len(days) < 2 {
		return 0
	}
	outcomes := 0
	for _, day := range days[1:] {
		outcomes += s.Days[day].Counted
	}
	return float64(outcomes) / float64(days[len(days)-1]-days[0])
}
