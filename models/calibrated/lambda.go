package calibrated

import (
	"cmp"
	"context"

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
	// flattery is the lead in harmed share that a smaller lambda needs, because the
	// outcome model, which judges the trial, overrates its own choices.
	flattery = 0.01
)

// trial holds one pool's chance of harm and gain in jobs under each lambda and, last, the plain matcher.
type trial struct {
	harm, gain [len(lambdas) + 1]float64
	seekers    int
}

// chooseLambda matches validation pools under each lambda, and keeps the largest with about
// the least estimated harm. The estimate averages over outcomes, since the recorded
// ones would add more noise than there is difference between lambdas.
func (t *trained) chooseLambda(ctx context.Context, validation pool.Sequence, held *design.Sample) error {
	parts := design.Head(held.Parts, lambdaPeople)
	trials := map[uint64]*trial{}
	for _, part := range parts {
		trials[part.Key] = &trial{}
	}
	for p, err := range validation {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if result, wanted := trials[design.Key(p)]; wanted {
			if *result, err = t.try(p); err != nil {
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
	figures := func(at int) Figures {
		return Figures{HarmedShare: total.harm[at] / pools, Gain: total.gain[at] / float64(max(total.seekers, 1))}
	}
	best := floats.MinIdx(total.harm[:len(lambdas)])
	// A lottery knows nothing worth following.
	for at, least := best, figures(best); at < len(lambdas) && t.Joint.Placement.Lottery < 1; at++ {
		if figures(at).HarmedShare <= least.HarmedShare+flattery {
			best = at
		}
	}
	t.Card.Lambda, t.Card.Policy, t.Card.Matcher = lambdas[best], figures(best), figures(len(lambdas))
	return nil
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
