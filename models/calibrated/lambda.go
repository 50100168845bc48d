package calibrated

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/joint"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

var lambdas = [...]float64{0, 0.05, 0.1, 0.2, 0.4, 0.8}

const (
	// lambdaPeople is about how many people each lambda is tried on.
	lambdaPeople = 30_000
	// The outcome model judges the trials and overrates its own choices, so a lead
	// in harmed share or in gain counts only beyond these.
	clearHarm, clearGain = 0.01, 0.003
)

// trial holds one pool's chance of harm and gain in jobs under each lambda and, last, the plain matcher.
type trial struct {
	harm, gain [len(lambdas) + 1]float64
	seekers    int
}

// chooseLambda matches validation pools under each lambda, and chooses by their
// estimated harm. The estimate averages over outcomes, since the recorded
// ones would add more noise than there is difference between lambdas.
func (t *trained) chooseLambda(ctx context.Context, validation pool.Sequence, held *design.Sample) error {
	parts := design.Head(held.Parts, lambdaPeople)
	trials := map[uint64]*trial{}
	for _, part := range parts {
		trials[part.Key] = &trial{}
	}
	for p, err := range validation {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if result, wanted := trials[design.Key(p)]; wanted {
			*result, err = t.try(p)
			if err != nil {
				return err
			}
		}
	}
	var total trial
	pools := float64(len(trials))
	for _, part := range parts {
		if result, first := trials[part.Key]; first {
			floats.Add(total.harm[:], result.harm[:])
			floats.Add(total.gain[:], result.gain[:])
			total.seekers += result.seekers
			delete(trials, part.Key)
		}
	}
	figures := make([]Figures, len(total.harm))
	for at := range figures {
		figures[at] = Figures{HarmedShare: total.harm[at] / pools, Gain: total.gain[at] / float64(max(total.seekers, 1))}
	}
	t.Card.choose(figures[:len(lambdas)], figures[len(lambdas)])
	return nil
}

// choose takes the largest lambda that does about as well as the least harmful one,
// or the plain scores if it does not clearly beat them.
func (c *Card) choose(byLambda []Figures, matcher Figures) {
	least := slices.MinFunc(byLambda, func(a, b Figures) int { return cmp.Compare(a.HarmedShare, b.HarmedShare) })
	for at, figures := range byLambda {
		// A lottery knows nothing worth following.
		if at == 0 || c.LotteryShare < 1 && !least.beats(figures) {
			c.Lambda, c.Policy = lambdas[at], figures
		}
	}
	c.Matcher, c.KeepsScores = matcher, !c.Policy.beats(matcher)
}

// beats reports whether f harms clearly fewer pools, or about as many for a clearly greater gain.
func (f Figures) beats(other Figures) bool {
	lead := other.HarmedShare - f.HarmedShare
	return lead > clearHarm || lead >= -clearHarm && f.Gain-other.Gain > clearGain
}

func (t *trained) try(p *pool.Pool) (result trial, err error) {
	var outcome, placement pool.Matrix
	s := prospects{pool: p, trust: t.Card.Trust, trustError: t.Card.TrustError}
	err = t.look(p, func(v *joint.View) {
		outcome, placement = v.Restore(t.Joint.Outcomes(v)), v.Restore(v.Placements())
		s.chances = v.Restore(t.Joint.Cautious(v))
	})
	if err != nil {
		return result, err
	}
	for at := range result.harm {
		scored := p
		if at < len(lambdas) {
			scored = p.WithScores(blend(p, outcome, placement, lambdas[at]))
		}
		matching, err := solver.Match(scored)
		if err != nil {
			return result, err
		}
		result.gain[at], result.harm[at] = s.weigh(matching.Placement)
	}
	for i := range p.People {
		if p.People[i].JobSeeker {
			result.seekers++
		}
	}
	return result, nil
}
